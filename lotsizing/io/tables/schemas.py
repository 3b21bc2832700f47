"""The kinds of table. Up to the build, the pipeline tells them apart by what is declared here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from lotsizing.io.tables.hints import (
    BASE,
    CLOSING_FLAG,
    FOR_A_LOT,
    HOLIDAY,
    IN_SPEEDS,
    LOSSES,
    NO,
    NOT_RELEASED,
    OPENING_FLAG,
    ORDER_FACTORS,
    UNUSABLE_PLACES,
    WORKING_DAY,
    CellHint,
)
from lotsizing.io.tables.names import FOR_BUYERS, OWN, OWN_LABELS, POSITION, USUAL, USUAL_LABELS
from lotsizing.io.tables.table_fields import (
    BILL_COLUMNS,
    FIRM_COLUMNS,
    OF_ITEMS,
    OF_RESOURCES,
    ORDER_COLUMNS,
    RECEIPT_COLUMNS,
    ROUTING_COLUMNS,
)
from lotsizing.model.fields import INSTANCE_FIELDS, Field


@dataclass(frozen=True, eq=False, kw_only=True)
class Schema:
    """What the rows of one kind of table stand for, and which columns it has."""

    name: str  # as in `--with NAME=FILE`, and as the name of a sheet
    subject: str  # the heading that a message asks for, if no table is found
    sheets: str = ""  # the usual names of its sheet, with commas between
    vague_sheets: str = ""  # names that count only if the sheet has the required columns

    key: str = "item"  # the label that says whose a row is
    labels: tuple[str, ...] = ()  # the others that tell rows apart: period, method or measure
    fields: tuple[str, ...]
    required: tuple[str, ...] = ()  # the labels and fields that must have a column
    # A required column that is not needed beside this other column, or this other kind of table.
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    item_means: tuple[str, ...] = ()  # a column of items is the one of these that has no heading
    across: str | None = None  # what a wide table's columns of periods hold, if it may be wide
    # What a second row with the same key and labels means.
    repeats: Literal["error", "summed", "summed in buckets"] = "error"
    # Which skipped columns are errors: none, those that resemble a field, or also any with numbers.
    skipping: Literal["free", "checked", "strict"] = "checked"

    adds_items: bool = False  # to those that are planned
    may_be_empty: bool = False
    has_past_due: bool = False  # a period such as "Past due" stands before the first
    has_status: bool = False  # a status may show that a row does not count
    flags: tuple[str, str] = CLOSING_FLAG, OPENING_FLAG  # as may a yes, and a no, under these
    closed: str = "$^"  # as may these words in any column, in this kind alone
    has_unit_columns: bool = False  # a column of "h" and "min" gives the unit of the times
    takes_options: bool = True  # --column, --ignore and --fill-down apply to it
    has_own_decimal_mark: bool = (
        False  # we write it too, so --decimal counts only where it is unclear
    )
    sheet_option: str = "--sheet"

    marks: tuple[str, ...]  # a row with one of these may hold the headings
    sure_marks: tuple[set[str], ...] = ()  # a row with all of one set does
    # The headings that are recognised, whether or not they are read.
    known_fields: Mapping[str, Field] = field(default_factory=lambda: OF_ITEMS)
    known_labels: tuple[str, ...] = (*OWN_LABELS, *USUAL_LABELS, "method")
    # Headings of this kind alone: the field or label, its rank (see `names`), and its names.
    headings: tuple[tuple[str, int, str], ...] = ()
    passed_over: tuple[str, ...] = ()  # our own headings that are not read, and need no warning
    # Patterns for headings whose numbers may not be skipped, and the fields that they may be.
    hints: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    cell_hints: tuple[CellHint, ...] = ()

    def takes(self, word: str) -> bool:
        """Whether a usual name or --column can give a heading this meaning.

        Nearly every table has a "quantity", so that is the demand only where demand is read.
        """
        is_known = word in self.known_fields or word in self.known_labels
        return is_known and (word != "demand" or word in self.fields)

    @property
    def words(self) -> tuple[str, ...]:
        """All that a column of this kind can be taken for."""
        return tuple(dict.fromkeys((self.key, *self.labels, *self.fields)))


_BESIDE_DEMAND = tuple(name for name in OF_ITEMS if name not in ("demand", "name"))
_QUANTITY = """quantity, qty, cantidad, quantidade, qtd, qtde, quantite, qte, menge, quantita, qta,
    aantal, hoeveelheid, ilosc"""
_ORDERED = f"""{_QUANTITY}, order quantity, order qty, ordered quantity, ordered qty, qty ordered,
    quantity ordered, ordered, total order qty, total order quantity, quantity to produce,
    bestellmenge, auftragsmenge, quantite commandee, cantidad pedida,
    quantidade pedida, quantita ordinata, qta ordinata, besteld aantal, ilosc zamowiona"""
_OPEN = """open quantity, open qty, qty open, quantity open, outstanding quantity, outstanding qty,
    remaining quantity, remaining qty, quantity remaining, qty remaining, pending qty, balance qty,
    still to be delivered, qty to deliver, qty to receive, qty due, noch zu liefern,
    deliver remainder, offene menge, restmenge, reste a livrer, quantite restante, reliquat,
    cantidad pendiente, quantidade pendente, quantidade em aberto, quantita residua,
    openstaand aantal, ilosc pozostala"""
_DELIVERED = """delivered quantity, delivered qty, qty delivered, quantity delivered, shipped qty,
    shipped quantity, qty shipped, quantity shipped, received qty, received quantity, qty received,
    quantity received, quantity fulfilled, gelieferte menge, quantite livree, quantite recue,
    cantidad entregada, cantidad recibida, quantidade entregue, quantita consegnata,
    wemng, geleverd aantal, ilosc dostarczona"""
_DUE = """expected date, expected receipt date, expected arrival, promised date, confirmed date,
    scheduled date, shipment date, planned delivery date, commitment date, date planned,
    required by, schedule date, termin, wunschtermin, bedarfstermin, falligkeitsdatum, echeance,
    requested ship date, requested receipt date, eindt, date prevue,
    fecha prevista, data prevista"""
_FINISH = """arrival date, arrival period, arrival week, receipt date, eta, finish, finish date,
    end date, ending date, order finish, order finish date, basic finish date, planned finish,
    planned end date, completion date, endtermin, eckendtermin, enddatum, date de fin, fecha de fin,
    data de fim, data fine, einddatum"""
_PLANT_TEXTS = (("name", OWN, "plant name"), ("description", OWN, "plant description"))
_CODES = "no, nr, internal reference, default code, reference, ref, code, codigo, codice"

DEMAND = Schema(
    name="demand",
    subject="demand",
    sheets="""forecast, forecasts, demand forecast, sales forecast, demand plan, prognose, bedarf,
        mps, master schedule, independent requirements, planprimarbedarf,
        absatzplan, primarbedarf, prevision, previsions, previsiones, pronostico, demanda, previsao,
        previsione, previsioni, domanda, vraag, prognoza, popyt""",
    labels=("period", "measure"),
    fields=(*OF_ITEMS, *ORDER_COLUMNS),
    across="demand",
    repeats="summed in buckets",
    adds_items=True,
    has_past_due=True,
    has_status=True,
    marks=("demand",),
    known_fields=OF_ITEMS | ORDER_COLUMNS,
    headings=(
        ("position", OWN, POSITION),
        ("demand", USUAL + 2, f"{_OPEN}, planmenge, bedarfsmenge"),
        ("period", USUAL + 10, _DUE),
    ),
)
ITEMS = Schema(
    name="items",
    subject="item",
    sheets="item master, material master, part master, artikelstamm, materialstamm, teilestamm",
    vague_sheets="""item, products, parts, materials, articles, skus, master data, artikel,
        materialien, stammdaten, produits, articulos, productos, materiales, artigos, produtos,
        itens, materiais, articoli, prodotti, artikelen, producten, artykuly, produkty, towary,
        indeksy""",
    fields=_BESIDE_DEMAND,
    required=("item",),
    marks=tuple(INSTANCE_FIELDS),
    headings=(("item", 2 * USUAL, _CODES),),
    cell_hints=(CellHint("^per$", "10+( 000)?", ("price_unit",)),),
)
METHODS = Schema(
    name="methods",
    subject="method",
    labels=("method",),
    fields=_BESIDE_DEMAND,
    required=("method",),  # with no column of items, the methods serve them all
    marks=("method", *INSTANCE_FIELDS),
)
RECEIPTS = Schema(
    name="receipts",
    subject="receipts",
    sheets="""scheduled receipts, purchase orders, purchase order, open purchase orders, open pos,
        purchase lines, purchase order lines, zugange, offene bestellungen, bestellungen,
        commandes fournisseurs, commandes d'achat, pedidos de compra, ordenes de compra,
        ordens de compra, ordini di acquisto, ordini fornitori, inkooporders, zamowienia zakupu""",
    vague_sheets="po, pos, receptions, recepciones, recebimentos, ontvangsten, dostawy",
    labels=("period",),
    fields=("receipts", *RECEIPT_COLUMNS),
    required=("item", "period", "receipts"),
    repeats="summed",
    skipping="free",
    may_be_empty=True,
    has_past_due=True,
    has_status=True,
    marks=("receipts", "period"),
    known_fields=OF_ITEMS | RECEIPT_COLUMNS,
    headings=(
        ("receipts", USUAL, _OPEN),
        ("receipts", USUAL + 2, _ORDERED),
        ("delivered", USUAL, _DELIVERED),
        ("period", USUAL, "arrival, arrival date, receipt date, eta"),
        ("period", USUAL + 1, _DUE),
        ("period", USUAL + 9, _FINISH),
        ("item", 2 * USUAL, "source no"),
    ),
    hints={f"{ORDER_FACTORS}|^returns?( item)?$|retoure[a-z]*": ()},
)
PRODUCTION_ORDERS = replace(
    RECEIPTS,
    name="production_orders",
    sheets="""production order, released production orders, manufacturing orders,
        shop orders, fertigungsauftrage, fertigungsauftraege, produktionsauftrage,
        ordres de fabrication, ordenes de fabricacion, ordenes de produccion, ordens de producao,
        ordini di produzione, productieorders, zlecenia produkcyjne""",
    vague_sheets="work orders",
    closed=NOT_RELEASED,
)
FIRM = Schema(
    name="firm",
    subject="quantity",
    sheets="""firm orders, firm planned orders, firmed orders, firmed planned orders, fixed orders,
        frozen orders, fixierte planauftrage, fixierte auftrage, fest geplante auftrage,
        ordres fermes, ordres planifies fermes, ordenes firmes, ordenes en firme, ordens firmes,
        ordini confermati, vaste orders""",
    labels=("period", "method"),  # the period is that of arrival
    fields=(*FIRM_COLUMNS,),
    required=("item", "period", "quantity"),
    stand_ins={"period": "start"},
    repeats="summed",
    skipping="free",
    may_be_empty=True,
    has_status=True,
    flags=(CLOSING_FLAG, f"{OPENING_FLAG}|^(is )?(firm|firmed|fixed|fixiert)( indicator)?$"),
    marks=("quantity", "start", "period"),
    known_fields=FIRM_COLUMNS,
    headings=(
        ("quantity", OWN, "quantity, fixed lot"),
        ("quantity", USUAL, f"{_ORDERED}, planned quantity, planned qty, planmenge, gesamtmenge"),
        ("quantity", USUAL + 2, f"{_OPEN}, production, lot size"),
        ("period", OWN, "arrival"),
        ("period", USUAL + 1, _DUE),
        ("period", USUAL + 9, _FINISH),
        ("period", USUAL + 11, "order date"),
    ),
    passed_over=("resource", *FOR_BUYERS),
    hints={ORDER_FACTORS: ()},
    cell_hints=(
        CellHint(
            "^(customer|kunde|client|cliente|klant)( [a-z]+)?$",
            ".+",
            problem="shows orders that may be sales_orders, and firm orders are lots to be made",
        ),
    ),
)
SALES_ORDERS = replace(
    RECEIPTS,
    name="sales_orders",
    subject="demand",
    sheets="""sales order, open sales orders, customer orders, sales order lines, sales lines,
        order book, kundenauftrage, kundenauftraege, verkaufsauftrage, commandes clients,
        commandes client, pedidos de venta, pedidos de clientes, pedidos de cliente,
        ordenes de venta, pedidos de venda, encomendas de clientes, ordini clienti, ordini cliente,
        ordini di vendita, verkooporders, klantorders, zamowienia sprzedazy, zamowienia klientow""",
    vague_sheets="",
    adds_items=True,
    fields=("demand", *ORDER_COLUMNS),
    required=("item", "period", "demand"),
    marks=("demand", "period"),
    known_fields=OF_ITEMS | ORDER_COLUMNS,
    headings=(
        ("demand", USUAL, _OPEN),
        ("demand", USUAL + 2, _ORDERED),
        ("demand", USUAL + 4, "units, unidades, sales, forecast, requirement, bedarf"),
        ("delivered", USUAL, _DELIVERED),
        ("period", USUAL + 1, _DUE),
    ),
)
STOCK = Schema(
    name="stock",
    subject="initial_stock",
    sheets="""on hand, stock on hand, inventory on hand, on hand inventory, opening stock,
        stock balance, bestand, bestande, lagerbestand, existencias, estoque, giacenze, voorraad,
        zapasy, stany magazynowe""",
    vague_sheets="stocks, inventory, buffer, lager, inventaire, inventario, magazzino",
    fields=("initial_stock",),
    required=("item", "initial_stock"),
    repeats="summed",
    skipping="free",
    may_be_empty=True,
    has_status=True,
    closed=UNUSABLE_PLACES,
    marks=("initial_stock",),
    headings=(
        (
            "initial_stock",
            USUAL,
            """stock, stock quantity, stock qty, inventory, on hand quantity, on hand qty, in stock,
            actual qty, balance qty, physical inventory, unrestricted, unrestricted use, labst,
            bestand, frei verwendbar, existencia, estoque, saldo, voorraad, stan, zapas,
            inventoried quantity,
            qty in stock, quantite en stock, stock actual, esistenza, lagermenge, bestandsmenge""",
        ),
        ("initial_stock", USUAL + 2, _QUANTITY),
        ("initial_stock", USUAL + 4, "available, available qty, disponible, verfugbar"),
        ("item", 2 * USUAL, _CODES),
    ),
    hints={
        "^((closing|ending|final) (stock|inventory|balance|qty|quantity)|endbestand|stock final"
        "|(bin|lot|batch|location) (qty|quantity))$": ("initial_stock",)
    },
)
BOM = Schema(
    name="bom",
    subject="component",
    sheets="""boms, bill of materials, bills of materials, bill of material, bom lines,
        production bom, product structure, stuckliste, stucklisten, stueckliste, nomenclature,
        nomenclatures, lista de materiales, listas de materiales, escandallo, lista de materiais,
        lista tecnica, distinta base, distinte base, stuklijst, stuklijsten, lista materialowa,
        struktura wyrobu, zestawienie materialowe""",
    vague_sheets="""bill, structure, components, recipe, recipes, formula, rezeptur, rezepturen,
        recettes, recetas, estructura, estrutura, distinta, ricette, receptuur, receptury""",
    key="component",
    labels=("method",),
    fields=(*BILL_COLUMNS, "name", "description"),  # the last two are the plant's
    required=("parent", "component", "quantity"),
    stand_ins={"parent": "level"},
    item_means=("component", "parent"),
    adds_items=True,
    repeats="summed",
    skipping="free",
    may_be_empty=True,
    has_status=True,
    marks=("parent", "component", "level", "quantity", "item"),
    known_fields=BILL_COLUMNS | {x: each for x, each in OF_ITEMS.items() if each.kind != "text"},
    headings=(
        *_PLANT_TEXTS,
        (
            "parent",
            USUAL,
            """parent, assembly, product assembly, header, finished, finished good, father,
            manufactured, produit fini, producto terminado, produto acabado, prodotto finito,
            eindproduct, fertigprodukt, bill,
            product tmpl, baugruppe, kopf, ober, eltern, vater, erzeugnis, compose, pere, ensemble,
            padre, conjunto, pai, assieme, ouder, hoofd, moeder, samenstelling, nadrzedny, rodzic,
            wyrob""",
        ),
        ("parent", USUAL + 2, "production bom"),
        (
            "component",
            USUAL,
            """component, child, ingredient, member, idnrk, mtl, raw material, rohstoff,
            matiere premiere, materia prima, grondstof, bom line ids/product,
            komponente, komponenten, kind, unter, bauteil, composant, fils,
            enfant, componente, hijo, filho, insumo, figlio, onderdeel, skladnik, komponent,
            podrzedny""",
        ),
        (
            "quantity",
            USUAL,
            """qty per, quantity per, qty per parent, quantity per parent, qty per assembly,
            quantity per assembly, per assembly qty, qty per unit, quantity per unit, usage,
            component quantity, component qty, comp qty, child qty, child quantity, bom quantity,
            bom qty, member qty, net qty, qty per bill, bom line ids/product qty,
            komponentenmenge, einsatzmenge, menge je, menge pro,
            quantite par, cantidad por, quantidade por, quantita per,
            aantal per, ilosc na""",
        ),
        ("quantity", USUAL + 2, f"{_QUANTITY}, required qty, qty required, coefficient, consumo"),
        ("quantity", USUAL + 2, "cantidad requerida, coefficiente, coefficiente di impiego"),
    ),
    hints={
        "(constant|fixed) ?scrap|probability|wahrscheinlichkeit|conversion|umrechnung[a-z]*": (),
        "yield|ausbeute|rendement": ("component_yield",),
        LOSSES: ("scrap",),
        f"{BASE}|^product qty$": ("base_quantity",),
        "fixed ?(qty|quantity)|feste menge|fixmenge|(quantite|cantidad) fi[xj][ae]|optional": (),
    },
    cell_hints=(FOR_A_LOT,),
)
ROUTINGS = Schema(
    name="routings",
    subject="resource",
    sheets="""routing, routing lines, routing operations, arbeitsplan, arbeitsplane, arbeitsplaene,
        gamme, gammes, gammes operatoires, hoja de ruta, hojas de ruta, roteiro, roteiros,
        cicli di lavoro, cicli di lavorazione, routering, routeringen, bewerkingsplan, marszruta,
        marszruty""",
    vague_sheets="""operations, routes, route, vorgange, arbeitsgange, rutas, operaciones,
        operacoes, cicli, operazioni, bewerkingen, operacje""",
    labels=("method",),
    fields=("resource", "unit_time", "setup_time", "setup_cost", *ROUTING_COLUMNS),
    required=("item", "resource", "unit_time"),
    may_be_empty=True,
    has_status=True,
    has_unit_columns=True,
    marks=("resource", "unit_time", "operation"),
    known_fields=INSTANCE_FIELDS | ROUTING_COLUMNS,
    headings=(
        ("operation", OWN, "operation"),
        (
            "operation",
            USUAL,
            """op, oper, op seq, operation sequence, step, activity, vornr, vorgang, vorgangs,
            arbeitsgang, arbeitsfolge, avo, etape, operacion, operacao, operazione, fase, bewerking,
            operacja""",
        ),
        ("operation", USUAL + 2, "sequence, seq"),
        (
            "unit_time",
            USUAL,
            """run, run time, run hours, run minutes, cycle time, machine time, processing time,
            process time, time cycle, run rate, duration, operation time, standard time,
            temps operatoire, tiempo por unidad, tiempo estandar, tempo padrao, tempo per pezzo,
            bearbeitungszeit, maschinenzeit, ausfuhrungszeit, taktzeit,
            te, temps de cycle, temps d'execution, temps machine, tiempo de ciclo,
            tiempo de ejecucion, tiempo de maquina, tempo de ciclo, tempo de execucao, tempo ciclo,
            tempo di lavorazione, bewerkingstijd, cyclustijd, czas cyklu, tj""",
        ),
        ("unit_time", USUAL + 2, "pieces per hour, pcs per hour, units per hour, parts per hour"),
        ("unit_time", USUAL + 4, "hours, minutes"),
        ("resource", USUAL, "manufacturing work center, work center group, resource group"),
        (
            "setup_time",
            USUAL,
            "setup, changeover, einrichtzeit, rusten, tr, reglage, preparacion, tpz",
        ),
    ),
    hints={
        LOSSES: (),
        f"{BASE}|^(quantity|qty)$": ("base_quantity",),
        "efficiency|(concurrent|parallel) [a-z]+|(no|number) of machines|teardown|abrust[a-z]*": (),
    },
    cell_hints=(
        FOR_A_LOT,
        IN_SPEEDS,
        *(
            CellHint(heading, "|".join(cells), problem="shows alternatives; give them as methods")
            for heading, cells in (
                ("primary|preferred", NO),
                ("^(is )?alternat[a-z]*$", ("y", "yes")),
            )
        ),
    ),
)
RESOURCES = Schema(
    name="resources",
    subject="capacity",
    vague_sheets="""resource, work centers, work centres, work center, work centre, workstations,
        machines, capacity, capacities, arbeitsplatze, arbeitsplaetze, maschinen, ressourcen,
        kapazitaten, postes de charge, postes de travail, centres de charge, ressources,
        centros de trabajo, puestos de trabajo, recursos, maquinas, centros de trabalho,
        centri di lavoro, risorse, macchine, werkplekken, werkcentra, stanowiska,
        stanowiska robocze, gniazda, zasoby""",
    key="resource",
    labels=("period", "measure"),
    fields=(*OF_RESOURCES, "name", "description"),  # the last two are the plant's
    required=("capacity",),
    stand_ins={"capacity": "calendar"},
    across="capacity",
    skipping="strict",  # any number, such as shifts or an efficiency, may change the capacity
    has_unit_columns=True,
    marks=("capacity",),
    known_fields=OF_RESOURCES,
    known_labels=("resource", "period", "year", "measure"),
    headings=(
        *_PLANT_TEXTS,
        ("resource", 2 * USUAL, "name"),  # only if no other heading names the resources
    ),
    hints={
        "over ?time|ot|extra": ("overtime_cost", "max_overtime"),
        "capacit[a-z]*": ("capacity",),
        "set ?up|change ?over|(cost|rate)s? per (hour|hr|h)|hour(ly)? rate": ("setup_rate",),
    },
)
CALENDAR = replace(
    RESOURCES,
    name="calendar",
    sheets="""capacity calendar, shift calendar, work center calendar, resource calendar,
        kapazitatskalender, schichtkalender, kapazitatsangebot""",
    vague_sheets="calendar, calendars, kalender, calendrier, calendario, kalendarz",
    required=("period", "capacity"),
    stand_ins={},
    has_status=True,
    flags=(HOLIDAY, WORKING_DAY),
    cell_hints=(
        CellHint(
            "type|reason|category|art|grund",
            "down ?time|maintenance|absence|shutdown|wartung|stillstand",
            problem="shows time that may be lost, and a calendar has the time that is available",
        ),
    ),
)
# A plan's columns depend on its item's methods, so `io/plan_layouts` maps them.
PLAN = Schema(
    name="plan",
    subject="production",
    labels=("period", "method"),
    fields=("production",),
    takes_options=False,
    has_own_decimal_mark=True,
    sheet_option="--plan-sheet",
    marks=("production",),
    # The rows below such headings name methods, which would otherwise pass for headings of lots.
    sure_marks=({"method", "item"}, {"method", "production"}),
    headings=(
        ("production", OWN, "production, lot, lots, quantity, qty, lot size, planned quantity"),
    ),
    passed_over=FOR_BUYERS,
)

# The kinds that `--with` and a workbook's sheets can join to the demand, in the order of reading:
# those that add items come first.
JOINED = {
    schema.name: schema
    for schema in (
        SALES_ORDERS,
        BOM,
        ITEMS,
        METHODS,
        ROUTINGS,
        STOCK,
        RECEIPTS,
        PRODUCTION_ORDERS,
        RESOURCES,
        CALENDAR,
        FIRM,
    )
}
BESIDE_JSON = (RESOURCES, CALENDAR, FIRM)  # the kinds that `--with` can join to a JSON file
# The sheets that `read` and `read_many` join without being asked.
PLAIN_SHEETS = tuple(schema.name for schema in (ITEMS, METHODS, RECEIPTS, RESOURCES))
