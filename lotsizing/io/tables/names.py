"""What tables call labels, units and months. The fields' usual names are in `model/fields`.

Case, accents, spaces and punctuation play no part.
"""


def split(text: str) -> tuple[str, ...]:
    """The names in a text that has commas between them."""
    return tuple(name.strip() for name in text.split(",") if name)


# Of several headings for one thing, the one with the lowest rank is taken: first one that --column
# names, then the thing's own name, and then a usual name.
NAMED, OWN, USUAL = 0, 1, 10


# The headings of the labels. Where a table has several, the first one here is taken.
OWN_LABELS = {
    "item": split("item, sku, product"),
    "period": split("period, date, week, month"),
}

# Taken where a label's own name is absent. Two names of one tuple are two candidates, and a later
# tuple counts only if no earlier one is found.
USUAL_LABELS = {
    "item": [
        split(
            """part, material, article, unique id,
            producto, articulo, produto, artigo, produit, artikel, produkt, articolo, prodotto"""
        )
    ],
    "period": [
        split(
            """ds, due, due date, delivery date, forecast date, required date, requirement date,
            ship date, shipping date, requested date, requested delivery date, need date,
            timestamp, datetime, week start, week starting, week commencing, week ending,
            year month, year week, periodo, periode, fecha, fecha de entrega, data, datum,
            data de entrega, date de livraison, lieferdatum, liefertermin, data di consegna"""
        ),
        split("day, dia, jour, tag, giorno"),
        split(
            "wk, cw, calendar week, iso week, semana, semaine, woche, kw, kalenderwoche, settimana"
        ),
        split("mes, mois, monat, mese"),
        split("quarter, qtr, trimestre, quartal"),
    ],
    "resource": [
        split(
            """work center, work centre, workcenter, machine, production line, arbeitsplatz,
            maschine, ressource, recurso, maquina, risorsa, macchina, poste de charge"""
        ),
        split("line, linie, ligne, linea, linha"),
    ],
    "year": [split("year, yr, fy, fiscal year, financial year, ano, anio, annee, jahr, anno")],
    "measure": [split("measure, measure names, key figure, metric, kennzahl, variable")],
    "value": [split("value, values, measure values, amount")],  # beside a measure
}

# For the tables that we write: the heading that numbers each item's periods, so that their labels
# need not give their order, and the cell that says that a field is absent on purpose.
POSITION = "period_position"
NOT_SET = "not set"

# What may follow a name.
LABEL_ENDINGS = split("id, no, nr, num, number, nummer, code, codigo, codice")
DEMAND_ENDINGS = split("qty, quantity, units")
COST_ENDINGS = split("per unit, per order, per setup, per period, per unit per period")

# The units of a lead time, in its heading. The odd ones have no fixed length in periods.
DURATION_UNITS = {
    "day": split("d, day, days, dias, jours, tage, giorni"),
    "week": split("w, wk, wks, week, weeks, semanas, semaines, wochen, settimane"),
    "month": split("mo, mth, mths, month, months, meses, mois, monate, mesi"),
    "quarter": split("qtr, qtrs, quarter, quarters"),
    "period": split("period, periods, buckets"),
}
ODD_DURATIONS = split(
    """working, work, business, workdays, workingdays, weekdays, wd, h, hr, hrs, hour, hours,
    min, mins, minutes, shifts, years, habiles, laborables, uteis, ouvres, ouvrables, lavorativi,
    arbeitstage, werktage, stunden, horas, heures, ore"""
)

# The units of a capacity and of the times that it limits. Days and shifts have no fixed length.
TIME_UNITS = {
    "hours": split("h, hr, hrs, hour, hours, stunden, horas, heures, ore"),
    "minutes": split("min, mins, minute, minutes, minuten, minutos, minuti"),
    "seconds": split("s, sec, secs, second, seconds, sekunden, segundos, secondes, secondi"),
    "days": split("days, tage, dias, jours, giorni"),
    "shifts": split("shifts, schichten, turnos, turni"),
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

# Words that count periods, in a heading or in a label such as KW 12.
UNITS = {
    "day": split("d, day, dia, jour, tag, giorno"),
    "week": split(
        "w, wk, week, cw, kw, s, sem, semana, semaine, woche, kalenderwoche, settimana, "
        "calendarweek, isoweek, yearweek"
    ),
    "month": split("m, month, mes, mois, monat, mese, yearmonth, 月"),
    "quarter": split("q, qtr, quarter, trim, trimestre, quartal"),
    "period": split("p, t, period, periodo, periode"),
}

# English, German, French, Spanish, Italian, Portuguese and Dutch. Three letters or more will do.
MONTHS = [
    split("january, januar, janner, janvier, enero, gennaio, janeiro, januari"),
    split("february, februar, fevrier, febrero, febbraio, fevereiro, februari"),
    split("march, marz, maerz, mrz, mars, marzo, marco, maart, mrt"),
    split("april, avril, abril, aprile"),
    split("may, mai, mayo, maggio, maio, mei"),
    split("june, juni, juin, junio, giugno, junho"),
    split("july, juli, juillet, julio, luglio, julho"),
    split("august, aout, agosto, augustus"),
    split("september, septembre, septiembre, setiembre, settembre, setembro"),
    split("october, oktober, octobre, octubre, ottobre, outubro"),
    split("november, novembre, noviembre, novembro"),
    split("december, dezember, decembre, diciembre, dicembre, dezembro"),
]
WEEKDAYS = split("monday, tuesday, wednesday, thursday, friday, saturday, sunday")
