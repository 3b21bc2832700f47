"""What `lotsizing inspect` shows of the tables."""

from dataclasses import dataclass, field

from lotsizing.io.tables.columns.parts import Columns
from lotsizing.io.tables.locate.sheets import Finder
from lotsizing.io.tables.locate.sources import Located
from lotsizing.io.tables.text.headings import Heading


@dataclass
class Summary:
    """What each heading of each table was taken for, as far as the reading came."""

    tables: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    sheets: list[tuple[str, str]] = field(default_factory=list)

    def add_sheets(self, finder: Finder, located: Located) -> None:
        """Note what each sheet of a workbook was taken for."""
        for sheet in finder.book.sheets if finder.source.kind == "workbook" else ():
            kind = located.sheets.get(
                sheet.title, "not used" if sheet in located.other_sheets else "ignored"
            )
            self.sheets.append(
                (
                    sheet.title,
                    kind if sheet.is_visible or sheet.title in located.sheets else "hidden",
                )
            )

    def add(self, columns: Columns) -> None:
        """Note a table's columns and measures, in place of what was known of it before."""
        table, parts, wide = columns.table, columns.parts(), columns.wide
        later = set(wide[1:])
        rows = [
            (table.title(k), parts.get(k, _unused(each)))
            for k, each in enumerate(table.headings)
            if (each.text or k in parts) and k not in later
        ]
        if len(wide) > 1:
            span = f"{table.title(wide[0])} to {table.title(wide[-1])}"
            rows[rows.index((table.title(wide[0]), parts[wide[0]]))] = span, "periods"
        rows += [(f"rows of {each.text}", part) for each, part in columns.measures_taken()]
        rows += [(f"rows of {each.text}", _unused(each)) for each in columns.measures.unused]
        self.tables[f"{table.schema.name}: {table.origin.name() or table.origin.source}"] = rows


def _unused(heading: Heading) -> str:
    return "ignored" if heading.is_ignored else "skipped"
