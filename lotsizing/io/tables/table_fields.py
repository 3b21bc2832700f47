"""What only a table states: an ERP's costs, and the columns of a bill or a routing.

The build turns these into the fields of `model/fields`, so no instance has them.
"""

from lotsizing.model.fields import INSTANCE_FIELDS, RESOURCE_FIELDS, TEXT_FIELDS, Field, where


def _by_name(*fields: Field) -> dict[str, Field]:
    return {field.name: field for field in fields}


ITEM_RATES = _by_name(
    Field("price_unit", "item", "number", 1.0, is_positive=True, headings="""
        price quantity, preiseinheit, unite de prix, unidad de precio, unita di prezzo,
        prijseenheid, jednostka ceny"""),
    Field("holding_rate", "item", "number", None, headings="""
        carrying rate, holding cost rate, carrying cost rate, annual holding rate,
        lagerkostensatz, lagerzins, lagerzinssatz, taux de possession, tasa de mantenimiento,
        taxa de manutencao, tasso di mantenimento, stopa kosztu utrzymania"""),
    Field("yield", "item", "number", 1.0, is_positive=True, headings="""
        process yield, first pass yield, yield rate, yield factor, ausbeute, rendement,
        rendimiento, rendimento, resa, opbrengst, uzysk"""),
    Field("process_loss", "item", "number", 0.0, headings="""
        yield loss, prozessverlust, perte de procede, perdida de proceso, perda de processo,
        perdita di processo, procesverlies, strata procesowa"""),
)  # fmt: skip
RESOURCE_RATES = _by_name(
    Field("setup_rate", "resource", "series", 0.0, "cost per time", headings="""
        setup cost rate, setup cost per hour, changeover rate, rustsatz, rustkostensatz,
        ruststundensatz, taux de reglage, tarifa de preparacion, taxa de preparacao,
        tariffa di attrezzaggio, omsteltarief, stawka przezbrojenia"""),
)  # fmt: skip
ORDER_COLUMNS = _by_name(Field("delivered", "item", "number", 0.0, "quantity"))
RECEIPT_COLUMNS = ORDER_COLUMNS | _by_name(
    Field("order", "item", "text", None, is_descriptive=True, headings="""
        po, order, purchase order, purchasing document, purch doc, document, doc, order reference,
        production order, prod order, work order, manufacturing order, mo, wo, ebeln, aufnr,
        bestellung, bestell, einkaufsbeleg, beleg, auftrag, auftrags, fertigungsauftrag, commande,
        bon de commande, pedido, orden, orden de compra, ordem, ordine, inkooporder, zamowienie"""),
)  # fmt: skip
FIRM_COLUMNS = _by_name(
    Field("quantity", "method", "number", None, "quantity"),
    Field("start", "method", "text", None, headings="""
        start date, starting date, start period, start week, start month, start day, release,
        release date, release period, release week, order start, order start date, basic start date,
        planned start, planned start date, scheduled start, starttermin, startdatum, eckstarttermin,
        beginn, date de debut, date de lancement, fecha de inicio, fecha de lanzamiento,
        data de inicio, data inizio, begindatum, data rozpoczecia"""),
)  # fmt: skip

_BOTH = _by_name(
    Field("base_quantity", "method", "number", 1.0, "quantity", is_positive=True, headings="""
        base qty, parent quantity, parent qty, output quantity, output qty, per series, bmeng,
        bmsch, basismenge, quantite de base, cantidad base, quantidade base, quantidade basica,
        quantita base, quantita di base, basishoeveelheid, ilosc bazowa, ilosc podstawowa"""),
    Field("valid_from", "method", "text", None, headings="""
        effective from, effective date, effective start, effective start date, start date,
        starting date, from date, date from, datuv, gultig ab, gultig von, gueltig ab, valide du,
        valable du, debut de validite, date de debut, valido desde, valido de, fecha de inicio,
        data de inicio, valido dal, valido da, data inizio, inizio validita, geldig vanaf,
        vigente desde, geldig van, begindatum, wazne od, wazny od, obowiazuje od"""),
    Field("valid_to", "method", "text", None, headings="""
        valid until, valid through, effective to, effective until, effective end,
        effective end date, end date, ending date, to date, date to, obsolete date, expiry date,
        expiration date, disable date, datub, gultig bis, gueltig bis, valide au, valable au,
        valide jusqu'au, fin de validite, date de fin, valido hasta, valido a, fecha de fin,
        valido ate, data de fim, valido al, valido fino al, data fine, fine validita, geldig tot,
        vigente hasta, einddatum, wazne do, wazny do, obowiazuje do"""),
)  # fmt: skip
BILL_COLUMNS = _BOTH | _by_name(
    Field("parent", "method", "text", None),
    Field("component", "method", "text", None),
    Field("level", "method", "text", None, headings="""
        lvl, lev, bom level, explosion level, indent, depth, stufe, ebene, auflosungsstufe,
        niveau, nivel, livello, poziom"""),
    Field("quantity", "method", "number", None, "quantity"),
    Field("scrap", "method", "number", 0.0, headings="""
        scrap rate, scrap factor, component scrap, variable scrap, waste, wastage, ausch,
        ausschuss, komponentenausschuss, verschnitt, rebut, taux de rebut, perte, merma,
        desperdicio, rechazo, refugo, perda, scarto, sfrido, uitval, afval, odpad, braki"""),
    Field("component_yield", "method", "number", 1.0, is_positive=True),
)  # fmt: skip
ROUTING_COLUMNS = _BOTH | _by_name(
    Field("operation", "method", "text", None),
    Field("offset", "method", "duration", 0, "periods", headings="""
        period offset, versatz, decalage, desfase, sfasamento, przesuniecie"""),
    Field("operation_period", "method", "text", None),  # where the times vary
)  # fmt: skip

OF_ITEMS = INSTANCE_FIELDS | ITEM_RATES
OF_RESOURCES = RESOURCE_FIELDS | RESOURCE_RATES
ALL_FIELDS = OF_RESOURCES | RECEIPT_COLUMNS | FIRM_COLUMNS | BILL_COLUMNS | ROUTING_COLUMNS
ALL_FIELDS |= OF_ITEMS
DESCRIPTIVE = {name for name, each in ALL_FIELDS.items() if each.is_descriptive}
TEXTS = {*TEXT_FIELDS, *(name for name, each in ALL_FIELDS.items() if each.kind == "text")}
DURATIONS = (*where(kind="duration"), "offset")
TIMES = tuple(where(owner="method", unit="time"))
YIELDS = ("yield", "component_yield")
# Each share, and the least that is likely in per cent: a yield of 0.9 is hardly 0.9%.
SHARES = dict.fromkeys(YIELDS, 1.0) | {"holding_rate": 1.0, "process_loss": 0.0, "scrap": 0.0}
