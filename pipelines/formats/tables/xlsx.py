"""Two things that an xlsx file knows and the workbook reader does not tell."""

import re
import zipfile
from html import unescape
from pathlib import Path

_SHEETS = "xl/worksheets/"
_CELL = rb'<c r="([A-Z]+)(\d+)"'
_ERROR = re.compile(_CELL + rb'[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)</v>')
_UNCALCULATED = re.compile(
    _CELL + rb'(?![^>]*t="str")[^>]*><f[^>]*>([^<]+)</f>(?:<v ?/>|<v></v>)?</c>'
)


def largest_extent(path: Path) -> int:
    """The most cells that a sheet spans. One stray cell far away makes them billions."""
    if not zipfile.is_zipfile(path):
        return 0
    extents = [0]
    with zipfile.ZipFile(path) as archive:
        for name in filter(lambda name: name.startswith(_SHEETS), archive.namelist()):
            with archive.open(name) as sheet:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4000))
            if corner:
                extents.append(_column_number(corner[1]) * int(corner[2]))
    return max(extents)


def failed_formulas(path: Path, sheet: str) -> dict[tuple[int, int], str]:
    """By row and column, the errors and the formulas without a result. Both would read as empty."""
    if path.suffix.lower() == ".xlsb" or not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        link = _attribute(archive, "xl/workbook.xml", "name", sheet, "r:id")
        target = _attribute(archive, "xl/_rels/workbook.xml.rels", "Id", link, "Target")
        name = _SHEETS + target.rpartition("/")[2]
        cells = archive.read(name) if name in archive.namelist() else b""
    return {
        (int(row), _column_number(letters)): prefix + unescape(text.decode(errors="replace"))
        for prefix, pattern, sign in (("", _ERROR, b't="e"'), ("=", _UNCALCULATED, b"</f>"))
        if sign in cells
        for letters, row, text in pattern.findall(cells)
    }


def _attribute(archive: zipfile.ZipFile, part: str, key: str, value: str, wanted: str) -> str:
    """The attribute `wanted` of the element whose `key` has this value; empty if there is none."""
    text = archive.read(part).decode(errors="replace") if part in archive.namelist() else ""
    for element in re.findall(r"<[^<]+", text):
        attributes = {
            name: unescape(given) for name, given in re.findall(r'([\w:]+)="(.*?)"', element)
        }
        if attributes.get(key) == value and wanted in attributes:
            return attributes[wanted]
    return ""


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
