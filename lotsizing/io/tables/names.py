"""What tables call things. Case, accents, spaces and punctuation play no part."""

from lotsizing.model.fields import INSTANCE_FIELDS, RESOURCE_FIELDS


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


# The headings of the labels. Where a table has several, the first one here is taken.
OWN_LABELS = {
    "item": _names("item, sku, product"),
    "period": _names("period, date, week, month"),
}

# Taken where a field's own name is absent. Two names of one tuple are two candidates, and a later
# tuple counts only if no earlier one is found.
USUAL = {
    "item": [
        _names(
            """part, material, article, unique id,
            producto, articulo, produto, artigo, produit, artikel, produkt, articolo, prodotto"""
        )
    ],
    "period": [
        _names(
            """ds, due, due date, delivery date, forecast date, required date, requirement date,
            ship date, shipping date, requested date, requested delivery date, need date,
            timestamp, datetime, week start, week starting, week commencing, week ending,
            year month, year week, periodo, periode, fecha, fecha de entrega, data, datum,
            data de entrega, date de livraison, lieferdatum, liefertermin, data di consegna"""
        ),
        _names("day, dia, jour, tag, giorno"),
        _names(
            "wk, cw, calendar week, iso week, semana, semaine, woche, kw, kalenderwoche, settimana"
        ),
        _names("mes, mois, monat, mese"),
        _names("quarter, qtr, trimestre, quartal"),
    ],
    "resource": [
        _names(
            """work center, work centre, workcenter, machine, production line, arbeitsplatz,
            maschine, ressource, recurso, maquina, risorsa, macchina, poste de charge"""
        ),
        _names("line, linie, ligne, linea, linha"),
    ],
    "year": [_names("year, yr, fy, fiscal year, financial year, ano, anio, annee, jahr, anno")],
    "measure": [_names("measure, measure names, key figure, metric, kennzahl, variable")],
    "value": [_names("value, values, measure values, amount")],  # beside a measure
}  # fmt: skip
USUAL = {x.name: [_names(x.headings)] for x in INSTANCE_FIELDS.values() if x.headings} | USUAL

# What may follow a name.
LABEL_ENDINGS = _names("id, no, nr, num, number, nummer, code, codigo, codice")
DEMAND_ENDINGS = _names("qty, quantity, units")
COST_ENDINGS = _names("per unit, per order, per setup, per period, per unit per period")

# The units of a lead time, in its heading. The odd ones have no fixed length in periods.
DURATION_UNITS = {
    "day": _names("d, day, days, dias, jours, tage, giorni"),
    "week": _names("w, wk, wks, week, weeks, semanas, semaines, wochen, settimane"),
    "month": _names("mo, mth, mths, month, months, meses, mois, monate, mesi"),
    "quarter": _names("qtr, qtrs, quarter, quarters"),
    "period": _names("period, periods, buckets"),
}
ODD_DURATIONS = _names(
    """working, work, business, workdays, workingdays, weekdays, wd, h, hr, hrs, hour, hours,
    min, mins, minutes, shifts, years, habiles, laborables, uteis, ouvres, ouvrables, lavorativi,
    arbeitstage, werktage, stunden, horas, heures, ore"""
)

# The units of a capacity and of the times that it limits. Days and shifts have no fixed length.
CLOCK_UNITS = {
    "hours": _names("h, hr, hrs, hour, hours, stunden, horas, heures, ore"),
    "minutes": _names("min, mins, minute, minutes, minuten, minutos, minuti"),
    "seconds": _names("s, sec, secs, second, seconds, sekunden, segundos, secondes, secondi"),
    "days": _names("days, tage, dias, jours, giorni"),
    "shifts": _names("shifts, schichten, turnos, turni"),
}

# Patterns for the words of a heading that is not sure enough to be read, nor harmless enough to be
# skipped, and the fields that it may be. The first that fits counts.
_TIME = "(time|h|hrs?|hours?|mins?|minutes?|secs?|seconds?)"
_LATE = "(over ?due|past ?due|back ?order(s|ed)?|backlog|arrears|ruckstand)"
HINTS = {
    "(backlog|back ?order) (cost|penalty)": ("backlog_cost",),
    f"^(?!.*(days|weeks|date)).*{_LATE}": ("initial_backlog",),
    "lead ?times?|lt|lead (days|weeks|months|periods)|(plan)?lieferzeit|delai|plazo de entrega|"
    "(delivery|deliv|replenishment|transit|procurement) (time|days|weeks)": ("lead_time",),
    "(ending|end|final) (inventory|inv|stock|on hand)": ("ending_stock",),
    "closing (inventory|stock)": ("ending_stock", "initial_stock"),
    f"(set ?up|change ?over|cleaning) (in )?{_TIME}|rustzeit": ("setup_time",),
    "^(set ?up|change ?over)$": ("setup_time", "setup_cost"),
    f"(run|running|cycle|takt|process|processing|production|machine|std|standard) ?{_TIME}|"
    f"{_TIME} per (unit|piece|pc|part)|(units|pieces|pcs|parts|output|rate) per {_TIME}|"
    "(run|production|line) (rate|speed)|stuckzeit": ("unit_time",),
}
# In a plant, any other time may be one that a resource must give.
PLANT_HINTS = {"time|hrs?|hours?|mins|minutes?|secs?|seconds?|speed": ("unit_time", "setup_time")}
RESOURCE_HINTS = {
    "over ?time|ot|extra": ("overtime_cost", "max_overtime"),
    "capacit[a-z]*": ("capacity",),
}

# Headings that have another meaning in some kinds of table.
ONLY_IN = {
    "plan": {
        "production": _names("production, lot, lots, quantity, qty, lot size, planned quantity")
    },
    "receipts": {
        "receipts": _names(
            "quantity, qty, open quantity, open qty, order quantity, order qty, cantidad, "
            "quantidade, quantite, menge, quantita"
        ),
        "period": _names("arrival, arrival date, receipt date, eta"),
    },
}

OF_RESOURCES = {name: _names(field.headings) for name, field in RESOURCE_FIELDS.items()}

# Words that count periods, in a heading or in a label such as KW 12.
UNITS = {
    "day": _names("d, day, dia, jour, tag, giorno"),
    "week": _names(
        "w, wk, week, cw, kw, s, sem, semana, semaine, woche, kalenderwoche, settimana, "
        "calendarweek, isoweek, yearweek"
    ),
    "month": _names("m, month, mes, mois, monat, mese, yearmonth, 月"),
    "quarter": _names("q, qtr, quarter, trim, trimestre, quartal"),
    "period": _names("p, t, period, periodo, periode"),
}

# English, German, French, Spanish, Italian, Portuguese and Dutch. Three letters or more will do.
MONTHS = [
    _names("january, januar, janner, janvier, enero, gennaio, janeiro, januari"),
    _names("february, februar, fevrier, febrero, febbraio, fevereiro, februari"),
    _names("march, marz, maerz, mrz, mars, marzo, marco, maart, mrt"),
    _names("april, avril, abril, aprile"),
    _names("may, mai, mayo, maggio, maio, mei"),
    _names("june, juni, juin, junio, giugno, junho"),
    _names("july, juli, juillet, julio, luglio, julho"),
    _names("august, aout, agosto, augustus"),
    _names("september, septembre, septiembre, setiembre, settembre, setembro"),
    _names("october, oktober, octobre, octubre, ottobre, outubro"),
    _names("november, novembre, noviembre, novembro"),
    _names("december, dezember, decembre, diciembre, dicembre, dezembro"),
]
WEEKDAYS = _names("monday, tuesday, wednesday, thursday, friday, saturday, sunday")
