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
        ),
        split("matnr, sachnummer, teilenummer, materiale, artykul, towar, indeks, numero de parte"),
    ],
    "period": [
        split(
            """ds, due, due date, delivery date, forecast date, required date, requirement date,
            ship date, shipping date, requested date, requested delivery date, need date,
            timestamp, datetime, week start, week starting, week commencing, week ending,
            year month, year week, periodo, periode, fecha, fecha de entrega, data, datum,
            data de entrega, date de livraison, lieferdatum, liefertermin, data di consegna,
            date livraison, fecha entrega, data entrega, data consegna, leverdatum, data dostawy,
            termin dostawy"""
        ),
        split("day, dia, jour, tag, giorno, dag, dzien"),
        split(
            """wk, cw, calendar week, iso week, semana, semaine, woche, kw, kalenderwoche,
            settimana, tydzien"""
        ),
        split("mes, mois, monat, mese, maand, miesiac"),
        split("quarter, qtr, trimestre, quartal"),
        split("fiscal week"),
        split("fiscal period, fiscal month"),
        split("fiscal quarter"),
    ],
    "resource": [
        split(
            """work center, work centre, workcenter, machine, production line, arbeitsplatz,
            maschine, ressource, recurso, maquina, risorsa, macchina, poste de charge,
            workstation, work ctr, arbpl, poste de travail, centre de charge, centro de trabajo,
            puesto de trabajo, centro de trabalho, centro di lavoro, werkplek, werkcentrum,
            stanowisko, stanowisko robocze, gniazdo, zasob, maszyna"""
        ),
        split("line, linie, ligne, linea, linha"),
    ],
    "year": [
        split("year, yr, fy, fiscal year, financial year, ano, anio, annee, jahr, anno, jaar, rok"),
        split("iso year"),
        split("calendar year, kalenderjahr"),
        split("geschaftsjahr, geschaeftsjahr"),
    ],
    "measure": [split("measure, measure names, key figure, metric, kennzahl, variable")],
    "value": [split("value, values, measure values, amount")],  # beside a measure
}

# For the tables that we write: the heading that numbers each item's periods, so that their labels
# need not give their order, and the cell that says that a field is absent on purpose.
POSITION = "period_position"
NOT_SET = "not set"
# The columns of our list of orders that say nothing of the plan.
FOR_BUYERS = ("value", "make_or_buy", "supplier")

# What an ERP's column says of an item that is made, and of one that is bought.
MAKE_OR_BUY = {
    "make": split(
        """make, made, m, e, manufacture, manufactured, produce, production, prod order, assembly,
        in house, in house production, eigenfertigung, fertigungsauftrag, fabrique, fabricado,
        fabricacion, prodotto, produzione, maken"""
    ),
    "buy": split(
        """buy, bought, b, f, purchase, purchased, external, external procurement, fremdbeschaffung,
        fremdbezug, einkauf, achat, achete, compra, comprado, acquisto, inkoop, zakup"""
    ),
}

# What may follow a name.
LABEL_ENDINGS = split(
    "id, no, nr, num, number, nummer, numero, numer, code, cd, cod, codigo, codice, kod, key"
)
# What may stand beside "parent" or "component".
ITEM_WORDS = split(
    "item, part, material, product, sku, article, artikel, teil, articulo, articolo, produto"
)
# Words that a heading may drop, and the spellings of "quantity" within one.
JOINTS = split("of, in, de, del, du, d, di, do, da, en, em, van")
QUANTITY_WORDS = split(
    "qty, quantity, quantite, qte, cantidad, cant, quantidade, qtd, qtde, quantita, qta"
)
# What a sheet's name may have beside its kind's.
SHEET_WORDS = split(
    """export, extract, report, data, list, table, tbl, sheet, lines, details, levels, master, open,
    current, all, daten, liste, offene, aktuell, donnees, lignes, en, cours, datos, lista, lineas,
    abiertos, pendientes, dados, abertos, elenco, righe, aperti, lijst, regels"""
)
DEMAND_ENDINGS = split("qty, quantity, units")
COST_ENDINGS = split("per unit, per order, per setup, per period, per unit per period")

# The units of a lead time, in its heading. The odd ones have no fixed length in periods.
DURATION_UNITS = {
    "day": split("d, day, days, dias, jours, tage, giorni, dagen, dni"),
    "week": split("w, wk, wks, week, weeks, semanas, semaines, wochen, settimane, weken, tygodnie"),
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
    "hours": split(
        """h, hr, hrs, hour, hours, hourly, stunde, stunden, hora, horas, heure, heures, ora, ore,
        uur, uren, godz, godziny, godzine"""
    ),
    "minutes": split("min, mins, minute, minutes, minuten, minutos, minuti, minuty"),
    "seconds": split("s, sec, secs, sek, second, seconds, sekunden, segundos, secondes, secondi"),
    "days": split("days, tage, dias, jours, giorni"),
    "shifts": split("shifts, schichten, turnos, turni"),
}
SECONDS = {"hours": 3600, "minutes": 60, "seconds": 1}

# What else a unit may have. An amount is for so many pieces, for a lot, or for a span of time.
PER = split("per, pro, je, par, por, na")
PIECES = split(
    """unit, units, u, un, unite, unites, unidad, unidades, ud, uds, unidade, unita, einheit, piece,
    pieces, pc, pcs, pce, ea, each, item, items, part, parts, st, stk, stck, stuck, pieza, piezas,
    pza, peca, pecas, pezzo, pezzi, pz, stuk, stuks, szt, sztuke, kg, g, t, ton, tonne, lb, l, m,
    m2, m3, ft"""
)
LOTS = split(
    """lot, batch, order, setup, run, changeover, job, po, los, charge, auftrag, bestellung,
    commande, lote, pedido, lotto, ordine, partie"""
)
SPANS = {
    "day": split("d, day, daily, tag, taglich, jour, j, dia, diario, giorno, dag, dzien"),
    "week": split("w, wk, week, weekly, woche, semaine, sem, semana, semanal, settimana, tydzien"),
    "month": split("mo, mth, month, monthly, monat, mois, mes, mensual, mese, maand, miesiac"),
    "quarter": split("qtr, quarter, quarterly, quartal, trimestre, kwartaal, kwartal"),
    "year": split("y, yr, year, yearly, annum, annual, pa, jahr, an, annee, ano, anno, jaar, rok"),
    "shift": split("shift, schicht, poste, equipe, turno, ploeg, zmiane"),
    "period": split("period, bucket, periode, periodo, okres"),
}
# How adjectives and compounds begin that name a span, as "monthly" and "Monatsstunden" do.
SPAN_STEMS = {
    "day": "daily|taglich|tages[a-z]|journali|quotidien|diari[ao]|giornalier|dagelijks",
    "week": "weekly|wochen[a-z]|hebdo|semanal|semanais|settimanal|wekelijks",
    "month": "monthly|monat[ls]|mensu[ae]|mensa[il]|mensil|maandelijks",
    "quarter": "quarterly|quartals|trimestr(al|iel)",
    "year": "yearly|annu[ae]l|anua[il]|jahrlich|jahres[a-z]|jaarlijks",
}
MULTIPLES = {
    100: split("hundred, hundreds, hundert"),
    1000: split(
        "k, thousand, thousands, tsd, tausend, mil, mille, miles, milliers, tys, 000, 000s"
    ),
    12: split("dozen, dozens, dz, doz, dutzend"),
}
ODD_AMOUNTS = split("million, millions, mio, mln, keur, teur, kusd, cent, cents, ct, pence")

# Words that count periods, in a heading or in a label such as KW 12.
UNITS = {
    "day": split("d, day, dia, jour, tag, giorno, dag, dzien"),
    "week": split(
        "w, wk, week, cw, kw, s, sem, semana, semaine, woche, kalenderwoche, settimana, "
        "calendarweek, isoweek, yearweek, tydzien"
    ),
    "month": split("m, month, mes, mois, monat, mese, maand, miesiac, yearmonth, 月"),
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
