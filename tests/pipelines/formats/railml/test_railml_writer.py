import re

import polars as pl
import pytest
from lxml import etree

from models.schema.controls import Coupling, GuaranteedTransfer
from models.schema.railway import Call, NetworkCall, NetworkSection, Section, Station, Train
from models.settings import Settings
from pipelines.formats.importing.dated.options import ImportOptions
from pipelines.formats.railml.reader import read_railml
from pipelines.formats.railml.writer import write_railml
from tests.feeds import runs_of
from tests.railways import railway

RUNS = {
    "IC <1>": "A 3000, B ~3307, C 3900-4020, D 4500",
    "joins": "E 60, C 300-420, D 900",  # coupled to IC of the period before
    "splits": "A 3000, B ~3307, C 3900-4200, E 4600",
    "back": "D 1500, C 2000-2066, B 2400-2460, A 2700",
    "cargo": "E 1000, C ~1400, B 1900",
}
COUPLINGS = [("joins", "IC <1>", "C", "D"), ("splits", "IC <1>", "A", "C")]
TRAINS = {
    "IC <1>": {"turns_into": "back", "min_turn_s": 300, "category": "IC", "length_m": 200.5},
    "back": {"turns_into": "IC <1>", "line_id": "L & M", "seats": 400},
    "cargo": {"freight": True},
}

# What the railML 2.4 schema allows of each element that we write: its children in order (with
# ? for optional ones, * and + for repeats), and its attributes (with ! for required ones).
SCHEMA = {
    "railml": ("metadata? infrastructure? timetable?", "version"),
    "infrastructure": ("tracks? operationControlPoints?", "id!"),
    "tracks": ("track*", ""),
    "track": ("trackTopology", "id! name"),
    "trackTopology": ("trackBegin trackEnd", ""),
    "trackBegin": ("macroscopicNode", "id! pos!"),
    "trackEnd": ("macroscopicNode", "id! pos!"),
    "macroscopicNode": ("", "ocpRef"),
    "operationControlPoints": ("ocp+", ""),
    "ocp": ("geoCoord?", "id! code name"),
    "geoCoord": ("", "coord! epsgCode"),
    "timetable": ("operatingPeriods? categories? trainParts? trains? rosterings?", "id!"),
    "operatingPeriods": ("operatingPeriod+", ""),
    "operatingPeriod": ("operatingDay*", "id! name"),
    "operatingDay": ("", "operatingCode!"),
    "categories": ("category+", ""),
    "category": ("", "id! code trainUsage"),
    "trainParts": ("trainPart+", ""),
    "trainPart": ("formationTT? operatingPeriodRef? ocpsTT", "id! line trainNumber categoryRef"),
    "formationTT": ("passengerUsage?", "length"),
    "passengerUsage": ("places*", ""),
    "places": ("", "category! count!"),
    "operatingPeriodRef": ("", "ref!"),
    "ocpsTT": ("ocpTT+", ""),
    "ocpTT": (
        "times* connections? sectionTT? stopDescription?",
        "sequence ocpRef! trackInfo ocpType",
    ),
    "times": ("", "scope! arrival arrivalDay departure departureDay"),
    "connections": ("connection*", ""),
    "connection": ("", "trainRef connType connOperation minConnTime maxConnTime"),
    "sectionTT": ("trackRef* runTimes?", "distance"),
    "trackRef": ("", "ref!"),
    "runTimes": ("", "minimalTime"),
    "stopDescription": ("stopTimes?", "commercial onOff"),
    "stopTimes": ("", "minimalTime"),
    "trains": ("train+", ""),
    "train": ("trainPartSequence+", "id! type! trainNumber additionalTrainNumber"),
    "trainPartSequence": ("trainPartRef+", "sequence!"),
    "trainPartRef": ("", "ref! position"),
    "rosterings": ("rostering+", ""),
    "rostering": ("blockParts blocks? circulations?", "id! scope"),
    "blockParts": ("blockPart+", ""),
    "blockPart": ("", "id! trainPartRef mission"),
    "blocks": ("block+", ""),
    "block": ("blockPartSequence+", "id!"),
    "blockPartSequence": ("blockPartRef+", "sequence! postProcessingTime"),
    "blockPartRef": ("", "ref!"),
    "circulations": ("circulation+", ""),
    "circulation": ("", "blockRef! operatingPeriodRef nextBlockRef"),
}
VALUES = {
    "id": r"[A-Za-z_][\w.-]*",
    "arrival|departure": r"([01]\d|2[0-3]):[0-5]\d:[0-5]\d",
    r"\w+Time": r"PT\d+S",
    "sequence|position": r"[1-9]\d*",
    "pos|distance|length": r"\d+(\.\d{1,6})?",
    "commercial": "true|false",
    "onOff": "both|on|off",
    "ocpType": "stop|pass",
    "type": "operational|commercial",
}


def written(folder, change=lambda calls: calls, period_s=3600, start_s=0, runs=RUNS):
    settings = Settings(period_s=period_s, gtfs={"period_start_s": start_s})
    extra = {
        Coupling: pl.DataFrame(COUPLINGS, Coupling.frame_schema(), orient="row"),
        GuaranteedTransfer: [
            {"station_id": "C", "from_train_id": "IC <1>", "to_train_id": "back"}
            | {"min_transfer_s": 120, "max_transfer_s": 1800}
        ],
    }
    railways = {"trains": TRAINS, "extra": extra} if runs is RUNS else {}
    stations = {"A": {"name": "Zürich\x01", "latitude": 47.378177, "longitude": 8.540192}}
    sections = {"C-E": {"tracks": 1, "length_km": 7.25}}
    network = railway(runs, settings=settings, stations=stations, sections=sections, **railways)
    (path,) = write_railml(network, change(network.tables[NetworkCall]), folder, settings)
    return network, path


def read_back(path):
    return read_railml([path], ImportOptions(), Settings())


def test_the_file_keeps_to_the_schema_and_every_reference_resolves(tmp_path):
    root = etree.parse(written(tmp_path)[1]).getroot()
    assert root.tag == "{https://www.railml.org/schemas/2018}railml"
    ids = root.xpath("//@id")
    assert len(ids) == len(set(ids))
    seen = set()
    for element in root.iter("{https://www.railml.org/schemas/2018}*"):
        if (name := etree.QName(element).localname) == "metadata":
            continue
        seen.add(name)
        inner, allowed = SCHEMA[name]
        order = re.sub(r"(\w+)([?*+]?) ?", r"(\1,)\2", inner)
        assert re.fullmatch(order, "".join(f"{etree.QName(c).localname}," for c in element))
        assert set(re.findall(r"(\w+)!", allowed)) <= set(element.attrib)
        for key, value in element.items():
            assert key in re.findall(r"\w+", allowed)
            assert value in ids or not key.lower().endswith("ref")
            assert all(re.fullmatch(v, value) for k, v in VALUES.items() if re.fullmatch(k, key))
    assert seen == SCHEMA.keys()


def test_each_part_is_in_one_operational_and_one_commercial_train(tmp_path):
    root = etree.parse(written(tmp_path)[1]).getroot()
    parts = {part.get("id"): part for part in root.iter("{*}trainPart")}
    for kind in "operational", "commercial":
        assert sorted(root.xpath(f"//*[@type='{kind}']//@ref")) == sorted(parts)
    coupled = [s for s in root.iter("{*}trainPartSequence") if len(s) > 1]
    assert len(coupled) == 2
    for sequence in coupled:
        one, other = (parts[ref.get("ref")].xpath(".//@departure|.//@arrival") for ref in sequence)
        assert one == other


@pytest.mark.parametrize("start_s", [0, 7 * 3600, 23 * 3600 + 1800])
def test_our_import_gives_the_same_timetable(tmp_path, start_s):
    platform = pl.when(train_id="back", station_id="C").then(pl.lit("3a"))
    network, path = written(tmp_path, lambda c: c.with_columns(platform_id=platform), 3600, start_s)
    tables = read_back(path).tables
    columns = [name for name in Call.frame_schema() if name != "platform_id"]
    ours, theirs = (c.sort(Call.key)[columns] for c in (network.tables[NetworkCall], tables[Call]))
    assert ours.drop("can_board", "can_alight", "min_dwell_s").equals(
        theirs.drop("can_board", "can_alight", "min_dwell_s")
    )
    dwells = (c.drop_nulls(["arrival_s", "departure_s"]).filter("stops") for c in (ours, theirs))
    assert next(dwells).equals(next(dwells))
    assert tables[Call].drop_nulls("platform_id")["train_id", "platform_id"].rows() == [
        ("back", "3a")
    ]
    assert {(frozenset(row[:2]), *row[2:]) for row in tables[Coupling].rows()} == {
        (frozenset(row[:2]), *row[2:]) for row in COUPLINGS
    }
    trains = {row["train_id"]: row for row in tables[Train].iter_rows(named=True)}
    assert {name: {key: trains[name][key] for key in TRAINS[name]} for name in TRAINS} == TRAINS
    assert tables[Train]["turns_into"].count() == 2
    assert tables[GuaranteedTransfer].rows() == [("C", "IC <1>", "back", 120, 1800)]
    ours, theirs = (
        {(frozenset(row[:2]), *row[2:]) for row in rows[*Section.key, "tracks", "length_km"].rows()}
        for rows in (network.tables[NetworkSection], tables[Section])
    )
    assert ours == theirs
    assert tables[Station]["latitude", "longitude"].row(0) == (47.378177, 8.540192)


@pytest.mark.parametrize("period_s", [1800, 5400, 7200])
def test_the_file_brings_its_period_and_a_late_start_moves_into_it(tmp_path, period_s):
    runs = {"1": f"A {period_s - 6}, B 9000", "2": f"B {period_s + 60}, A {period_s + 660}"}
    result = read_back(written(tmp_path, period_s=period_s, runs=runs)[1])
    assert result.settings["period_s"] == period_s
    assert runs_of(result.tables) == {"1": f"A {period_s / 60 - 0.1:g}, B 150", "2": "B 1, A 11"}
