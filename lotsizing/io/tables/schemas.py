"""The kinds of table. Up to the build, the pipeline tells them apart by what is declared here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from lotsizing.io.tables.names import OWN, OWN_LABELS, POSITION, USUAL, USUAL_LABELS
from lotsizing.model.fields import INSTANCE_FIELDS, RESOURCE_FIELDS, Field


@dataclass(frozen=True, eq=False, kw_only=True)
class Schema:
    """What the rows of one kind of table stand for, and which columns it has."""

    name: str  # as in `--with NAME=FILE`, and as the name of a sheet
    subject: str  # the heading that a message asks for, if no table is found

    key: str = "item"  # the label that says whose a row is
    labels: tuple[str, ...] = ()  # the others that tell rows apart: period, method or measure
    fields: tuple[str, ...]
    required: tuple[str, ...] = ()  # the labels and fields that must have a column
    across: str | None = None  # what a wide table's columns of periods hold, if it may be wide
    # What a second row with the same key and labels means.
    repeats: Literal["error", "summed", "summed in buckets"] = "error"
    # Which skipped columns are errors: none, those that resemble a field, or also any with numbers.
    skipping: Literal["free", "checked", "strict"] = "checked"

    is_main: bool = False  # it lists the items and the periods, and the others are joined to it
    may_be_empty: bool = False
    has_past_due: bool = False  # a period such as "Past due" stands before the first
    takes_options: bool = True  # --column, --ignore and --fill-down apply to it
    sheet_option: str = "--sheet"

    marks: tuple[str, ...]  # a row with one of these may hold the headings
    sure_marks: tuple[set[str], ...] = ()  # a row with all of one set does
    # The headings that are recognised, whether or not they are read.
    known_fields: Mapping[str, Field] = field(default_factory=lambda: INSTANCE_FIELDS)
    known_labels: tuple[str, ...] = (*OWN_LABELS, *USUAL_LABELS, "method")
    # Headings of this kind alone: the field or label, its rank (see `names`), and its names.
    headings: tuple[tuple[str, int, str], ...] = ()
    # Patterns for headings that may be one of its fields, where skipping is strict.
    hints: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def takes(self, word: str) -> bool:
        """Whether a usual name or --column can give a heading this meaning.

        Nearly every table has a "quantity", so that is the demand only where demand is read.
        """
        is_known = word in self.known_fields or word in self.known_labels
        return is_known and (word != "demand" or word in self.fields)


_BESIDE_DEMAND = tuple(name for name in INSTANCE_FIELDS if name not in ("demand", "name"))

DEMAND = Schema(
    name="demand",
    subject="demand",
    labels=("period", "measure"),
    fields=tuple(INSTANCE_FIELDS),
    across="demand",
    repeats="summed in buckets",
    is_main=True,
    has_past_due=True,
    marks=("demand",),
    headings=(("position", OWN, POSITION),),
)
ITEMS = Schema(
    name="items",
    subject="item",
    fields=_BESIDE_DEMAND,
    required=("item",),
    marks=tuple(INSTANCE_FIELDS),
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
    labels=("period",),
    fields=("receipts",),
    required=("item", "period", "receipts"),
    repeats="summed",
    skipping="free",
    may_be_empty=True,
    has_past_due=True,
    marks=("receipts", "period"),
    headings=(
        ("receipts", USUAL, "quantity, qty, open quantity, open qty, order quantity, order qty"),
        ("receipts", USUAL, "cantidad, quantidade, quantite, menge, quantita"),
        ("period", USUAL, "arrival, arrival date, receipt date, eta"),
    ),
)
RESOURCES = Schema(
    name="resources",
    subject="capacity",
    key="resource",
    labels=("period", "measure"),
    fields=(*RESOURCE_FIELDS, "name", "description"),  # the last two are the plant's
    required=("capacity",),
    across="capacity",
    skipping="strict",  # any number, such as shifts or an efficiency, may change the capacity
    marks=("capacity",),
    known_fields=RESOURCE_FIELDS,
    known_labels=("resource", "period", "year", "measure"),
    headings=(
        ("name", OWN, "plant name"),
        ("description", OWN, "plant description"),
        ("resource", 2 * USUAL, "name"),  # only if no other heading names the resources
    ),
    hints={
        "over ?time|ot|extra": ("overtime_cost", "max_overtime"),
        "capacit[a-z]*": ("capacity",),
    },
)
# A plan's columns depend on its item's methods, so `io/plan_layouts` maps them.
PLAN = Schema(
    name="plan",
    subject="production",
    labels=("period", "method"),
    fields=("production",),
    takes_options=False,
    sheet_option="--plan-sheet",
    marks=("production",),
    # The rows below such headings name methods, which would otherwise pass for headings of lots.
    sure_marks=({"method", "item"}, {"method", "production"}),
    headings=(
        ("production", OWN, "production, lot, lots, quantity, qty, lot size, planned quantity"),
    ),
)

# The kinds that `--with` and a workbook's sheets can join to the demand.
JOINED = {schema.name: schema for schema in (ITEMS, METHODS, RECEIPTS, RESOURCES)}
