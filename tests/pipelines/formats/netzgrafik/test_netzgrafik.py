import json

import pytest

from models.network.rules import broken_rules
from models.problems import InputError
from models.schema.controls import Coupling
from models.schema.railway import Call, NetworkCall, Section, Station, Train
from models.settings import Settings
from pipelines.formats.netzgrafik.hours import return_hour
from pipelines.formats.netzgrafik.reader import read_netzgrafik
from pipelines.formats.netzgrafik.writer import write_netzgrafik
from tests.feeds import network_of, runs_of
from tests.railways import railway
from tests.shared_data import DATA, needs_shared


def section(number, source, target, leaves, minutes):
    times = {"sourceDeparture": leaves, "targetArrival": leaves + minutes}
    times |= {"targetDeparture": 120 - leaves - minutes, "sourceArrival": 120 - leaves}
    return (
        {"id": number, "trainrunId": 1, "sourceNodeId": source, "targetNodeId": target}
        | {name: {"time": time % 60, "consecutiveTime": time} for name, time in times.items()}
        | {"travelTime": {"time": minutes}}
    )


def graphic(frequency=60, offset=0, direction="round_trip"):
    """IC 5 from A by B to C, whose second section was drawn backwards."""
    times = {"connectionTime": 4, "trainrunCategoryHaltezeiten": {"HaltezeitA": {"haltezeit": 2}}}
    ports = [{"id": 1, "trainrunSectionId": 1}, {"id": 2, "trainrunSectionId": 2}]
    category = {"id": 1, "shortName": "IC", "fachCategory": "HaltezeitA", "sectionHeadway": 2.5}
    return {
        "nodes": [
            {"id": 1, "betriebspunktName": "A ", "fullName": "Aton", "perronkanten": 3},
            {"id": 2, "betriebspunktName": "B", "ports": ports, **times}
            | {"transitions": [{"port1Id": 2, "port2Id": 1}]},
            {"id": 3, "betriebspunktName": "C"},
        ],
        "trainrunSections": [section(1, 1, 2, 5, 70), section(2, 3, 2, 30, 12)],
        "trainruns": [
            {"id": 1, "name": "5", "categoryId": 1, "frequencyId": 1, "direction": direction}
        ],
        "metadata": {
            "trainrunCategories": [category | {"minimalTurnaroundTime": 8}],
            "trainrunFrequencies": [{"id": 1, "frequency": frequency, "offset": offset}],
        },
    }


def read(folder, document):
    (folder / "in.json").write_text(json.dumps(document))
    return read_netzgrafik(folder / "in.json", Settings())


def test_a_trainrun_runs_both_ways_with_the_editors_own_minimums(tmp_path):
    tables = read(tmp_path, graphic()).tables
    assert runs_of(tables) == {"IC5-1": "A 5, B 75/78, C 90", "IC5-2": "C 30, B 42/45, A 115"}
    assert tables[Call].filter(station_id="B")["min_dwell_s"].to_list() == [120, 120]
    assert tables[Train].select("turns_into", "min_turn_s").rows() == [(None, None), ("IC5-1", 480)]
    assert set(tables[Section]["headway_s"]) == {150}
    stations = tables[Station].select("name", "tracks", "min_transfer_s").rows()
    assert stations[:2] == [("Aton", 3, None), ("B", 2, 240)]


def test_a_freight_train_at_a_passenger_trains_minutes_is_a_conflict(tmp_path):
    document = graphic()
    document["metadata"]["trainrunCategories"] += [{"id": 2, "shortName": "G", "colorRef": "G"}]
    document["trainruns"] += [{"id": 2, "name": "70", "categoryId": 2, "frequencyId": 1}]
    document["trainrunSections"] += [section(3, 3, 2, 30, 12) | {"trainrunId": 2}]
    tables = read(tmp_path, document).tables
    assert tables[Coupling].is_empty()
    assert set(tables[Section]["tracks"]) == {2}
    network = network_of(tables)
    assert {broken[0] for broken in broken_rules(network, network.published)} == {"headway"}


def test_the_period_is_the_shortest_in_which_every_trainrun_repeats(tmp_path):
    document = graphic(120, direction="one_way")
    document["metadata"]["trainrunFrequencies"].append({"id": 2, "frequency": 40})
    document["trainruns"].append(
        document["trainruns"][0] | {"id": 2, "name": "6", "frequencyId": 2}
    )
    document["trainrunSections"].append(section(3, 1, 3, 50, 5) | {"trainrunId": 2})
    result = read(tmp_path, document)
    assert result.settings == {"period_s": 7200}
    assert runs_of(result.tables) == {
        "5": "A 5, B 75/78, C 90",
        "IC6-1": "A 10, C 15",
        "IC6-2": "A 50, C 55",
        "IC6-3": "A 90, C 95",
    }


def test_the_offset_is_added_only_where_the_file_has_not_counted_the_hours(tmp_path):
    document = graphic(120, offset=60) | {"trainrunSections": [section(1, 1, 3, 65, 20)]}
    expected = {"IC5-1": "A 65, C 85", "IC5-2": "C 35, A 55"}
    assert runs_of(read(tmp_path, document).tables) == expected
    for time in document["trainrunSections"][0].values():
        if isinstance(time, dict):
            time.pop("consecutiveTime", None)
    assert runs_of(read(tmp_path, document).tables) == expected


def test_sections_without_ports_are_joined_in_their_listed_order(tmp_path):
    document = graphic(direction="one_way")
    document["nodes"][1] = {"id": 2, "betriebspunktName": "B"}
    document["trainrunSections"] = [section(1, 1, 2, 5, 10), section(2, 2, 3, 15, 10)]
    assert runs_of(read(tmp_path, document).tables) == {"5": "A 5, ~B 15, C 25"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nodes": []}, "section 1 does not join two"),
        ({"trainrunSections": []}, "no trainrun sections"),
        ({"trainruns": [{"id": 1}]}, "trainruns.0.categoryId: field required"),
    ],
)
def test_a_faulty_document_is_refused_with_the_place(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, graphic() | change)


@pytest.mark.parametrize("period_s", [1800, 3600, 7200])
def test_a_written_timetable_is_read_back_to_the_second(tmp_path, period_s):
    runs = {"IC": "A 1206, B ~1807, C 6000-6066, A 9000", "L": "C 0, B 0-30, A 500"}
    settings = Settings(period_s=period_s)
    network = railway(runs, settings=settings, trains={"L": {"freight": True}})
    (path,) = write_netzgrafik(network, network.tables[NetworkCall], tmp_path, settings)
    result = read_netzgrafik(path, Settings())
    assert runs_of(result.tables) == runs_of(network.tables)
    assert result.tables[Train].filter("freight")["train_id"].to_list() == ["L"]
    assert result.settings == {"period_s": period_s}


@pytest.mark.parametrize("minutes", [30, 40, 60, 90, 120, 180])
def test_every_train_keeps_its_hour_when_the_hours_are_counted_anew(tmp_path, minutes):
    """The editor ignores the `consecutiveTime` that it is given."""
    runs = {
        f"{a}{start}": f"{a} {start}, B {start + 1206}-{start + 1300}, {b} {start + 5407}"
        for start in range(0, minutes * 60, 1200)
        for a, b in ("AC", "CA")
    }
    settings = Settings(period_s=minutes * 60)
    network = railway(runs, settings=settings)
    (path,) = write_netzgrafik(network, network.tables[NetworkCall], tmp_path, settings)
    document = json.loads(path.read_text())
    for part in document["trainrunSections"]:
        assert part["path"]["path"] == []
        left, travel, reached = (
            part[k] for k in ("sourceDeparture", "travelTime", "targetArrival")
        )
        assert (left["time"] + travel["time"]) % 60 == reached["time"]
        for name in "sourceDeparture", "targetArrival", "targetDeparture", "sourceArrival":
            del part[name]["consecutiveTime"]
    assert runs_of(read(tmp_path, document).tables) == runs_of(network.tables)


def test_the_way_back_takes_the_hours_that_the_editor_gives_it():
    """Figures read from the editor: a two-hourly trainrun's arrival, and its return's hour."""
    assert [return_hour(arrival, 120) for arrival in (178, 118, 327, 207)] == [180, 0, 240, 120]


@needs_shared
def test_the_swiss_graphic_breaks_no_rule_and_comes_back_with_the_editors_keys(tmp_path):
    source = DATA / "raw" / "netzgrafik" / "Demo_Netzgrafik_Fernverkehr_2024.json"
    tables = read_netzgrafik(source, Settings()).tables
    network = network_of(tables, 7200)
    assert (tables[Station].height, tables[Train].height) == (51, 2 * (2 * 18 + 5))
    assert not broken_rules(network, network.published)
    assert any(run.startswith("Basel 63,") for id, run in runs_of(tables).items() if "IR26" in id)
    (path,) = write_netzgrafik(network, tables[Call], tmp_path, Settings(period_s=7200))
    assert runs_of(read_netzgrafik(path, Settings()).tables) == runs_of(tables)
    theirs, ours = (json.loads(file.read_bytes()) for file in (source, path))
    assert (ours.keys(), ours["metadata"].keys()) == (theirs.keys(), theirs["metadata"].keys())
    for part in "nodes", "trainruns", "trainrunSections":
        assert theirs[part][0].keys() - ours[part][0].keys() == set()
