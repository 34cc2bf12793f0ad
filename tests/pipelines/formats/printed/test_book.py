from collections import Counter
from dataclasses import replace
from datetime import timedelta
from io import BytesIO
from random import Random

import openpyxl
import polars as pl
from lxml import html

from models.schema.platforming import PlatformAssignment
from models.schema.railway import NetworkCall, PlannedCall, Platform
from models.schema.tables import Tables
from pipelines.formats.printed.book import timetable_book
from pipelines.formats.printed.book_xlsx import book_xlsx
from pipelines.formats.printed.pages import book_html
from tests.editions import ODD_NAME, edition, tangled_edition


def tables_under(timetable, heading):
    page = html.fromstring(book_html(timetable_book(timetable)))
    (section,) = page.xpath("//section[h2=$heading]", heading=heading)
    return [
        [[cell.text_content() for cell in row] for row in table.iter("tr")]
        for table in section.iter("table")
    ]


def workbook(timetable):
    return openpyxl.load_workbook(BytesIO(book_xlsx(timetable_book(timetable))))


def test_each_direction_has_stations_down_and_trains_across():
    runs = {
        "slow": "A 1800, B 2400-2580, C 2900-2940, X ~3200, D 3720",
        "fast": "A 0, B 600-660, C ~900, X ~1100, D 1500",
        "branch": "B 120, C 420-480, E 900",
        "back": "C 0, B 300",
    }
    trains = {name: {"line_id": "R"} for name in runs}
    there, back = tables_under(edition(runs, {"fast": 60}, trains=trains), "R")
    assert there == [
        ["Train", "fast", "slow", "branch"],
        ["A", "dep", "00:01 +1", "00:30", ""],
        ["B", "arr", "00:11 +1", "00:40", ""],
        ["B", "dep", "00:12 +1", "00:43", "01:02"],
        ["C", "dep", "|", "00:49", "01:08"],
        ["D", "arr", "00:26 +1", "01:02", ""],
        ["E", "arr", "", "", "01:15"],
    ]
    assert back == [["Train", "back"], ["C", "dep", "00:00"], ["B", "arr", "00:05"]]


def test_a_circle_has_a_table_each_way_round():
    runs = {"in": "A 0, B 60, C 120, A 180", "out": "A 600, C 660, B 720, A 780"}
    tables = tables_under(edition(runs, trains={name: {"line_id": "O"} for name in runs}), "O")
    assert ["".join(row[0] for row in table[1:]) for table in tables] == ["ABCA", "ACBA"]


def test_a_departure_sheet_lists_only_trains_that_can_be_boarded():
    timetable = edition()
    assert tables_under(timetable, "Departures from A")[0][1:] == [
        ["00:05", "IC1", "IC", "D", "B", ""]
    ]
    sets_down = timetable.tables[NetworkCall].with_columns(can_board=pl.col("train_id") != "IC1")
    timetable = replace(timetable, tables=timetable.tables | Tables({NetworkCall: sets_down}))
    (sheet,) = tables_under(timetable, "Departures from B")
    assert [row[:2] for row in sheet[1:]] == [["00:03", "IC2"], ["00:22", "L1"]]
    assert ["B", "dep", "00:18s"] in tables_under(timetable, "IC")[0]


def test_a_platform_that_no_input_names_is_said_to_be_assumed():
    platform = {"station_id": "A", "platform_id": "2"}
    given = {
        PlatformAssignment: [{"train_id": "IC1", "sequence": 1, "occupation_id": 1} | platform]
    }
    assert tables_under(edition(extra=given), "Departures from A")[0][1][-1] == "2"
    assert "assumed" in timetable_book(edition(extra=given)).notes[-1]
    assert "assumed" not in timetable_book(edition(extra=given | {Platform: [platform]})).notes[-1]


def test_the_workbook_holds_every_departure_once_by_line_and_once_by_station():
    timetable = tangled_edition(Random(1))
    book, by_line, by_station = workbook(timetable), Counter(), Counter()
    for sheet in book.worksheets[1:]:
        title, _, _, *rows = sheet.values
        for row in rows:
            if row[0] == "Train":
                trains = row
            elif isinstance(row[0], timedelta):
                by_station[row[1], title[0].removeprefix("Departures from "), row[0].seconds] += 1
            elif row[1] == "dep":
                times = (
                    each for each in zip(trains[2:], row[2:], strict=True) if each[1] is not None
                )
                by_line.update((train, row[0], time.seconds % 3600) for train, time in times)
    calls = timetable.tables[PlannedCall].drop_nulls("departure_s").rows()
    planned = Counter((train, timetable.names[at], time % 3600) for train, _, at, _, time in calls)
    assert by_line == by_station == planned


def test_odd_names_stay_text_and_each_gets_its_sheet():
    names = {"A": {"name": "l"}, "B": {"name": ODD_NAME}, "D": {"name": "History"}}
    timetable = edition(stations=names)
    book = workbook(timetable)
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    linked = {
        c.value: book[c.hyperlink.location.split("'")[1]]["A1"].value for c in cells if c.hyperlink
    }
    assert (linked["L"], linked["l"]) == ("L", "Departures from l")
    assert linked[ODD_NAME[:-1] + "\ufffd"].startswith("Departures from =1+1")
    assert "History" not in book.sheetnames
    assert not html.fromstring(book_html(timetable_book(timetable))).xpath("//img")
