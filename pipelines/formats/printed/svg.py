"""Drawings as SVG. Elements are built as a tree, so a name from the data is only ever text."""

import textwrap
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from pipelines.formats.printed.words import printable

# Okabe and Ito's colours, as on the dashboard; darker where they have to carry small text.
INK, QUIET, WASH = "#1B2733", "#5B6773", "#EEF1F4"
BLUE, GREEN, ORANGE, VERMILION = "#0072B2", "#007F5C", "#A87400", "#C24E00"
RED, PURPLE, SKY, MARKER = "#B3122B", "#A8487F", "#2C93CC", "#FFF3B0"

MARGIN = 16
_HEADING_HEIGHT, _NOTE_SIZE, _NOTE_HEIGHT, _NARROWEST = 52, 12, 17, 720
_HELVETICA_DIGIT = 0.556  # its width, as a share of the font's size
_WIDTHS = {" .,:;·'|!ijlftrI()/-\N{PRIME}": 0.33, "mwMW@%…": 0.92}


class Drawing(NamedTuple):
    """A complete SVG document and its size in pixels. A notebook shows it."""

    title: str
    svg: str
    width: int
    height: int

    def _repr_svg_(self) -> str:
        return self.svg


def add(parent: Element, tag: str, text: str | None = None, **attributes: object) -> Element:
    """A new last child. `font_size` stands for `font-size`, and `class_` for `class`."""
    values = {
        name.rstrip("_").replace("_", "-"): (
            f"{value:.1f}".removesuffix(".0") if isinstance(value, float) else str(value)
        )
        for name, value in attributes.items()
    }
    element = SubElement(parent, tag, values)
    element.text = text and printable(text)
    return element


def text_width(text: str, size: float) -> float:
    """An estimate on the generous side, as the reader's font is not known."""
    return size * sum(map(_letter_width, text))


def framed(
    title: str, subtitle: str, body: Element, size: tuple[float, float], notes: Iterable[str]
) -> Drawing:
    """The body, whose top left corner is at (0, 0), under a heading and above its notes."""
    inner = max(size[0], _NARROWEST, text_width(title, 20), text_width(subtitle, 13))
    letters = int(min(inner, 2 * _NARROWEST) / (0.52 * _NOTE_SIZE))
    lines = [line for note in notes for line in textwrap.wrap(note, letters)]
    bottom = MARGIN + _HEADING_HEIGHT + size[1] + MARGIN
    width, height = round(inner + 2 * MARGIN), round(bottom + len(lines) * _NOTE_HEIGHT + MARGIN)
    root = add(
        Element("document"),
        "svg",
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width} {height}",
        width=width,
        height=height,
        font_family="Helvetica, Arial, sans-serif",
        style=f"font-size-adjust: ch-width {_HELVETICA_DIGIT}",  # a wider stand-in would overlap
        fill=INK,
    )
    add(root, "rect", width=width, height=height, fill="white")
    add(root, "text", title, x=MARGIN, y=MARGIN + 16, font_size=19, font_weight="bold")
    add(root, "text", subtitle, x=MARGIN, y=MARGIN + 35, font_size=13, fill=QUIET)
    add(root, "g", transform=f"translate({MARGIN} {MARGIN + _HEADING_HEIGHT})").append(body)
    for row, line in enumerate(lines, 1):
        y = bottom + row * _NOTE_HEIGHT - 4
        add(root, "text", line, x=MARGIN, y=y, font_size=_NOTE_SIZE, fill=QUIET)
    return Drawing(title, tostring(root, encoding="unicode"), width, height)


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    usual = 0.73 if letter.isupper() else 0.58
    return next((width for letters, width in _WIDTHS.items() if letter in letters), usual)
