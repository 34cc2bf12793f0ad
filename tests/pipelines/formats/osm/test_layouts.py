import polars as pl
import pytest

from benchmarks.layouts import cologne_hour, platformed
from models.problems import InputError
from models.schema.imports import ImportNote
from models.schema.layouts import LayoutNote, OpenLine, Route
from models.schema.platforming import PlatformOverview
from models.schema.railway import Call, Platform, Section
from models.schema.tables import Tables
from models.settings import Settings
from models.validation import input_problems
from pipelines.formats.osm.layouts import LayoutRequest, import_layouts
from tests.maps import DIAMOND, PLACES, Map, junction, railway
from tests.shared_data import DATA, needs_shared


@pytest.fixture
def imported(tmp_path):
    def run(drawn=None, given=None, station="Mühlen", **request):
        given = railway() if given is None else given
        path = (drawn or junction()).write(tmp_path / "map.osm")
        asked = LayoutRequest(stations=[station] if station else [], **request)
        return given | import_layouts(path, given, Settings(), asked).tables

    return run


def ways(tables):
    """For each neighbour and direction, the platforms that a route joins to it."""
    routes = tables[Route].join(tables[OpenLine], on=["station_id", "open_line_id"])
    found = routes.group_by("neighbour_station_id", "direction").agg(pl.col("platform_id").unique())
    return {(far, way): "".join(sorted(platforms)) for far, way, platforms in found.rows()}


def route(tables, route_id):
    return tables[Route].filter(route_id=route_id).row(0, named=True)


def tracks(tables):
    rows = tables[Section].select(*Section.key, "tracks").rows()
    return {"".join(sorted((one, other))): count for one, other, count in rows}


def notes(tables):
    return " ".join(tables[LayoutNote]["message"])


def test_routes_neither_reverse_nor_turn_at_a_crossing_nor_use_disused_track(imported):
    tables = imported()
    assert input_problems(tables, Settings()) == []
    assert ways(tables) == {
        ("W", "in"): "123",
        ("W", "out"): "123",
        ("O", "in"): "23",
        ("O", "out"): "1",
        ("N", "both"): "1",
    }


def test_a_tram_stop_is_no_platform_and_a_mapped_platform_is_measured(imported):
    lengths = dict(imported()[Platform].select("platform_id", "length_m").rows())
    assert lengths == {"1": None, "2": pytest.approx(300, abs=10), "3": pytest.approx(300, abs=10)}


def test_a_route_has_its_length_speed_and_the_crossing_that_it_shares(imported):
    drawn = junction()
    tables = imported(drawn)
    branch, main, loop = (route(tables, name) for name in ("east-1:1", "east-2:2", "east-2:3"))
    shared = set(branch["components"].split()) & set(main["components"].split())
    assert shared == {f"crossing-{drawn.ids[DIAMOND]}"}
    # From the platform's end at 150 m to just beyond the crossing at 450 m.
    assert 330 <= main["length_m"] <= 390
    assert (main["speed_kmh"], loop["speed_kmh"], main["source"]) == (80, 60, "OpenStreetMap")


@pytest.mark.parametrize(
    ("tags", "reached"),
    [
        ({}, "1"),
        ({"railway": "switch", "railway:switch": "single_slip"}, "1"),
        ({"railway": "switch", "railway:switch": "double_slip"}, "123"),
    ],
)
def test_only_a_double_slip_is_known_to_join_crossing_tracks(imported, tags, reached):
    drawn = junction()
    drawn.tags[drawn.ids[DIAMOND]] = tags
    assert ways(imported(drawn))["N", "both"] == reached


def test_a_neighbour_off_the_map_is_matched_by_direction_and_said_to_be(imported):
    tables = imported(given=railway(places=PLACES | {"W": (-40_000, -9000), "N": (9000, 14_000)}))
    assert ways(tables) == ways(imported())
    assert "does not reach N, W" in notes(tables)


def test_a_line_that_serves_two_neighbours_holds_the_same_track_for_both(imported):
    given = railway({"WMO": 0, "XMN": 900}, PLACES | {"X": (-30_000, 0)})
    tables = imported(given=given)
    near, far = route(tables, "west-2/W:1"), route(tables, "west-2/X:1")
    assert near["components"] == far["components"]


def test_the_user_corrects_neighbours_and_sides(imported):
    tables = imported(corrections={"east-1": ["O"], "east-3": []}, keep="left")
    lines = dict(tables[OpenLine].select("open_line_id", "neighbour_station_id").rows())
    assert lines == {"west-1": "W", "west-2": "W", "east-1": "O", "east-2": "O"}
    assert route(tables, "west-1:2")["direction"] == "in"
    assert "No line was matched to N" in notes(tables)
    with pytest.raises(InputError, match="no neighbour"):
        imported(corrections={"east-1": ["M"]})


def test_a_terminus_mapped_by_a_point_and_a_multipolygon_has_lines_on_one_side(imported):
    drawn = Map()
    drawn.track((0, 0), (400, 0), (2000, 0))
    drawn.track((0, 12), (300, 12), (400, 0))
    drawn.node((-20, 30), railway="station", name="Ende Hbf")
    halves = drawn.way((0, 2), (220, 2), (220, 10)), drawn.way((220, 10), (0, 10), (0, 2))
    drawn.relations.append((halves, {"type": "multipolygon", "railway": "platform", "ref": "4;5"}))
    tables = imported(drawn, Tables(), "ende hauptbahnhof")
    assert ways(tables) == {("East of Ende Hbf", "both"): "45"}
    assert tables[Platform]["length_m"].to_list() == pytest.approx([220, 220], abs=10)
    assert "does not say clearly which track" in notes(tables)


def test_a_metro_is_read_only_when_asked_for(imported):
    drawn = junction()
    for _, tags in drawn.ways:
        tags["railway"] = tags["railway"].replace("rail", "subway")
    with pytest.raises(InputError, match="--railway subway"):
        imported(drawn)
    assert ways(imported(drawn, kinds=["subway"])) == ways(imported())


def test_an_unknown_station_gets_the_nearest_name(imported):
    with pytest.raises(InputError, match="Did you mean 'Mühlen'"):
        imported(station="Mühle")


def test_sections_get_their_tracks_but_given_ones_are_kept(imported):
    assert tracks(imported(station=None)) == {"MW": 2, "MO": 2, "MN": 1}
    given = railway() | Tables(
        {Section: [{"from_station_id": "N", "to_station_id": "M", "tracks": 2}]}
    )
    kept = imported(given=given)
    assert tracks(kept)["MN"] == 2
    assert "N - M (2, mapped 1)" in notes(kept)
    assert tracks(imported(given=given, force=True))["MN"] == 1


def test_guessed_tracks_give_way_and_so_do_the_rides_on_them(imported):
    given = railway()
    given |= Tables(
        {
            Section: [{"from_station_id": "M", "to_station_id": "N", "tracks": 2}],
            Call: given[Call].with_columns(track=pl.when(pl.col("sequence") > 0).then(2)),
            ImportNote: [{"subject": "sections.tracks", "kind": "assumed", "message": "Two."}],
        }
    )
    tables = imported(given=given)
    assert tracks(tables)["MN"] == 1
    assert tables[Call]["track"].count() == given[Call]["track"].count() - 2
    assert input_problems(tables, Settings()) == []


@pytest.mark.parametrize(
    ("second_track", "stops_on_it", "expected"),
    [
        ([(1000, 0), (1100, 5), (2500, 5), (2600, 0)], False, 1),
        ([(-300, 5), (0, 5), (2400, 5), (2500, 0)], True, 1),
        ([(-300, 5), (0, 5), (5000, 5), (5300, 5)], True, 2),
        ([(-300, 5), (0, 5), (5000, 5), (5300, 5)], False, None),
        ([(-300, 60), (5300, 60)], False, 1),
    ],
    ids=["a loop", "half double", "double", "stops on one track only", "another line"],
)
def test_a_section_has_the_tracks_of_its_narrowest_part(
    imported, second_track, stops_on_it, expected
):
    drawn = Map()
    drawn.track(*((east, 0) for east in (-500, 0, 1000, 2500, 2600, 5000, 5500)))
    drawn.track(*second_track)
    for name, east in ("A", 0), ("B", 5000):
        drawn.stop((east, 0), name, "1")
        if stops_on_it and (east, 5) in second_track:
            drawn.stop((east, 5), name, "2")
    given = railway({"AB": 0}, {"A": (0, 0), "B": (5000, 0)})
    assert tracks(imported(drawn, given, "A")).get("AB") == expected


@needs_shared
def test_cologne_has_tracks_1_to_11_and_room_for_an_hour_of_trains():
    extract, given = DATA / "raw/osm/cologne-railway.osm.pbf", cologne_hour()
    request = LayoutRequest(["Köln Hauptbahnhof"])
    tables = given | import_layouts(extract, given, Settings(), request).tables
    assert sorted(map(int, tables[Platform]["platform_id"])) == list(range(1, 12))
    assert tracks(tables)["KKKKDZ"] == 6  # the Hohenzollern bridge
    plan = platformed(tables)[PlatformOverview].filter(timetable="optimised")
    assert plan["occupations", "unplatformed", "platform_conflicts", "route_conflicts"].row(0) == (
        48,
        0,
        0,
        0,
    )
