"""Words that show that a skipped column could change the plan.

The patterns are for a heading's words, in lower case and without accents.
"""

from typing import NamedTuple

from lotsizing.io.tables.names import split

_TIME = "(time|h|hrs?|hours?|mins?|minutes?|secs?|seconds?)"
_LATE = "(over ?due|past ?due|back ?order(s|ed)?|backlog|arrears|ruckstand)"
_STOCK = (
    "(stocks?|inventory|on ?hand|soh|qoh|[a-z]*bestand|existencias?|inventario|estoque|giacenz[ae]"
    "|scort[ae]|[a-z]*voorraad|zapasy?|stan magazynowy)"
)
_LEAST = "(mini?|minimum|minim[aoe]|minimal[a-z]*|mindest[a-z]*)"
_MOST = "(maxi?|maximum|maxim[aoe]|massim[ao]|maximal[a-z]*|maksymaln[aey]|hochst[a-z]*)"
_LOT = (
    "(lot[eo]?|lotto|batch|order|losgro[a-z]*|bestel[a-z]*|commande|pedido|ordine|partia"
    "|zamowienia|afname|qty|quantity|quantite|qte|cantidad|quantidade|qtde?|quantita|q ?ta|menge)"
)
# Beside one of these, a heading tells of something else than a quantity.
_NO_QUANTITY = (
    "^(?!.*\\b(days|weeks|date|value|cost|price|code|id|no|nr|number|type|unit|uom|location|turns?"
    "|turnover|cover|coverage|projected|planned|average|avg|target|outs?|weight|wert|valeur|valor"
    ")\\b).*\\b"
)
LOSSES = (
    "yield|scrap|waste|wastage|shrink(age)?|spoilage|attrition|reject(ion)? rate"
    "|(?<!and )(?<!per )loss"
    "|[a-z]*ausschuss|ausbeute|gutanteil|schwund|verschnitt|verlust|rebuts?|pertes?|freinte|mermas?"
    "|desperdicios?|perdida|refugo|perdas?|quebra|scart[oi]|sfrido|calo|uitval|afval|verlies"
    "|odpady?"
)
# The units for which a line's quantity or time is stated.
BASE = (
    "^(per|pro|je|base|basis)$|(batch|lot) ?(size|qty|quantity)|losgrosse|denominator|divisor"
    "|(time|rate|qty|quantity) bas(e|is)|(std|standard) (lot|batch)|lote (padrao|estandar|base)"
    "|taille (de|du) lot|tamano de lote|cavit(y|ies|a)|cavidades|empreintes|impronte|kavitaten"
)
# How many of the item one unit of an order is.
ORDER_FACTORS = "conversion|umrechnung[a-z]*|(qty|quantity|units|pcs) per (uom|unit|pack|case|box)"
# Factors that change nothing where they are 1 or 100%.
FACTORS = "efficiency|yield|concurrent|parallel|machines|conversion|probability"
HARMLESS_SHARES = "tax|vat|mwst|tva|iva|discount|rabatt|margin|overhead|of total|overlap"

# A heading that is not sure enough to be read, nor harmless enough to be skipped, and the fields
# that it may be. The first that fits counts.
HINTS = {
    "(backlog|back ?order) (cost|penalty)": ("backlog_cost",),
    f"^(?!.*(days|weeks|date)).*{_LATE}": ("initial_backlog",),
    "lead ?times?|lt|lead (days|weeks|months|periods)|(plan)?lieferzeit|delai|plazo de entrega|"
    "(wieder)?beschaffungszeit|durchlaufzeit|eigenfertigungszeit|tiempo de entrega|levertijd|"
    "prazo de entrega|approvvigionamento|tempo di consegna|czas (dostawy|realizacji)|plifz|dzeit|"
    "^(plazo|prazo)( dias)?$|doorlooptijd|(in house|manufacturing) [a-z ]*(days|weeks)|"
    "(delivery|deliv|replenishment|transit|procurement) (time|days|weeks)": ("lead_time",),
    "(annual|yearly|monthly|weekly|daily) (holding|carrying) costs?": ("holding_cost",),
    "(ending|end|final) (inventory|inv|stock|on hand)": ("ending_stock",),
    "closing (inventory|stock)": ("ending_stock", "initial_stock"),
    f"(set ?up|change ?over|cleaning) (in )?{_TIME}|rustzeit": ("setup_time",),
    "^(set ?up|change ?over)$": ("setup_time", "setup_cost"),
    f"(run|running|cycle|takt|process|processing|production|machine|std|standard) ?{_TIME}|"
    f"{_TIME} per (unit|piece|pc|part)|(units|pieces|pcs|parts|output|rate) per {_TIME}|"
    "(run|production|line) (rate|speed)|stuckzeit": ("unit_time",),
    f"{_NO_QUANTITY}((safety|buffer|{_LEAST}) ?{_STOCK}|"
    f"{_STOCK} (de |di )?({_LEAST}|s[ei][cg]ur[a-z]*)|sicherheits?[a-z]*)": ("safety_stock",),
    f"{_NO_QUANTITY}({_MOST} ?{_STOCK}|{_STOCK} {_MOST})": ("max_stock",),
    f"{_NO_QUANTITY}({_LEAST} (de |di )?{_LOT}|{_LOT} {_LEAST}|mindest[a-z]*(menge|grosse))": (
        "min_lot",
    ),
    f"{_NO_QUANTITY}({_MOST} (de |di )?{_LOT}|{_LOT} {_MOST})": ("max_lot",),
    "^(?!.*(price|cost|weight|date)).*\\b((pack|case|carton|box|pallet|batch|lot|package) ?"
    "(size|qty|quantity)|(units|pieces|pcs|qty|quantity) per (pack|case|carton|box|pallet)|"
    "case pack|multiples?|multiplo|rounding|increment|fixed (order|lot) [a-z]+|losgrosse|gebinde"
    "[a-z]*|colisage|conditionnement|veelvoud|wielokrotnosc|vpe|spq|pcb|(inner|standard) pack|"
    "verpa[ck]+[a-z]*|embala[gj]em?|imballo|(unidades|unites|pieces|pezzi|stuck|stuks) per "
    "(caja|caixa|carton|colis|confezione|scatola|karton|doos))": ("lot_multiple", "min_lot"),
    "^(qty|quantity|menge|balance|saldo|lagermenge|esistenza|disponi[a-z]*|verfugbar[a-z]*|"
    "available( qty| quantity)?)$": ("initial_stock",),
    f"{_NO_QUANTITY}(?<!melde){_STOCK}(?<!meldebestand)": ("initial_stock",),
    f"{_NO_QUANTITY}({LOSSES})": ("process_loss", "yield"),
}
# In a plant, any other time may be one that a resource must give.
PLANT_HINTS = {
    "einricht[a-z]*|rust[a-z]*|reglage|preparac[a-z]*|attrezzaggio|omstel[a-z]*": ("setup_time",),
    "time|hrs?|hours?|mins|minutes?|secs?|seconds?|speed|zeit|temps|tiempo|tempo|tijd|czas": (
        "unit_time",
        "setup_time",
    ),
}

# What the model has no field for, and how a plan may break it.
NOT_MODELLED = {
    "shelf ?life|expir[a-z]*|best before|use by|mhd|[a-z]*haltbarkeit[a-z]*|verfall[a-z]*|dlc|dluo|"
    "peremption|duree de (vie|conservation)|caducidad|vida util|validade|scadenza|houdbaar[a-z]*|"
    "tht|(termin|okres|data) (waznosci|przydatnosci)": "keep stock for longer than it lasts",
    "re ?order (point|level)|meldebestand|point de commande|punto de pedido": (
        "let the stock fall below it"
    ),
    "(time|planning|frozen) fence|frozen (days|weeks|periods?)|fixierungshorizont": (
        "place orders within it"
    ),
    "(lead ?time|lt) offset|offset days|(vor|nach)laufzeit": "draw a component at another time",
    "phantom": "keep stock of a phantom, as of any item",
    "(price|quantity|qty) breaks?|staffel[a-z]*": "miss a discount",
    "(queue|wait|move|transport) time|(liege|warte|transport)zeit": (
        "need more time than its lead_time allows"
    ),
    "substitut[a-z]*|alternat[a-z]* (item|part|component|material)[a-z ]*": (
        "take a component where another would do"
    ),
}

PRICE = "price|costs?|[a-z]*preis|[a-z]*kosten|prix|cout|precio|coste|costo|preco|prezzo|prijs|cena"
VALUE = "value|amount|[a-z]*wert|betrag|valeur|montant|valor|importe|valore|importo|waarde|wartosc"
CANCELLED = (
    "cancell?ed|storniert[a-z]*|annulee?s?|(anula|cancela)d[ao]s?|annullat[aoei]|geannuleerd"
)
DELIVERED = (
    "delivered|shipped|received|fulfilled|geliefert[a-z]*|livree?s?|recue?s?|entregad[ao]s?|"
    "recibid[ao]s?|entregues?|recebid[ao]s?|consegnat[aoei]|ricevut[aoei]|geleverd|ontvangen|"
    "dostarczon[aeoy]|produced|gefertigt[a-z]*|ruckgemeldet[a-z]*|fabricad[ao]s?|producid[ao]s?"
)
HISTORY = (  # the whole name, which "Actuals and forecast" is not
    r"^((sales|demand|order) )?(actuals?|ist|istwerte|histor(y|ie|ique|ic|ical|ico))"
    r"( (sales|demand|orders|data|\d+))*$"
)
STILL_OPEN = (
    "open|outstanding|remaining|remainder|balance|pending|offene?|rest(e|o|ante?s?|menge)?|reliquat|pendientes?|"
    "pendentes?|aberto|residu[ao]|openstaand[a-z]*|pozostal[aeo]|saldo|solde|"
    "still|to (be )?(deliver|ship|receive)[a-z]*|(qty|quantity) due|noch|zu liefern|a livrer|"
    "a recevoir|per (entregar|recibir)|da (consegnare|evadere)|te leveren"
)
# Beside these, a number is no part of a line's quantity that is delivered or open.
NO_PART = (
    "days|weight|kg|min|base|per(?! (entregar|recibir))|cases?|packs?|pallets?|reserv[a-z]*"
    "|committed|allocated|available|picked|confirm[a-z]*|bestatigt[a-z]*|backordered"
)
# A date on which something is due, and not one on which it starts.
DUE = (
    "due|deliver|receipt|arriv|need|requir|liefer|fallig|faellig|bedarf|eingang|ankunft|livraison|"
    "echeance|besoin|entrega|vencim|llegada|chegada|consegna|scadenza|lever|aankomst|dostaw|"
    "finish|complet|promis|expect|^eta$|end(ing)?dat|endtermin|defi[nm]|datafine"
)
OPERATION = (
    "operations?|operacion|operacao|operazione|operacja|oper|op|step|routing|seq|sequence|vorgang"
    "[a-z]*|arbeitsgang[a-z]*|arbeitsfolge|avo|vornr|folge|fase|phase|etape|etapa|paso|passo|bewerking[a-z]*|stap"
)
BASIS = "per|units?|uom|basis|interval|frequency|[a-z]*einheit|unite|unidade?|unita|eenheid"
TIME = "time|zeit(einheit)?|temps|tiempo|tempo|tijd|czas"
TIME_UNIT = "time (units?|uom)|[a-z]*zeiteinheit|unite de temps|unidad de tiempo"
SHIFT = "shift|schicht|equipe|turno|ploeg|zmiana"
REVISION = "rev|revision|revisao|revisione"
BILL_NUMBER = "(bom|stucklisten?) ?(id|no|nr|number|code|name)?$|stlnr"  # or that of one line
SITE = "plant|site|factory|werks?|usine|planta|^centro$|stabilimento|vestiging|zaklad"
VALIDITY = {
    "valid_from": "from|start|begin|ab|von|debut|desde|inicio|inizio|dal|vanaf",
    "valid_to": "to|until|thru|end|expir[a-z]*|bis|fin|hasta|fim|ate|fine|tot",
}
# Columns that tell one bill or routing of an item from another.
VARIANT = (
    "^(?!.*(item|part|component|material)).*\\b(alt|alternativ[a-z]*|alternate|alternatief|stlal|"
    "alternatywa|[a-z]*version|versao|versione|versie|wersja|variante?|(bom|routing) rev[a-z]*|"
    f"group counter|{SITE})"
)
UNIT_OF_MEASURE = split(
    """uom, u/m, um, unit, unit of measure, unit of measure code, base unit, base uom, stock uom,
    base unit of measure, component unit, meins, me, einheit, mengeneinheit, basismengeneinheit,
    unite, unite de mesure, udm, unidad, unidad de medida, unidade, unidade de medida,
    unita di misura, eenheid, jm, jednostka, jednostka miary"""
)
# Those of a line of an order or a bill, which an item's own row may have beside its unit.
LINE_UNIT = split(
    """order unit, order uom, purchase unit, purchase uom, sales unit, sales uom, bom uom, bom unit,
    component uom, bestellmengeneinheit, bme, verkaufsmengeneinheit"""
)
# The spellings of one unit of measure.
MEASURES = [
    split(
        """pc, pcs, pce, piece, pieces, ea, each, unit, units, unit(s), u, un, und, no, nos, st,
        stk, stck, stuck, unite, unites, unidad, unidades, ud, uds, unidade, pz, pza, stuk, stuks,
        szt"""
    ),
    split("kg, kgs, kgm, kilo, kilogram, kilograms"),
    split("g, gr, gram, grams"),
    split("l, lt, ltr, litre, liter, litres, liters"),
    split("m, mtr, metre, meter, metres, meters"),
]

STATUS = "[a-z]*status|state|zustand|statut|etat|estado|estatus|situacao|situacion|stato|stan"
# Lines with such a status are no longer to be planned, or not yet. An ending may follow a stem.
CLOSED = (
    "cancell?ed|cancel|closed|complete[d]?|done|finished|delivered|shipped|invoiced|billed|received"
    "|fulfilled|rejected|void(ed)?|deleted|obsolete|inactive|expired|archived|blocked|quarantined?"
    "|scrapped|damaged|on hold|draft|teco|clsd|dlv|entwurf|brouillon|borrador|rascunho|bozza"
    "|tabg|abgs"
    "|storn[a-z]*|(ab)?geschlossen|erledigt|(aus|end)?geliefert|fakturiert|abgesagt|geloscht"
    "|gesperrt|inaktiv|annul[a-z]*|anul[a-z]*|clotur[a-z]*|fermee?|soldee?|livree?"
    "|termin(ee?|ad[ao])|facturee?|recue?|bloquee?|cancelad[ao]|cerrad[ao]|entregad[ao]"
    "|fac?turad[ao]|recibid[ao]"
    "|completad[ao]|bloquead[ao]|fechad[ao]|encerrad[ao]|entregue|concluid[ao]"
    "|recebid[ao]|chius[ao]"
    "|evas[ao]|consegnat[ao]|fatturat[ao]|completat[ao]|bloccat[ao]|geannuleerd|(af)?gesloten"
    "|geleverd|afgehandeld|vervallen|ontvangen|geblokkeerd|zamkniet[aey]|zrealizowan[aeoy]"
    "|dostarczon[aeoy]|zakonczon[aeoy]|zablokowan[aey]"
)
CLOSED_CODES = "c|x|cl|cls|can|canc|cxl|cnl"  # under a heading that says status
NOT_RELEASED = "(firm |fest )?(planned|geplant)|simulated|planifie|planificad[ao]|pianificato"
UNUSABLE_PLACES = (
    "quarantine|scrap|rejects?|blocked|damaged|sperrlager|quarantane|quarantaine|cuarentena"
    "|(virtual|partner) locations .*"
)
CONFIRMED = "confirmed|promised|revised|rescheduled|bestatigt[a-z]*|confirmee|confirmada"
PARTLY = "part|teil|parci|parzi|deels"
# Rows that are no order, or no need of a component.
OTHER_DOCUMENTS = (
    "quot(e|ation)|rfq( sent)?|(return|blanket) order|credit memo|angebot|retoure|devis|presupuesto"
    "|orcamento|preventivo|offerte|(by|co) ?product|(kuppel|neben)produkt|(sous|co) produit"
    "|subproduc?to|sottoprodotto|bijproduct"
)
OPEN = (
    "open|new|released|confirmed|approved|active|firm|planned|pending|available|unrestricted|ok"
    "|(partial(ly)?|partly|part|not) [a-z]+|partial|back ?order(ed)?|teilgeliefert"
    "|certified|in (progress|process|transit)|sales? order|sale|purchase( order)?|open order|offen"
    "|freigegeben|bestatigt|aktiv|frei|ouverte?|confirmee?|en cours|abiert[ao]|pendiente"
    "|confirmad[ao]|(em )?abert[ao]|pendente|apert[ao]|confermat[ao]|bevestigd|otwart[aey]"
)
# Headings of a yes or no, of which "yes" closes the line, or keeps it open.
# Under a CLOSING_NOTE, any entry does.
CLOSING_NOTE = (
    "deletion( flag| indicator)?|loschkennzeichen|loekz|reason for rejection|rejection reason"
    "|absagegrund|abgru|(cancell?ed|closed|rejected|deleted) (on|at|by)|storniert am"
)
CLOSING_FLAG = (
    f"^(is )?({CLOSED}|{CLOSING_NOTE}|delivery completed?|endlieferung|elikz"
    "|do not (load|populate|fit)|dnp)$"
)
OPENING_FLAG = "^(is )?(active|open|aktiv|actif|activo|ativo|attivo|actief|aktywny)$"
HOLIDAY = "^(is )?(closed|holiday|non ?working( day)?|feiertag|(jour )?ferie|festivo)$"
WORKING_DAY = "^(is )?(open|work(ing)? ?day|arbeitstag|jour ouvre|(dia )?laborable)$"
YES = split("true, yes, y, x, 1, wahr, ja, vrai, oui, si, sim, tak")
NO = split("false, no, n, 0, falsch, nein, faux, non, nao, nee, nie")


class CellHint(NamedTuple):
    """Words that a skipped column must not hold under such a heading, and what it may then be."""

    heading: str
    cell: str
    fields: tuple[str, ...] = ()
    problem: str | None = None


_SPEED = "(pieces|pcs|units|parts) per (h|hr|hour|min[a-z]*)"
FOR_A_LOT = CellHint(
    "basis|fixed|per|rate|calculation|(qty|quantity|usage|time|run) type",
    f"(per )?(lot|batch|order)|fixed|constant|{_SPEED}",
    problem="shows numbers that are not for one unit; convert them",
)
IN_SPEEDS = FOR_A_LOT._replace(heading="^(time )?(units?|uom)$", cell=_SPEED)

# Words in the name of a method that buys its item.
SUPPLIER = (
    "buy|bought|purchas[a-z]*|supplier|vendor|outsourc[a-z]*|[a-z]*kauf[a-z]*|fremdbezug|lieferant"
    "|achats?|acheter|fournisseur|compras?|comprar|proveedor|fornecedor|acquisto|fornitore|inkoop"
    "|kopen|leverancier|zakup|dostawca"
)
