"""A last look at the options that a fault offers, so that each works when it is pasted."""

import re
from collections.abc import Sequence
from itertools import chain

from lotsizing.io.tables.advice import Arguments, revised
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.schemas import Schema
from lotsizing.model.faults import Fault


def revised_for(tables: Sequence[Table], fault: Fault, schema: Schema | None = None) -> Fault:
    """Name the kind where another table has the heading too, and drop what was given already.

    `schema` is that of the fault's table, if that is not among the `tables`.
    """
    options = tables[0].options
    own = None if schema else next((x for x in tables if x.origin.name() == fault.table), None)
    schema = own.schema if own else schema

    def scoped(flag: str, value: str) -> str:
        text = {
            "--column": value.partition("=")[2],
            "--ignore": value,
            "--where": re.split("!?=", value)[0],
        }.get(flag)
        if text is None or schema is None:
            return value
        having = [x for x in tables if any(map(x.titled, (text, *text.split("+"))))]
        is_its = own in having if own else flag == "--column"
        name = value.partition("=")[0] if flag == "--column" else ""
        # An item's key is the same in all the tables, and so is a method's field.
        is_shared = name == "item" or ":" in name
        return (
            f"{schema.name}:{value}"
            if is_its and not is_shared and any(x is not own for x in having)
            else value
        )

    def revise(arguments: Arguments) -> Arguments:
        if len(arguments) % 2:
            is_given = arguments[0] in options.given()
            return () if is_given else arguments
        pairs = [
            (flag, scoped(flag, value))
            for flag, value in zip(arguments[::2], arguments[1::2], strict=True)
        ]
        return () if all(options.has(*pair) for pair in pairs) else tuple(chain(*pairs))

    return revised(fault, revise)
