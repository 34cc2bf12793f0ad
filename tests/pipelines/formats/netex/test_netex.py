from datetime import date
from functools import cache

import pytest

from models.problems import InputError
from models.schema.aliases import StationAlias
from models.schema.controls import Coupling, GuaranteedTransfer
from models.schema.railway import Call, Section, Station, Train
from models.settings import Settings
from pipelines.formats.importing.dated.options import ImportOptions
from pipelines.formats.netex.reader import read_netex
from tests.feeds import notes_of, runs_of
from tests.shared_data import DATA, needs_shared
from tests.xml_samples import EPIP, NORDIC, edited, read

LINE, SHARED, STOPS = (NORDIC / n for n in ("TOG_line_R1.xml", "_TOG_shared_data.xml", "stops.xml"))
REAL = DATA / "raw" / "netex"


@cache
def tables_of(*paths, **choices):
    return read(read_netex, *paths, **choices).tables


def runs(*paths, **choices):
    found = runs_of(tables_of(*paths, **choices))
    for prefix in "NSR:StopPlace:", "TOG:ScheduledStopPoint:", "EU:Stop:":
        found = {train: run.replace(prefix, "") for train, run in found.items()}
    return found


def test_journeys_run_by_their_passing_times_and_a_seated_interchange_joins_two():
    assert runs(NORDIC) == {
        "101": "A 0, B 10/11, C 20/22, D1 30",
        "102": "C 26, B 35/36, A 45",
        "103": "A 52, B 62/63, C 72",
    }


def test_the_order_of_the_files_does_not_matter():
    assert runs(STOPS, SHARED, LINE) == runs(NORDIC)


def test_quays_are_platforms_and_the_pattern_says_who_may_board():
    calls = tables_of(NORDIC)[Call]
    assert calls.filter(train_id="101")["platform_id"].to_list() == ["1", "1", "1", None]
    middle = calls.filter(station_id="NSR:StopPlace:B").sort("train_id")
    assert middle["platform_id", "can_board", "can_alight"].rows()[:2] == [
        ("1", True, False),
        ("2", False, True),
    ]


def test_stations_come_from_the_register_and_what_it_lacks_is_named():
    tables = tables_of(NORDIC)
    stations = tables[Station].select("name", "latitude").rows()
    assert stations == [("Åby", 60), ("Berg", 60.1), ("Carlsvik", 60.2), ("Dal", None)]
    assert "stop places of Dal" in notes_of(tables)["stop register"]["message"]
    assert dict(tables[StationAlias].select("alias", "station_id").rows()).items() >= {
        ("NSR:StopPlace:hub", "NSR:StopPlace:A"),
        ("NSR:Quay:B2", "NSR:StopPlace:B"),
    }
    assert tables[Section].filter(from_station_id="NSR:StopPlace:A")["length_km"].item() == 12.5


def test_a_guaranteed_interchange_binds_two_trains_and_a_block_is_a_turn():
    tables = tables_of(NORDIC)
    bound = tables[GuaranteedTransfer].select("from_train_id", "to_train_id", "max_transfer_s")
    assert bound.rows() == [("101", "102", 360)]
    assert notes_of(tables)["interchanges"]["rows"] == 1
    assert tables[Train].filter(train_id="102")["turns_into"].item() == "103"


def test_a_block_holds_only_on_its_own_days(tmp_path):
    sooner = ("<DepartureTime>07:52:00", "<DepartureTime>07:47:00")  # too soon for a guessed turn
    for validity, expected in (
        ("", "103"),
        ("<ValidBetween><ToDate>2026-03-16</ToDate></ValidBetween>", "101"),
    ):
        block = '<Block id="TOG:Block:1">'
        line = edited(LINE, tmp_path, sooner, (block, block + validity))
        trains = read(read_netex, line, SHARED, STOPS).tables[Train]
        assert trains.filter(train_id="102")["turns_into"].item() == expected


def test_a_journeys_mode_wins_over_its_lines_and_buses_are_counted():
    assert "1 by bus" in notes_of(tables_of(NORDIC))["other routes"]["message"]
    assert "1 by bus" in notes_of(tables_of(EPIP))["other routes"]["message"]
    assert "9541" in runs(EPIP)
    buses = read(read_netex, NORDIC, extra={"modes": ["bus"]}).tables
    assert buses[Train]["train_id"].to_list() == ["901"]


def test_dated_journeys_and_single_dates_add_and_remove_days():
    assert runs(NORDIC, day=18).keys() == runs(NORDIC, day=21).keys() == {"101", "102"}
    for day in 19, 22:
        with pytest.raises(InputError, match=r"No train .* 2026-03-"):
            runs(NORDIC, day=day)


def test_day_offsets_carry_a_journey_past_midnight():
    assert runs(NORDIC, hour=23) == {"199": "A 50, B 60/61, C 70"}
    assert runs(NORDIC, day=19, hour=0) == {"100": "C 20, B 29/30, A 39"}


def test_of_a_day_too_large_to_hold_the_trains_near_the_period_are_kept(monkeypatch):
    monkeypatch.setattr("pipelines.formats.netex.selection.MOST_CALLS", 11)
    tables = read(read_netex, NORDIC).tables
    assert runs_of(tables) == runs_of(tables_of(NORDIC))
    assert "2 furthest from the period" in notes_of(tables)["other routes"]["message"]


def test_without_a_date_a_typical_one_is_taken_and_the_operator_goes_by_name():
    result = read(read_netex, NORDIC, day=None, agencies=("Toget",))
    assert (result.facts["date"], result.facts["trains"]) == (date(2026, 3, 3), 2)
    assert result.settings["gtfs"]["agency_timezone"] == "Europe/Oslo"


def test_the_european_profile_as_germany_and_italy_write_it():
    """Day bits win over weekdays, and the pattern's order over that of the passing times."""
    assert runs(EPIP) == {"4711": "A 5, B 15/16, C 25", "9541": "C 35, B 44/45, A 55"}
    assert runs(EPIP, day=19).keys() == {"4711"}
    tables = tables_of(EPIP)
    stations = tables[Station].select("name", "latitude", "min_transfer_s").rows()
    assert stations == [("Altdorf", 60, None), ("Bergen Hbf", 60.1, 300), ("Città", 60.2, None)]
    assert tables[Call].drop_nulls("platform_id")["platform_id"].to_list() == ["1", "2"]
    assert tables[Train].filter(train_id="4711")["line_id", "category"].row(0) == ("RE 7", "RE")


def test_stop_places_with_one_national_id_are_one_station(tmp_path):
    path = edited(EPIP, tmp_path, ('<ParentSiteRef ref="B"/>', ""))
    assert read(read_netex, path).tables[Station].height == 3


def test_run_times_headway_groups_and_calls_time_a_journey_too():
    assert runs(EPIP, hour=9) == {
        "U1-0900": "A 0, B 8/8.5, C 16.5",
        "U1-0930": "A 30, B 38/38.5, C 46.5",
    }
    assert runs(EPIP, hour=10) == {"55": "C 0, B 9/10, A 20"}
    assert not tables_of(EPIP, hour=10)[Call].filter(station_id="B")["can_board"].item()


def test_coupled_journeys_are_a_coupling(tmp_path):
    text = EPIP.read_text(encoding="utf-8")
    start = text.index('<ServiceJourney id="EU:Journey:1">')
    first = text[start : text.index('<ServiceJourney id="EU:Journey:2">')]
    twin = first.replace("Journey:1", "Journey:9").replace("004711", "4811")
    twin = twin.replace(
        "<passingTimes>",
        '<LineRef ref="EU:Line:2"/><TransportMode>rail</TransportMode><passingTimes>',
    )
    couple = (
        '<CoupledJourney id="c"><journeys><VehicleJourneyRef ref="EU:Journey:1"/>'
        '<VehicleJourneyRef ref="EU:Journey:9"/></journeys></CoupledJourney>'
    )
    for stated, expected in ("", 0), (couple, 1):
        path = edited(
            EPIP,
            tmp_path,
            (first, first + twin + stated),
            (" | Gleis 1", ""),
            ('<QuayRef ref="EU:Quay:B1"/>', '<StopPlaceRef ref="B"/>'),
        )
        assert read(read_netex, path).tables[Coupling].height == expected


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        (
            (STOPS, LINE),
            "line_R1.xml: .*the day type.*shared file is missing.*_TOG_shared_data.xml",
        ),
        ((LINE, SHARED), "stop register is missing.*NSR:Quay:A1.*as one more file"),
        ((STOPS, SHARED), "holds no ServiceJourney"),
        ((NORDIC.parent / "timetable.railml",), "not NeTEx: timetable.railml"),
    ],
)
def test_a_missing_file_is_named_with_the_cure(paths, message):
    with pytest.raises(InputError, match=message):
        runs(*paths)


def test_a_few_journeys_that_refer_to_nothing_are_left_out_and_named(tmp_path, monkeypatch):
    monkeypatch.setattr("pipelines.formats.netex.references._TOLERATED_SHARE", 0.5)
    stated = '<PublicCode>55</PublicCode>\n       <dayTypes><DayTypeRef ref="EU:DayType:'
    tables = read(read_netex, edited(EPIP, tmp_path, (stated, f"{stated}lost"))).tables
    assert runs_of(tables) == runs_of(tables_of(EPIP))
    assert "the day type EU:DayType:lost1" in notes_of(tables)["incomplete journeys"]["message"]


def test_a_later_version_of_a_line_takes_over_its_days(tmp_path):
    later = (
        '<Line id="EU:Line:RE" version="10"><ValidBetween><FromDate>2026-03-17</FromDate>'
        "<ToDate>2026-03-17</ToDate></ValidBetween><TransportMode>rail</TransportMode></Line>"
    )
    path = edited(
        EPIP,
        tmp_path,
        ('<Line id="EU:Line:RE">', f'{later}<Line id="EU:Line:RE" version="9">'),
        ('<LineRef ref="EU:Line:RE"/>', '<LineRef ref="EU:Line:RE" version="9"/>'),
    )
    assert (runs(path).keys(), runs(path, day=19).keys()) == ({"9541"}, {"4711"})


def test_a_period_whose_id_another_file_uses_too_is_that_of_its_own_file(tmp_path):
    changes = ("EU:Journey:", "EU:Other:"), ("004711", "4712"), (">0101<", ">0010<")
    other = edited(EPIP, tmp_path, *changes)
    assert runs(other, EPIP).keys() == {"4711", "9541"}
    assert runs(EPIP, other, day=18).keys() == {"4712"}


def test_a_midnight_that_is_written_in_utc_begins_the_next_day(tmp_path):
    path = edited(EPIP, tmp_path, ("2026-03-16T00:00:00", "2026-03-15T23:00:00Z"))
    assert runs(path) == runs(EPIP)


@pytest.mark.parametrize("course", ["60 10 60.05 10 60.1 10", "10 60 10 60.05 10 60.1"])
def test_a_links_drawn_course_wins_over_its_distance(tmp_path, course):
    drawn = f"<gml:LineString><gml:posList>{course}</gml:posList></gml:LineString><FromPointRef"
    shared = edited(SHARED, tmp_path, ("<FromPointRef", drawn))
    sections = tables_of(LINE, shared, STOPS)[Section].filter(from_station_id="NSR:StopPlace:A")
    assert sections["length_km"].item() == pytest.approx(11.12, abs=0.01)  # a tenth of a degree


def test_a_bad_value_is_named_with_its_line(tmp_path):
    lines = EPIP.read_text(encoding="utf-8").splitlines()
    row = next(number for number, line in enumerate(lines, 1) if "07:16:00" in line)
    with pytest.raises(InputError, match=f"epip.xml, row {row}: DepartureTime '7h16'"):
        runs(edited(EPIP, tmp_path, ("07:16:00", "7h16")))


@needs_shared
def test_flytoget_has_the_twelve_trains_that_its_files_state():
    paths = [REAL / "rb_flt-aggregated-netex.zip", REAL / "RailStations.zip"]
    tables = read_netex(paths, ImportOptions(date(2018, 8, 29), 7 * 3600), Settings()).tables
    assert tables[Train].height == 12
    assert {"Oslo S", "Oslo Lufthavn"} <= set(tables[Station]["name"])


@needs_shared
def test_the_swiss_example_runs_through_spiez():
    paths = [REAL / "NeTEx_CH_Bern_Spiez_Zweisimmen.xml"]
    tables = read_netex(paths, ImportOptions(start_s=14 * 3600), Settings()).tables
    assert tables[Call]["arrival_s"].to_list() == [None, 3600, 4270, 5040, 8520]
