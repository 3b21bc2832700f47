"""The page of a comparison."""

from markupsafe import Markup

from lotsizing import __version__
from lotsizing.planning.comparison import Comparison, notes_on, table_of
from lotsizing.report.page.render import _asset, _environment


def page_of(rows: Comparison) -> str:
    """A card for each scenario."""
    header, cells = table_of(rows)
    context = {"header": header, "rows": cells, "notes": notes_on(rows), "version": __version__}
    template = _environment().get_template("comparison.html")
    return template.render(context, style=Markup(_asset("page.css")))
