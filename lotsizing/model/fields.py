"""The table of fields, and the limits on size.

`FIELDS` has a row for each field of an item, a method or a resource. Validation, JSON, `--set`, the
headings of tables and the Hypothesis strategies all follow it. What a field does to a plan is not
here: the audit and each solver have their own copy of that rule.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import takewhile
from operator import eq
from typing import Any, Literal

from lotsizing.model.text import listed

MAX_PERIODS = 100_000
MAX_METHODS = 100
MAX_LOTS = 1_000_000  # periods × methods
MAX_PLANT_LOTS = 5_000_000  # periods × the methods of all items
MAX_PLANT_LIMITS = 20_000  # periods × resources
MAX_PLANT_LINES = 20_000_000  # periods × the lines of the bill of materials
MAX_PLANT_OPERATIONS = 5_000_000  # periods × operations
MAX_LEVELS = 1_000  # of the bill
MAX_NUMBER = 1e100  # keeps every product of a rate and a quantity finite

ABSENT = math.inf  # in a series: a limit that never binds, or a price that nobody can pay


@dataclass(frozen=True)
class Field:
    """One field. A series has a number for each period, and any other kind has one value.

    A duration is a whole number of periods, whose default is also its least value. A `role` is:

    - flow: an amount in one period, so that a week has the sum of its days';
    - opening or closing: an amount before the first period, or after the last;
    - limit: a bound on a quantity or a time.
    """

    name: str
    owner: Literal["item", "method", "resource"]
    kind: Literal["series", "number", "duration", "flag", "text"]
    default: Any
    unit: Literal["quantity", "time", "cost", "cost per time", "periods"] | None = None
    _: KW_ONLY
    role: Literal["flow", "opening", "closing", "limit"] | None = None
    format: int = 1  # the first format of JSON that has it
    at_least: str | None = None  # a series of the same owner that this one must not be below
    zero_closes: bool = False  # 0 shuts the owner for a period, whatever `at_least` says
    is_positive: bool = False
    has_gaps: bool = False  # a series that may be absent in some periods, which have null
    is_descriptive: bool = False  # it is for the lists that people read, and changes no plan
    choices: tuple[str, ...] = ()  # all that a text may be
    is_per_period: bool = False  # its value depends on how long a period is
    headings: str = ""  # what else tables call it, with commas between


FIELDS = (
    Field("demand", "item", "series", 0.0, "quantity", role="flow", headings="""
        demand, forecast, forecast demand, forecasted demand, demand forecast, y, yhat,
        predicted demand, sales forecast, quantity, qty, sales, units sold, quantity sold,
        units, units ordered, ordered units, unidades,
        order quantity, order qty, ordered quantity, ordered qty, quantity ordered, qty ordered,
        gross requirements, gross requirement, requirements, requirement,
        demanda, cantidad, ventas, prevision, pronostico, quantidade, vendas, previsao, procura,
        demande, quantite, qte, ventes, previsions, besoin, besoins, besoins bruts,
        bedarf, bruttobedarf, nachfrage, menge, absatz, prognose,
        domanda, fabbisogno, quantita, qta, vendite, previsione,
        aantal, hoeveelheid, ilosc, popyt, prognoza, zapotrzebowanie"""),
    Field("capacity", "item", "series", ABSENT, "time", role="limit", is_per_period=True),
    Field("holding_cost", "item", "series", 0.0, "cost", is_per_period=True,
          headings="""holding cost, carrying cost, inventory holding cost, lagerkosten,
          lagerhaltungskosten, cout de stockage, cout de possession, coste de almacenamiento,
          costo de almacenamiento, custo de armazenagem, costo di mantenimento, voorraadkosten,
          koszt magazynowania"""),
    Field("backlog_cost", "item", "series", ABSENT, "cost", is_per_period=True,
          headings="backorder cost"),
    Field("safety_stock", "item", "series", 0.0, "quantity", role="limit", headings="""
        safety stock quantity, safety stock qty, safety stock level, sicherheitsbestand,
        stock de securite, stock de seguridad, estoque de seguranca, stock de seguranca,
        scorta di sicurezza, veiligheidsvoorraad, zapas bezpieczenstwa"""),
    Field("safety_deficit_cost", "item", "series", ABSENT, "cost", is_per_period=True),
    Field("receipts", "item", "series", 0.0, "quantity", role="flow",
          headings="scheduled receipts, scheduled receipt, firm receipts"),
    Field("max_stock", "item", "series", ABSENT, "quantity", role="limit", at_least="safety_stock"),
    Field("initial_stock", "item", "number", 0.0, "quantity", role="opening", headings="""
        on hand, stock on hand, on hand stock, inventory on hand, on hand inventory,
        quantity on hand, qty on hand, opening stock, opening inventory, initial inventory,
        starting stock, starting inventory, beginning inventory, current stock, anfangsbestand,
        lagerbestand, stock initial, stock actuel, stock inicial, existencias, estoque inicial,
        estoque atual, giacenza, beginvoorraad, stan magazynowy"""),
    Field("initial_backlog", "item", "number", 0.0, "quantity", role="opening", format=2,
          headings="""past due, past due demand, past due qty, past due quantity, overdue demand,
          opening backlog, opening backorders, initial backorders"""),
    # Not "closing stock": that is what a plan, or the last stocktaking, left.
    Field("ending_stock", "item", "number", 0.0, "quantity", role="closing", format=2, headings="""
        target ending stock, target ending inventory, target closing stock,
        desired ending inventory, required ending stock, required ending inventory"""),
    Field("lot_multiple", "item", "number", None, "quantity", role="limit", is_positive=True,
          headings="""order multiple, pack size, pack quantity, pack qty, rounding value,
          rundungswert, verpackungseinheit, multiple de commande, multiplo de pedido,
          multiplo d'ordine, bestelveelvoud, wielokrotnosc zamowienia"""),
    Field("backlog_periods", "item", "duration", 1, "periods", format=2),
    Field("serve_demand_first", "item", "flag", False),
    Field("name", "item", "text", None),
    Field("description", "item", "text", None),
    Field("unit_value", "item", "number", None, "cost", format=3, is_descriptive=True, headings="""
        item value, value per unit, standard cost, std cost, standard price, cost price,
        valuation rate, valuation price, moving average price, moving price, average cost,
        standardpreis, bewertungspreis, einstandspreis, gleitender preis, stuckwert,
        valeur unitaire, cout standard, prix de revient, valor unitario, coste estandar,
        costo estandar, custo padrao, valore unitario, costo standard, kostprijs,
        standaardkostprijs, wartosc jednostkowa, koszt standardowy, cena standardowa"""),

    Field("unit_cost", "method", "series", 0.0, "cost"),
    Field("setup_cost", "method", "series", 0.0, "cost",
          headings="""setup cost, ordering cost, order cost, changeover cost, rustkosten,
          bestellkosten, cout de lancement, cout de commande, coste de preparacion, coste de pedido,
          costo de pedido, custo de preparacao, custo de pedido, costo di attrezzaggio,
          costo di ordinazione, omstelkosten, bestelkosten, koszt przezbrojenia,
          koszt zamowienia"""),
    Field("setup_time", "method", "series", 0.0, "time", headings="""
        setup hours, setup minutes, changeover time, changeover hours, changeover minutes,
        rustzeit, ruestzeit, temps de reglage, temps de preparation, tiempo de preparacion,
        tempo de preparacao, tempo de setup, tempo di attrezzaggio, tempo di setup, omsteltijd,
        insteltijd, czas przezbrojenia"""),
    Field("unit_time", "method", "series", 1.0, "time", headings="""
        time per unit, run time per unit, hours per unit, minutes per unit, seconds per unit,
        time per piece, hours per piece, minutes per piece, seconds per piece, stueckzeit,
        stuckzeit, temps unitaire, tiempo unitario, tempo unitario, stuktijd, czas jednostkowy"""),
    Field("min_lot", "method", "series", 0.0, "quantity", role="limit", headings="""
        moq, minimum order quantity, min order quantity, minimum order qty, min order qty,
        minimum lot size, min lot size, mindestlosgrosse, mindestbestellmenge, lot minimum,
        quantite minimale, lote minimo, pedido minimo, lotto minimo, minimale bestelhoeveelheid,
        minimalna partia"""),
    Field("max_lot", "method", "series", ABSENT, "quantity", role="limit", is_per_period=True,
          at_least="min_lot", zero_closes=True,
          headings="maximum order quantity, max order qty, maximum lot size, max lot size"),
    Field("fixed_lot", "method", "series", ABSENT, "quantity", format=3, has_gaps=True),
    Field("lead_time", "method", "duration", 0, "periods", format=2),
    Field("resource", "method", "text", None, format=2),
    Field("supplier", "method", "text", None, format=3, is_descriptive=True, headings="""
        supplier, vendor, default supplier, preferred supplier, main supplier, primary supplier,
        default vendor, preferred vendor, primary vendor, lieferant, hauptlieferant, kreditor,
        fournisseur, proveedor, fornecedor, fornitore, leverancier, dostawca"""),
    Field("make_or_buy", "method", "text", None, format=3, is_descriptive=True,
          choices=("make", "buy"), headings="""make/buy, make buy, procurement type,
          replenishment system, beschaffungsart, beschaffungsmethode, type d'approvisionnement,
          tipo de aprovisionamiento, tipo de suprimento, tipo di approvvigionamento"""),

    Field("capacity", "resource", "series", ABSENT, "time", role="flow", format=2, headings="""
        available capacity, regular capacity, hours, available hours, hours available,
        regular hours, capacity hours, available time, regular time,
        kapazitat, capacidad, capacidade, capacite, capacita, kapazitaet, capaciteit, stunden,
        verfugbare stunden, heures disponibles, horas disponibles, ore disponibili,
        beschikbare uren, heures, horas, ore, uren, godziny, zdolnosc produkcyjna"""),
    Field("overtime_cost", "resource", "series", ABSENT, "cost per time", format=2,
          headings="""overtime rate, overtime cost per hour, ot cost, ot rate, uberstundenkosten,
          uberstundensatz, koszt nadgodzin, overwerktarief"""),
    Field("max_overtime", "resource", "series", ABSENT, "time", role="flow", format=2, headings="""
        maximum overtime, overtime limit, overtime max, max overtime hours, max ot,
        overtime capacity, max uberstunden, max nadgodziny, max overwerk"""),
)  # fmt: skip

# A method's lines in the bill and the routing. No one cell holds them, so they have no row above.
LINE_FIELDS = ("components", "operations")
LINES_FORMAT = 3

# The fields by name. An instance has those of an item and of its methods.
INSTANCE_FIELDS = {field.name: field for field in FIELDS if field.owner in ("item", "method")}
RESOURCE_FIELDS = {field.name: field for field in FIELDS if field.owner == "resource"}


def where(**wanted: Any) -> dict[str, Field]:
    """The fields of an instance that have these attributes. A tuple gives a choice of values.

    The descriptive ones are left out unless they are asked for.
    """
    wanted = {"is_descriptive": False} | wanted
    choices = {key: x if isinstance(x, tuple) else (x,) for key, x in wanted.items()}
    return {
        name: field
        for name, field in INSTANCE_FIELDS.items()
        if all(getattr(field, key) in values for key, values in choices.items())
    }


# Each series with its default.
ITEM_SERIES, METHOD_SERIES, RESOURCE_SERIES = (
    {each.name: each.default for each in FIELDS if (each.owner, each.kind) == (owner, "series")}
    for owner in ("item", "method", "resource")
)
ITEM_SINGLES, METHOD_SINGLES = (
    {each.name: each for each in FIELDS if each.owner == owner and each.kind != "series"}
    for owner in ("item", "method")
)
METHOD_FIELDS = (*METHOD_SERIES, *METHOD_SINGLES)
METHOD_KEYS = (*METHOD_FIELDS, *LINE_FIELDS)
TEXT_FIELDS = tuple(field.name for field in FIELDS if field.kind in ("text", "flag"))
NAME_FIELDS = tuple(field.name for field in FIELDS if field.kind == "text")
COST_FIELDS = tuple(where(unit="cost"))
STOCK_FIELDS = tuple(where(role=("opening", "closing")))
# What `timing=True` adds to the strategies, and what the paper's tables cannot take.
TIMING_FIELDS = ("lead_time", "backlog_periods", "initial_backlog", "ending_stock")


def _slips(typed: str, name: str) -> int:
    """0 for the same text, 1 for a letter added, lost, changed or swapped, and otherwise 2."""
    start = len(list(takewhile(bool, map(eq, typed, name))))
    a, b = typed[start:], name[start:]
    is_one = a[1:] in (b, b[1:]) or a == b[1:] or a == b[1::-1] + b[2:]
    return 0 if a == b else 1 if is_one else 2


def nearest_name(word: str, names: Iterable[str]) -> str | None:
    """The name that `word` is a misspelling of.

    Each of its words may have one slip. Mere likeness would take min_stock for max_stock.
    """
    typed = re.findall(r"[^\W_]+", word[:100].lower())

    def slips(name: str) -> float:
        parts = re.findall(r"[^\W_]+", name.lower())
        if (whole := _slips("".join(typed), "".join(parts))) < 2:
            return whole
        is_alike = len(typed) == len(parts) and max(map(_slips, typed, parts)) < 2
        return 2 if is_alike else math.inf

    nearest = min(names, key=slips, default=None)
    return nearest if nearest and slips(nearest) < math.inf else None


def suggestion(word: str, names: Sequence[str], most: int | None = None) -> str:
    """What to tell someone who typed `word`: the nearest name, or else all, or the first `most`."""
    nearest = nearest_name(word, names)
    choices = listed(names, most) if most and len(names) > most else ", ".join(names)
    return f"did you mean {nearest}?" if nearest else f"choose from {choices}"
