import re

import numpy as np
import polars as pl

from models.schema.controls import Coupling
from models.schema.railway import NetworkCall
from models.settings import Settings
from pipelines.formats.lintim import write_lintim
from pipelines.formats.pesp import read_instance, read_times
from tests.railways import railway
from tests.shared_data import DATA, needs_shared

RUNS = {
    "IC": "A 0, B 600-720, C 1200",
    "back": "C 1800, B ~2400, A 3900",
    "L": "A 300, B 1020-1080, D 1500",
}


def written(folder, runs, **overrides):
    network = railway(runs, **overrides)
    write_lintim(network, network.tables[NetworkCall], folder, Settings())
    pesp = read_instance(folder)
    return pesp, read_times(folder / "timetabling" / "Timetable-periodic.tim", pesp)


def broken(pesp, times):
    slack = (times[pesp.head] - times[pesp.tail] - pesp.lower) % pesp.period
    return int((slack > pesp.upper - pesp.lower).sum())


def rows(path):
    return [line.split("; ") for line in path.read_text().splitlines()[1:]]


def test_the_timetable_reads_back_and_keeps_every_activity(tmp_path):
    overrides = {"sections": {"B-C": {"tracks": 1}}, "trains": {"IC": {"turns_into": "back"}}}
    pesp, times = written(tmp_path, RUNS, trips={("A", "C"): 70, ("C", "A"): 5}, **overrides)
    assert pesp.period == 60
    assert times.tolist() == [0, 10, 12, 20, 5, 17, 18, 25, 30, 40, 40, 5]
    assert not broken(pesp, times)
    activities = rows(tmp_path / "timetabling" / "Activities-periodic.giv")
    assert activities[0] == ["1", '"drive"', "1", "2", "10", "11", "70"]
    kinds = {row[1].strip('"') for row in activities}
    assert kinds == {"drive", "wait", "turnaround", "headway", "change"}
    assert rows(tmp_path / "basis" / "OD.giv") == [["1", "3", "70"], ["3", "1", "5"]]


def test_a_broken_headway_or_single_track_is_a_broken_activity(tmp_path):
    assert broken(*written(tmp_path / "a", {"1": "A 0, B 600", "2": "A 300, B 700"})) == 1
    meeting = {"1": "A 0, B 600", "2": "B 540, A 1140"}
    assert broken(*written(tmp_path / "b", meeting, sections={"A-B": {"tracks": 1}})) == 1


def test_the_time_unit_is_the_coarsest_that_loses_nothing(tmp_path):
    pesp, times = written(tmp_path, {"1": "A 6, B 612"})
    assert (pesp.period, times.tolist()) == (600, [1, 102])
    assert ["time_units_per_minute", "10"] in rows(tmp_path / "basis" / "Config.cnf")


def test_the_configuration_describes_the_railway(tmp_path):
    sections = {"A-B": {"length_km": 10}, "B-C": {"length_km": 20}}
    written(
        tmp_path, {"1": "A 0, B 600-720, C 1320"}, sections=sections, trains={"1": {"seats": 90}}
    )
    config = dict(rows(tmp_path / "basis" / "Config.cnf"))
    assert config["gen_conversion_length"] == config["gen_conversion_coordinates"] == "1"
    assert (config["gen_vehicle_speed"], config["gen_passengers_per_vehicle"]) == ("90", "90")
    bounds = [value for key, value in config.items() if key.startswith("ean_default")]
    assert bounds == ["1", "4", "3", "62"]
    assert rows(tmp_path / "basis" / "Pool-Cost.giv") == [["1", "30", "20"]]


@needs_shared
def test_the_configuration_has_every_key_that_lintim_leaves_to_a_dataset(tmp_path):
    written(tmp_path, RUNS)
    theirs = (DATA / "bench" / "lintim" / "Global-Config.cnf").read_text()
    local = set(re.findall(r"LOCAL_ONLY!!!= # (\w+);", theirs))
    assert len(local) > 10
    assert local <= dict(rows(tmp_path / "basis" / "Config.cnf")).keys()


def test_coupled_trains_are_synchronised_and_keep_no_headway(tmp_path):
    coupling = pl.DataFrame([("2", "1", "A", "B")], Coupling.frame_schema(), orient="row")
    pesp, times = written(tmp_path, dict.fromkeys("12", "A 0, B 600"), extra={Coupling: coupling})
    assert not broken(pesp, times)
    assert broken(pesp, times + np.array([0, 0, 1, 1])) == 2


def test_a_name_cannot_break_out_of_its_field(tmp_path):
    written(tmp_path, {"1": "A 0, B 600"}, stations={"A": {"name": 'x"; 9\n#y'}})
    assert [len(row) for row in rows(tmp_path / "basis" / "Stop.giv")] == [5, 5]
