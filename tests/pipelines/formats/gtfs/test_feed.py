import zipfile
from datetime import date

import pytest

from models.problems import InputError
from models.schema.railway import Station
from models.settings import Settings
from pipelines.formats.gtfs import text
from tests.feeds import FILES, imported, notes_of, read_feed, runs_of, write_feed

TRIP = {"t": "A 7:00, B 7:10/7:11, C 7:20"}
RUN = {"t": "A 0, B 10/11, C 20"}


def zipped(folder, path, prefix=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in folder.iterdir():
            archive.write(file, prefix + file.name)
            archive.writestr(f"__MACOSX/{prefix}._{file.name}", b"\0\5\26\7")
    return path


@pytest.mark.parametrize("prefix", ["", "export/gtfs/"])
def test_a_zip_reads_as_its_folder_does_however_deep(tmp_path, prefix):
    feed = zipped(write_feed(tmp_path / "feed", TRIP), tmp_path / "feed.zip", prefix)
    assert runs_of(read_feed(feed).tables) == RUN


def test_a_feed_is_found_in_a_subfolder_and_in_a_zip_within_a_zip(tmp_path):
    feed = write_feed(tmp_path / "download" / "feed", TRIP)
    (tmp_path / "inner").mkdir()
    zipped(feed, tmp_path / "inner" / "gtfs.zip")
    for path in tmp_path / "download", zipped(tmp_path / "inner", tmp_path / "outer.zip"):
        assert runs_of(read_feed(path).tables) == RUN


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n\r\n").encode(),
        lambda text: text.replace(",", " , ").encode(),
        lambda text: ('"' + text.strip().replace(",", '","').replace("\n", '"\n"') + '"').encode(),
    ],
)
def test_files_read_alike_however_they_were_saved(tmp_path, monkeypatch, respell, large):
    monkeypatch.setattr(text, "_LARGE_BYTES", 0 if large else 10**6)
    feed = write_feed(tmp_path, TRIP, stops=FILES["stops"].replace("Aton", "Liège"))
    for file in feed.iterdir():
        file.write_bytes(respell(file.read_text(encoding="utf-8")))
    tables = read_feed(feed).tables
    assert runs_of(tables) == RUN
    assert tables[Station]["name"][0] == "Liège"


def test_a_quoted_value_may_hold_a_line_break(tmp_path):
    tables = imported(tmp_path, TRIP, stops=FILES["stops"].replace("Aton", '"Aton,\nNorth"'))
    assert tables[Station]["name"].to_list() == ["Aton,\nNorth", "Bton", "Cton"]


def test_ids_stay_text(tmp_path):
    stops = "stop_id,stop_name,stop_lat,stop_lon\n007,Bond,50,4\nNA,North,50.1,4\n7,Seven,50.2,4\n"
    tables = imported(tmp_path, {"0100": "007 7:00, NA 7:10, 7 7:20"}, stops=stops)
    assert runs_of(tables) == {"0100": "007 0, NA 10, 7 20"}


def test_either_calendar_file_is_enough_and_exceptions_count(tmp_path):
    dates = "service_id,date,exception_type\n"
    alone = write_feed(
        tmp_path / "a", TRIP, calendar=None, calendar_dates=dates + "week,20260317,1"
    )
    assert runs_of(read_feed(alone).tables) == RUN
    both = write_feed(
        tmp_path / "b", TRIP, calendar_dates=dates + "week,20260317,2\nweek,20260321,1"
    )
    assert runs_of(read_feed(both, day=date(2026, 3, 21)).tables) == RUN
    with pytest.raises(InputError, match=r"No train runs on 2026-03-17.*2026-03-02 to 2026-03-31"):
        read_feed(both)


def test_a_typical_date_and_hour_are_chosen_and_reported(tmp_path):
    trips = {f"t{hour}": f"A {hour}:05, B {hour}:15" for hour in range(9, 14)}
    trips |= {"peak1": "A 7:01, B 7:11", "peak2": "A 7:31, B 7:41"}
    strike = "service_id,date,exception_type\nweek,20260303,2\n"
    result = read_feed(write_feed(tmp_path, trips, calendar_dates=strike), hour=None, day=None)
    assert (result.facts["date"], result.facts["start"]) == (date(2026, 3, 4), "09:00")
    assert (result.facts["repeating_share"], result.facts["covered_share"]) == (1, 5 / 7)
    assert {"date", "hour"} <= notes_of(result.tables).keys()


def test_a_two_hourly_service_is_told_its_period(tmp_path):
    tables = imported(tmp_path, {f"t{hour}": f"A {hour}:05, B {hour}:15" for hour in (5, 7, 9)})
    message = notes_of(tables)["periodicity"]["message"]
    assert "not periodic" in message
    assert "--period 120" in message


def test_other_modes_are_left_out_and_counted(tmp_path):
    types = [1, 2, 12, 100, 117, 400, 405, 0, 3, 200, 714]
    routes = "route_id,route_type\n" + "".join(f"r{kind},{kind}\n" for kind in types)
    trips = {
        f"{kind},r{kind}": f"A 7:{n * 5:02}, B 7:{n * 5 + 4:02}" for n, kind in enumerate(types)
    }
    feed = write_feed(tmp_path, trips, routes=routes)
    tables = read_feed(feed).tables
    assert set(runs_of(tables)) == set(map(str, types[:7]))
    assert notes_of(tables)["other routes"]["rows"] == 4
    assert set(runs_of(read_feed(feed, route_types=(0,)).tables)) == {"0"}
    assert set(runs_of(read_feed(feed, routes=("r2",)).tables)) == {"2"}


@pytest.mark.parametrize(
    ("trips", "files", "message"),
    [
        ({"b,bus": "A 7:00, B 7:10"}, {}, r"no rail or metro trips.*1 by bus.*--route-type"),
        ({"t": "A 9:00, B 9:10"}, {}, r"No train starts between 07:00 and 08:00.*--hour 09:00"),
        ({"t": "A 7:00, B 7:70"}, {}, r"stop_times.txt, row 3, column arrival_time: '7:70:00'"),
        ({"t": "A 7:00, Q 7:10"}, {}, r"stop_times.txt, row 3, column stop_id: 'Q' is not in"),
        ({"t,nowhere": "A 7:00, B 7:10"}, {}, r"trips.txt, row 2, column route_id"),
        (TRIP, {"stops": None}, "has no stops.txt"),
        (TRIP, {"stop_times": None}, "holds no stop_times.txt"),
        (TRIP, {"calendar": None}, "neither calendar.txt nor calendar_dates.txt"),
        (TRIP, {"routes": "route_id\nL\n"}, "routes.txt, column route_type: It is missing"),
        (TRIP, {"routes": "route_id;route_type\nL;2\n"}, "routes.txt, row 1.*commas"),
        (TRIP, {"stops": FILES["stops"].replace("Bton", '"Bton')}, "row 3: A quote is never"),
        (TRIP, {"stops": FILES["stops"] + "A,Other,1,1\n"}, "row 8, column stop_id.*twice"),
    ],
)
def test_a_faulty_feed_is_refused_with_the_place_and_cause(tmp_path, trips, files, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, trips, **files)


def test_a_damaged_or_oversized_zip_is_refused(tmp_path):
    feed = zipped(write_feed(tmp_path / "feed", TRIP), tmp_path / "feed.zip")
    with pytest.raises(InputError, match="max_unpacked_mb"):
        read_feed(feed, settings=Settings(files={"max_unpacked_mb": 0.0001}))
    feed.write_bytes(feed.read_bytes()[:300])
    with pytest.raises(InputError, match="cannot be unzipped"):
        read_feed(feed)
