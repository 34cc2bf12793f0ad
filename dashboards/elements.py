"""What pages are made of. All text is escaped here, so names from the data stay text."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any, Literal, NamedTuple

import plotly.graph_objects as go
import polars as pl
import streamlit as st

from pipelines.formats.export import csv_text

Tone = Literal["good", "bad", "warning", "neutral"]

_ROW_HEIGHT = 33
_MOST_ROWS = 6000  # sent to the browser; a country has 250,000 pairs of stations


class Card(NamedTuple):
    """A figure, how it differs from what it is set against, and what it means."""

    title: str
    value: str
    explanation: str
    change: str = ""
    tone: Tone = "neutral"


class Pointer(NamedTuple):
    """A sentence, and the address of the view that tells more."""

    text: str
    address: str


class Notice(NamedTuple):
    tone: Tone
    headline: str
    lines: Iterable[str] = ()
    pointers: Iterable[Pointer] = ()
    figures: Iterable[Card] = ()


def title(text: str, chips: Iterable[tuple[str, Tone]] = (), remark: str = "") -> None:
    marks = "".join(_chip(*chip) for chip in chips)
    st.html(f'<div class="title"><h1>{escape(text)}</h1>{marks}{_quiet(remark)}</div>')


def heading(text: str, explanation: str = "") -> None:
    st.html(f'<div class="heading"><h2>{escape(text)}</h2>{_quiet(explanation)}</div>')


def remark(text: str) -> None:
    st.html(_quiet(text))


def notice(tone: Tone, headline: str, *lines: str) -> None:
    st.html(_notice(Notice(tone, headline, lines)))


def summary(verdict: Notice, *others: Notice) -> None:
    boxes = _notice(verdict, "verdict") + "".join(map(_notice, others))
    st.html(f'<div class="summary">{boxes}</div>')


def cards(figures: Iterable[Card]) -> None:
    boxes = (
        f'<div class="card"><h3>{escape(card.title)}</h3><div class="figure">'
        f'<span class="value">{escape(card.value)}</span>{_chip(card.change, card.tone)}</div>'
        f"{_quiet(card.explanation)}</div>"
        for card in figures
    )
    st.html(f'<div class="cards">{"".join(boxes)}</div>')


def notes(items: Iterable[tuple[str, Tone, str]]) -> None:
    """Sentences, each behind a label. Unlike a table's cells they wrap, and are never cut off."""
    rows = (f"<dt>{_chip(kind, tone)}</dt><dd>{escape(text)}</dd>" for kind, tone, text in items)
    st.html(f'<dl class="notes">{"".join(rows)}</dl>')


def chart(figure: go.Figure, name: str) -> None:
    """`name` is unique on its page, and names the picture when it is saved."""
    config = {
        "displaylogo": False,
        "showSendToCloud": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
        "toImageButtonOptions": {"filename": name, "scale": 2},
    }
    st.plotly_chart(figure, theme=None, config=config, key=f"chart-{name}")


def table(
    content: pl.DataFrame | pl.LazyFrame,
    name: str,
    rows: int = 10,
    widths: Mapping[str, int] | None = None,
    **options: Any,
) -> None:
    """A table that shows `rows` at a time, and a download of all of it, unrounded.

    Empty columns are not shown. Of lazy content only the rows shown are worked out at once.
    `widths` gives pixels to columns of long text, which would be cut off.
    """
    whole = content.lazy()
    frame, count = whole.head(_MOST_ROWS).collect(), whole.select(pl.len()).collect().item()
    if count:
        frame = frame.select(column for column in frame if column.count())
    looks = {column.name: _number_look(column) for column in frame if column.dtype.is_numeric()}
    looks |= {
        title: st.column_config.Column(width=width) for title, width in (widths or {}).items()
    }
    with st.container(gap="xsmall"):
        st.dataframe(
            frame,
            hide_index=True,
            column_config=looks,
            height=(min(max(frame.height, 1), rows) + 1) * _ROW_HEIGHT + 3,
            row_height=_ROW_HEIGHT,
            placeholder="",
            key=f"table-{name}",
            **options,
        )
        st.download_button(
            "Download CSV" + f" (all {count:,} rows)" * (count > _MOST_ROWS),
            lambda: csv_text(whole.collect()),
            f"{name}.csv",
            "text/csv",
            key=f"download-{name}",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
        )


def _number_look(column: pl.Series) -> Any:
    """Larger figures get fewer decimals."""
    size = column.abs()
    digits = 0 if column.dtype.is_integer() or (size >= 1000).any() else 2 - (size >= 101).any()
    return st.column_config.NumberColumn(format=f"%,.{digits}f", alignment="right")


def _chip(text: str, tone: Tone) -> str:
    return f'<span class="chip {tone}">{escape(text)}</span>' if text else ""


def _quiet(text: str) -> str:
    return f'<p class="quiet">{escape(text)}</p>' if text else ""


def _notice(content: Notice, kind: str = "") -> str:
    lines = "".join(f"<p>{escape(line)}</p>" for line in content.lines)
    items = "".join(
        f'<li>{escape(text)} <a href="{escape(address)}" target="_self">Show</a></li>'
        for text, address in content.pointers
    )
    lines += f"<ul>{items}</ul>" * bool(items)
    headline = f"<strong>{escape(content.headline)}</strong>"
    gains = "".join(
        f'<div class="{card.tone}">{_quiet(card.title)}<b>{escape(card.value)}</b>'
        f"{_quiet(card.explanation)}</div>"
        for card in content.figures
    )
    gains = f'<div class="gains">{gains}</div>' * bool(gains)
    return f'<div class="notice {content.tone} {kind}">{headline}{gains}{lines}</div>'
