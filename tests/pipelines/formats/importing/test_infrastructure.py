import json

import pytest

from models.problems import InputError
from models.schema.railway import Section
from tests.feeds import notes_of, read_feed, runs_of, write_feed

TRIPS = {"up": "A 7:00, B 7:10, C 7:20", "down": "C 7:30, B 7:40, A 7:50"}


def read_with(folder, name, text, trips=TRIPS):
    (folder / name).write_text(text)
    return read_feed(write_feed(folder / "feed", trips), infrastructure=[folder / name]).tables


def lines(*features):
    return json.dumps(
        {
            "type": "FeatureCollection",
            "features": [
                {"geometry": {"type": "LineString", "coordinates": points}, "properties": about}
                for points, about in features
            ],
        }
    )


def test_a_section_table_wins_and_may_name_stations(tmp_path):
    text = "from_station_id;to_station_id;tracks;headway_s\nBton;Aton;1;240\nE;Y;2;\n"
    tables = read_with(tmp_path, "lines.csv", text)
    rows = tables[Section].select(*Section.key, "tracks", "headway_s").rows()
    assert rows == [("B", "A", 1, 240), ("B", "C", 2, 180)]
    assert notes_of(tables)["given sections"]["rows"] == 1


def test_a_section_that_spans_stations_is_reported_as_unused(tmp_path):
    tables = read_with(tmp_path, "lines.csv", "from,to,tracks\nAton,Cton,1\n")
    assert "A - C" in notes_of(tables)["unused sections"]["message"]


def test_trains_run_over_the_given_sections_and_their_junctions(tmp_path):
    text = "from_station_id,to_station_id,length_km\nA,junction,3\njunction,B,9\nA,C,23\n"
    tables = read_with(tmp_path, "lines.csv", text, TRIPS | {"x": "A 7:05, C 7:15"})
    assert runs_of(tables)["up"] == "A 0, ~junction 2.5, B 10, C 20"
    assert runs_of(tables)["x"] == "A 5, C 15"


def test_parallel_lines_add_up_and_the_narrowest_place_counts(tmp_path):
    text = lines(
        ([[4, 50], [4, 50.15]], {"nrtracks": 2}),
        ([[4.0002, 50], [4.0002, 50.1]], {"nrtracks": 2}),
        ([[4, 50.2], [4, 50.15]], {"tracks": "1"}),
    )
    sections = read_with(tmp_path, "lines.geojson", text)[Section]
    assert sections["tracks"].to_list() == [4, 1]
    assert sections["length_km"].to_list() == pytest.approx([11.12, 11.12], abs=0.05)


def test_a_line_without_a_track_count_gives_only_its_length(tmp_path):
    text = lines(([[4, 50], [4.05, 50.05], [4, 50.1]], None))
    first = read_with(tmp_path, "lines.geojson", text)[Section].row(0, named=True)
    assert (first["tracks"], first["length_km"]) == (2, pytest.approx(13.2, abs=0.1))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "from_station_id,to_station_id,tracks\nA,B,0\n", "row 2, column tracks"),
        ("a.csv", "from_station_id,to_station_id\nA,B\nB,A\n", "row 3.*earlier row"),
        ("a.csv", "from_station_id,to_station_id\nP,Q\n", "None of its stations"),
        ("a.geojson", "{", "not JSON"),
        ("a.geojson", "[]", "no lines"),
        ("a.geojson", lines(([[150000, 170000], [151000, 170000]], {})), "not degrees"),
        ("a.geojson", lines(([[10, 10], [10, 10.1]], {})), "join no two"),
    ],
)
def test_unusable_infrastructure_is_refused(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read_with(tmp_path, name, text)
