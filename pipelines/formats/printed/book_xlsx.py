"""The timetable book as a workbook: contents, then a sheet for each line and each station.

Times are a spreadsheet's own, so that they can be calculated with. Names are always text.
"""

import re
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook

from pipelines.formats.printed.book import Book, Departure, LineTable, Time
from pipelines.formats.printed.svg import MARKER, QUIET
from pipelines.formats.printed.words import printable
from pipelines.formats.spreadsheet import free_sheet_name

_DAY_S, _A4 = 86400, 9
_DEPARTURE_COLUMNS = {"Leaves": 9, "Train": 14, "Line": 30, "To": 26, "Via": 60, "Platform": 9}


def book_xlsx(book: Book) -> bytes:
    file = BytesIO()
    with Workbook(file, {"in_memory": True}) as workbook:
        writer = _Writer(workbook, book)
        contents = writer.sheet("Contents", "Timetable book")
        contents.set_column(0, 1, 55)
        for row, note in enumerate(book.notes, 2):
            writer.text(contents, row, 0, note)
        top = len(book.notes) + 3
        for column, heading in enumerate(("Lines", "Stations")):
            writer.text(contents, top, column, heading, bold=True, bottom=1)
        sheets = (
            {line: writer.line(line, tables) for line, tables in book.lines.items()},
            {name: writer.station(name, sheet) for name, sheet in book.stations.items()},
        )
        for column, named in enumerate(sheets):
            for row, (name, sheet) in enumerate(named.items(), top + 1):
                contents.write_url(
                    row, column, f"internal:'{sheet.name}'!A1", string=printable(name)
                )
    return file.getvalue()


class _Writer:
    def __init__(self, workbook: Workbook, book: Book) -> None:
        self.workbook, self.book = workbook, book
        self.taken = {"history"}  # Excel keeps that name for itself
        self.formats: dict[tuple[Any, ...], Any] = {}

    def sheet(self, name: str, title: str) -> Any:
        allowed = re.sub(r"[\[\]:*?/\\'!#\s]+", " ", printable(name)).strip() or "Sheet"
        sheet = self.workbook.add_worksheet(free_sheet_name(allowed, self.taken))
        self.taken.add(sheet.name.lower())
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.hide_gridlines(2)
        self.text(sheet, 0, 0, title, bold=True, font_size=14)
        self.text(sheet, 1, 0, self.book.subtitle, font_color=QUIET)
        return sheet

    def line(self, line: str, tables: list[LineTable]) -> Any:
        sheet, top = self.sheet(line, line), 3
        trains = max(len(table.trains) for table in tables)
        longest = max(len(train) for table in tables for train in table.trains)
        sheet.set_column(0, 0, 32)
        sheet.set_column(1, 1, 4)
        sheet.set_column(2, 1 + trains, min(max(longest + 2, 10), 24))
        sheet.freeze_panes(0, 2)
        if trains > 8:
            sheet.set_landscape()
        for table in tables:
            self.text(sheet, top, 0, table.direction, bold=True)
            for column, heading in enumerate(["Train", "", *table.trains]):
                align = "center" if column else "left"
                self.text(sheet, top + 1, column, heading, bold=True, bottom=1, align=align)
            for row, (station, event, times) in enumerate(table.rows, top + 2):
                self.text(sheet, row, 0, station)
                self.text(sheet, row, 1, event, font_color=QUIET)
                for column, time in enumerate(times, 2):
                    if time is not None:
                        self._time(sheet, row, column, time)
            top += len(table.rows) + 3
        return sheet

    def station(self, name: str, departures: list[Departure]) -> Any:
        sheet = self.sheet(name, f"Departures from {name}")
        columns = _DEPARTURE_COLUMNS | ({"Later by (min)": 14} if self.book.set_against else {})
        sheet.set_landscape()
        sheet.freeze_panes(4, 0)
        sheet.repeat_rows(3)
        for column, (heading, width) in enumerate(columns.items()):
            sheet.set_column(column, column, width)
            self.text(sheet, 3, column, heading, bold=True, bottom=1)
        for row, (time_s, shift_s, *texts, _) in enumerate(departures, 4):
            self._time(sheet, row, 0, Time(time_s, shift_s))
            for column, text in enumerate(texts, 1):
                self.text(sheet, row, column, text, shrink=True)
            if shift_s:
                sheet.write_number(row, len(columns) - 1, round(shift_s / 60, 2))
        return sheet

    def text(self, sheet: Any, row: int, column: int, text: str, **look: Any) -> None:
        sheet.write_string(row, column, printable(text), self._format(**look))

    def _time(self, sheet: Any, row: int, column: int, time: Time) -> None:
        if time.time_s is None:
            self.text(sheet, row, column, "|", align="center")
            return
        shape = "[hh]:mm" + ":ss" * bool(time.time_s % 60) + f'"{time.rule}"' * bool(time.rule)
        marked = {"bg_color": MARKER} if time.shift_s else {}
        look = self._format(num_format=shape, align="center", **marked)
        sheet.write_number(row, column, time.time_s / _DAY_S, look)

    def _format(self, **look: Any) -> Any:
        if (key := tuple(look.items())) not in self.formats:
            self.formats[key] = self.workbook.add_format(look)
        return self.formats[key]
