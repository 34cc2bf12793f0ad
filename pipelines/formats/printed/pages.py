"""HTML pages from the templates beside this file. Everything put into one is escaped."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from models.wording import clock
from pipelines.formats.printed.book import Book
from pipelines.formats.printed.words import shift

_TRAINS_ACROSS = 10
"""What fits across an A4 page; times with seconds need a third more room."""


def page(template: str, **values: object) -> str:
    return _templates().get_template(template).render(values)


def book_html(book: Book) -> str:
    """Each line starts a page when printed, and a departure sheet is not split if it fits one."""
    has_seconds = any(each.time_s % 60 for sheet in book.stations.values() for each in sheet)
    across = _TRAINS_ACROSS * 3 // 4 if has_seconds else _TRAINS_ACROSS
    return page("book.html", book=book, across=across)


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(clock=clock, shift=shift)
    return environment
