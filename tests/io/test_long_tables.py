"""Past its first rows, a text table is read a block at a time. That must change nothing."""

import csv
import io
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotsizing as ls
from lotsizing.io.files.blocks import Block
from lotsizing.io.files.delimited import CsvRows
from lotsizing.io.files.sheets import SheetData, write_delimited
from lotsizing.io.tables.text.numbers import NumberReader, readings

DELIMITERS = st.sampled_from(",;\t|")
TEXTS = st.text('a1é螺?," ;\t|', max_size=4)


def batches(text, delimiter, count):
    rows = CsvRows(io.StringIO(text, newline=""), delimiter)
    return list(iter(lambda: rows.take(count), []))


def rows_in(found):
    return [(line, list(cells)) for batch in found for line, cells in batch]


def as_csv_reads(text, delimiter):
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    return list(enumerate(reader, 1))


@st.composite
def written_tables(draw):
    delimiter, width, text = draw(DELIMITERS), draw(st.integers(2, 4)), io.StringIO()
    cells = TEXTS.map(lambda cell: cell.lstrip(" "))
    csv.writer(
        text,
        delimiter=delimiter,
        quoting=draw(st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])),
        lineterminator=draw(st.sampled_from(["\n", "\r\n"])),
    ).writerows(draw(st.lists(st.tuples(*[cells] * width), min_size=1, max_size=5)))
    return text.getvalue(), delimiter


@settings(max_examples=300)
@given(written_tables(), st.integers(1, 5))
def test_a_regular_table_is_split_at_once_into_the_cells_that_csv_finds(table, count):
    found = batches(*table, count)
    assert all(isinstance(batch, Block) for batch in found)
    assert rows_in(found) == as_csv_reads(*table)


@settings(max_examples=1000)
@given(
    written_tables(),
    st.lists(st.tuples(st.integers(0, 99), st.text('" \r\n,;a\0', max_size=2), st.integers(0, 1))),
    st.integers(1, 5),
)
def test_a_damaged_table_is_read_or_refused_as_csv_does(table, edits, count):
    text, delimiter = table
    for place, added, removed in edits[:3]:
        place %= len(text) + 1
        text = text[:place] + added + text[place + removed :]
    try:
        expected = as_csv_reads(text, delimiter)
    except csv.Error:
        with pytest.raises(ValueError, match="stray quotation mark"):
            batches(text, delimiter, count)
    else:
        assert rows_in(batches(text, delimiter, count)) == expected


NUMERALS = st.from_regex(r"[0-9]{0,18}[.,]?[0-9]{0,9}", fullmatch=True) | st.text(
    "0159.,- e٣/:", max_size=6
)


@settings(max_examples=500)
@given(st.lists(NUMERALS, min_size=1, max_size=4), st.sampled_from([None, ".", ","]))
def test_numbers_read_at_once_are_those_of_the_grammar(cells, mark):
    def meaning(cell):
        found = readings(cell)
        values = {found.get(mark, math.inf)} if mark else set(found.values())
        return math.nan if not cell.strip() else values.pop() if len(values) == 1 else math.inf

    reader = NumberReader(mark, has_comma_delimiter=False)
    assert list(map(repr, reader.cells(cells).tolist())) == list(map(repr, map(meaning, cells)))
    if not mark:
        certain = [found for found in map(readings, cells) if len(found) == 1]
        assert reader.proven_marks == {mark for found in certain for mark in found}


def long_table(changes=()):
    """2,000 periods with a demand of t + 0.5. Period t is in row t + 1."""
    lines = {t: f"bolt;{t};{t},5" for t in range(1, 2001)} | dict(changes)
    return "\r\n".join(["item;period;demand", *lines.values(), ""])


@pytest.mark.parametrize(
    ("line", "demand"),
    [
        ("bolt;1700;1.250", 1250),
        ("bolt;1700;1,250", 1.25),
        ('"bolt";"1700"; "7,25"', 7.25),
        ("bolt;1700;   33,333333333333336 ", 100 / 3),
        ("bolt;1700;0,0166666666666667", 0.0166666666666667),
        ("bolt;1700;-", 0),
        ("\r\nbolt;1700;4;;", 4),
        ('bolt;1700;"4\n"', 4),
    ],
)
def test_an_unusual_line_far_down_is_read_as_it_would_be_at_the_top(save, line, demand):
    expected = [demand if t == 1700 else t + 0.5 for t in range(1, 2001)]
    assert ls.read(save(long_table({1700: line}))).demand.tolist() == expected


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("bolt;1700;12x", "C1701.*not a number"),
        ("bolt;1700;", "C1701.*blank"),
        ("bolt;1700;1;200", "D1701.*no heading"),
        ('bolt;1700;"1"2', "row 1701 has a stray quotation mark"),
        (f"bolt;1700;{'1' * 200_000}", "row 1701 has .* a huge cell"),
    ],
    ids=["text", "blank", "overlong", "quotes", "huge"],
)
def test_a_fault_far_down_names_its_place(save, line, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        ls.read(save(long_table({1700: line})))


def test_regular_lines_are_not_parsed_one_by_one(save, monkeypatch):
    parsed, reader = [], csv.reader
    monkeypatch.setattr(
        csv, "reader", lambda *a, **k: (parsed.append(row) or row for row in reader(*a, **k))
    )
    assert ls.read(save(long_table())).n_periods == 2000
    periods = {cell for row in parsed for cell in row}
    assert "1" in periods
    assert "1700" not in periods


def test_a_total_far_down_is_no_period(save):
    with pytest.warns(ls.InputWarning, match="skipped the total at A1702"):
        instance = ls.read(save(long_table({1700: "bolt;1700;1\r\nTotal;;99"})))
    assert instance.n_periods == 2000


@given(st.lists(st.tuples(TEXTS | st.just("a\r\nb"), st.floats(0, 1e20)), min_size=1), DELIMITERS)
def test_written_cells_are_those_that_csv_reads(folder, rows, delimiter):
    rows = [(f"x{text}", number) for text, number in rows]
    table = SheetData("", ["text", "number"], [list(zip(*rows, strict=True))])
    write_delimited(folder / "out.csv", delimiter, [table])
    _, *found = as_csv_reads((folder / "out.csv").read_bytes().decode("utf-8-sig"), delimiter)
    assert [(text, float(number)) for _, (text, number) in found] == rows
