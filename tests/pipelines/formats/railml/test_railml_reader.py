from datetime import date
from functools import cache

import pytest

from models.problems import InputError
from models.schema.controls import Coupling, GuaranteedTransfer
from models.schema.railway import Call, Section, Station, Train
from models.settings import Settings
from pipelines.formats.importing.dated.options import ImportOptions
from pipelines.formats.railml.reader import read_railml
from tests.feeds import notes_of, runs_of
from tests.shared_data import DATA, needs_shared
from tests.xml_samples import EPIP, RAILML, edited, read


@cache
def tables_of(path=RAILML, **choices):
    return read(read_railml, path, **choices).tables


def test_parts_join_to_trains_and_missing_times_are_estimated():
    assert runs_of(tables_of()) == {
        "11": "A 0, ~B 5, C 10.5/13, D 20",
        "21": "A 0, ~B 5, C 10.5/16, E 24",
        "12": "D 30, C 37/38, ~B 43, A 48",
        "600": "B 30, C 36/45, E 53",
    }
    notes = notes_of(tables_of())
    assert [notes[n]["rows"] for n in ("one-sided stops", "open ends", "blank times")] == [1, 1, 1]
    assert "1 by bus" in notes["other routes"]["message"]


def test_parts_in_one_sequence_of_an_operational_train_are_coupled():
    (coupling,) = tables_of()[Coupling].rows()
    assert (set(coupling[:2]), coupling[2:]) == ({"11", "21"}, ("A", "C"))


def test_points_go_by_their_code_and_only_degrees_are_coordinates():
    stations = tables_of()[Station].select("station_id", "name", "latitude").rows()
    assert stations[:3] == [("A", "Altstätten", 47.1), ("B", "Block", None), ("C", "Cham", None)]


def test_minimum_times_platforms_and_boarding_rules_are_taken():
    calls = tables_of()[Call]
    front = calls.filter(train_id="11")
    assert front["min_ride_s"].to_list() == [None, 270, 330, 420]
    assert front["platform_id"].to_list() == ["3", None, "2", None]
    assert front.filter(station_id="C")["min_dwell_s"].item() == 120
    rules = calls.filter(station_id="C").select("train_id", "stops", "can_board", "can_alight")
    assert set(rules.rows()) >= {("21", True, False, True), ("600", True, False, False)}


def test_tracks_come_from_a_macroscopic_model_or_from_what_trains_name():
    sections = {
        "".join(sorted(row[:2])): row[2:]
        for row in tables_of()[Section][
            "from_station_id", "to_station_id", "length_km", "tracks"
        ].rows()
    }
    assert (sections["AB"], sections["CD"]) == ((5.2, 2), (9, 1))
    assert tables_of()[Call].filter(train_id="12")["track"].to_list()[1::2] == [1, 2]


def test_a_rostering_is_a_turn_and_a_connection_a_guaranteed_transfer():
    trains = {row["train_id"]: row for row in tables_of()[Train].iter_rows(named=True)}
    taken = [
        trains["11"][n] for n in ("turns_into", "min_turn_s", "length_m", "line_id", "category")
    ]
    assert taken == ["12", 420, 150, "RE1", "RE"]
    assert trains["600"]["freight"]
    assert tables_of()[GuaranteedTransfer].rows() == [("C", "11", "12", 120, 1800)]


@pytest.mark.parametrize(("day", "runs"), [(16, False), (18, True), (19, False), (21, True)])
def test_weekdays_holidays_and_special_services_decide_the_dates(day, runs):
    if runs:
        assert runs_of(tables_of(day=day)).keys() == {"11", "12", "21"}
    else:
        with pytest.raises(InputError, match="No train runs on"):
            tables_of(day=day)


def test_a_part_after_midnight_stays_with_its_train(tmp_path):
    expected = {"99": "E 55, C 63/65, D 72"}
    assert runs_of(tables_of(hour=23)) == expected
    offset = edited(RAILML, tmp_path, ('bitMask="0010000"', 'bitMask="0100000" dayOffset="1"'))
    assert runs_of(tables_of(offset, hour=23)) == expected


def test_a_file_without_dates_goes_by_the_day_of_the_week(tmp_path):
    path = edited(
        RAILML,
        tmp_path,
        (' startDate="2026-03-16" endDate="2026-03-22"', ""),
        ('<specialService type="include" singleDate="2026-03-21"/>', ""),
        ('bitMask="0100000"/>', '><operatingDay operatingCode="0000010"/></operatingPeriod>'),
    )
    assert runs_of(tables_of(path, day=None)).keys() == {"11", "12", "21"}
    assert runs_of(tables_of(path, day=28)).keys() == {"600"}


def test_the_infrastructure_may_stand_in_a_file_of_its_own(tmp_path):
    text = RAILML.read_text(encoding="utf-8")
    built = text[text.index("<infrastructure") : text.index("<rollingstock")]
    (tmp_path / "built.xml").write_text(built, encoding="utf-8")
    rest = edited(RAILML, tmp_path, (built, ""))
    with pytest.raises(InputError, match=r"row \d+: No ocp has the id 'a'.*give the file"):
        read(read_railml, rest)
    assert runs_of(tables_of(tmp_path)) == runs_of(tables_of())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (('version="2.2"', 'version="3.2"'), "It is railML 3.2, and only railML 2 is read"),
        (('/2013" version="2.2"', '/3.1"'), "It is railML 3,"),
        (('ref="rear2"', 'ref="gone"'), "No trainPart has the id 'gone'"),
        (('id="rear1"', 'id="front1"'), "earlier trainPart has the id 'front1'"),
        (('"1111100"', '"11111"'), "no operatingCode"),
        (("PT4M30S", "4:30"), "runTimes/@minimalTime '4:30' cannot be read"),
    ],
)
def test_a_faulty_file_is_refused_with_the_place(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        read(read_railml, edited(RAILML, tmp_path, change))


def test_a_netex_file_is_pointed_to_its_own_command():
    with pytest.raises(InputError, match="import netex"):
        read(read_railml, EPIP)


@needs_shared
def test_no_train_point_or_call_of_the_opentrack_sample_is_lost():
    path = DATA / "raw" / "railml" / "opentrack-timetable-2.2.railml"
    options = ImportOptions(date(2026, 3, 17), start_s=6 * 3600)
    tables = read_railml([path], options, Settings(period_s=4 * 3600)).tables
    assert [tables[table].height for table in (Train, Station, Call)] == [50, 32, 738]
    assert notes_of(tables)["unused points"]["rows"] == 3
    assert "Dübendorf" in tables[Station]["name"]
