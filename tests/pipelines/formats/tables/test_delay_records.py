"""Measured delays, as operators publish them."""

import polars as pl
import pytest

from models.flows.calibration.records import late_shares, usable, with_delays
from models.schema.delays import DelayRecord
from tests.input_files import notes, read_railway, refusal
from tests.shared_data import DATA, needs_shared


def records(folder, content, **options):
    tables = read_railway(folder, {"delay_records.csv": content}, tables={"delay_records": options})
    return with_delays(tables[DelayRecord]), notes(tables)


@pytest.mark.parametrize(
    ("content", "options", "seconds"),
    [
        ("arrival_delay_s\n90\n-12.5\n0\n", {}, [90, -12.5, 0]),
        (
            "late;x\n1,5;a\n-0,25;b\n",
            {"columns": {"arrival_delay_s": "late"}, "unit": "minutes"},
            [90, -15],
        ),
        ("delay_min\n2\n0\n", {}, [120, 0]),
        ("Delay (min)\n2\n0\n", {}, [120, 0]),
        ("delay\n+5 min\non time\n-0:01:30\n70\n", {"unit": "seconds"}, [300, 0, -90, 70]),
        ("planned_arrival,actual_arrival\n23:58,00:03\n00:01,23:59\n", {}, [300, -120]),
        ("planned_arrival,actual_arrival\n0759,0801\n1200,1200\n", {}, [120, 0]),
        ("planned_arrival,actual_arrival\n2026-01-31 23:00,2026-02-01 13:00:30\n", {}, [50430]),
    ],
)
def test_a_delay_is_read_in_its_unit_or_from_two_times(tmp_path, content, options, seconds):
    assert records(tmp_path, content, **options)[0]["arrival_delay_s"].to_list() == seconds


@pytest.mark.parametrize(
    "content",
    [
        "arrival_delay_s\n70\nCancelled\n",
        "arrival_delay_s,cancelled\n70,no\n0,yes\n",
        "arrival_delay_s,cancelled\n70,ran\n,Ausfall\n",
    ],
)
def test_a_cancelled_train_is_kept_as_one_and_has_no_delay_to_fit(tmp_path, content):
    rows, _ = records(tmp_path, content)
    assert rows["cancelled"].to_list() == [False, True]
    assert usable(rows)["arrival_delay_s"].to_list() == [70]


def test_stations_and_categories_are_matched_and_strange_ones_stay(tmp_path):
    files = {
        "trains.csv": "train_id,category\nT,IC\n",
        "delay_records.csv": "station,category,delay_s\nLIEGE,ic,70\nParis,TGV,0\n",
    }
    rows = read_railway(tmp_path, files)[DelayRecord]
    assert rows.select("station_id", "category").rows() == [("007", "IC"), ("Paris", "TGV")]


@pytest.mark.parametrize(
    ("content", "told", "cure"),
    [
        ("delay\n1\n4\n0\n", "The unit of the column 'delay' is not known", "unit under"),
        ("station_id,planned_arrival\nB,7:00\n", "neither arrival_delay_s nor both", "columns"),
        ("arrival_delay_s\n70\nsoon\n", "'soon' is no number", "digits"),
    ],
)
def test_what_cannot_be_known_is_refused_with_its_cure(tmp_path, content, told, cure):
    (problem,) = refusal(tmp_path, {"delay_records.csv": content})
    assert told in problem.message
    assert cure in problem.cure
    assert problem.file.endswith("delay_records.csv")


@pytest.mark.parametrize(
    ("delay", "options", "told"),
    [
        (3, {}, "hardly any train is a minute late"),
        (90, {"unit": "minutes"}, "half an hour late or more"),
        (-400, {}, "A late train must have a delay above 0"),
    ],
)
def test_a_likely_wrong_unit_or_sign_is_warned_of(tmp_path, delay, options, told):
    assert told in records(tmp_path, "arrival_delay_s\n" + f"{delay}\n" * 30, **options)[1]


def published(folder, name, **options):
    content = (DATA / "raw" / "punctuality" / name).read_bytes()
    options = {"delay_records": options | {"file": name}}
    return with_delays(read_railway(folder, {name: content}, tables=options)[DelayRecord])


@needs_shared
def test_infrabels_file_gives_the_belgian_shares(tmp_path):
    columns = {"arrival_delay_s": "delay_arr", "station_id": "ptcar_lg_nm_nl", "date": "datdep"}
    options = {"columns": columns, "unit": "minutes", "rows": {"train_serv": "SNCB/NMBS"}}
    arrivals = usable(published(tmp_path, "infrabel-sample.csv", **options))
    assert arrivals.height == 59_143
    expected = [39.9, 25.1, 17.3, 7.6, 3.8, 2.1, 0.5]
    assert list(100 * late_shares(arrivals)) == pytest.approx(expected, abs=0.06)


@needs_shared
def test_deutsche_bahns_file_gives_the_differences_of_its_times(tmp_path):
    name = "db-2024-10-sample.parquet"
    columns = {"planned_arrival": "arrival_planned_time", "actual_arrival": "arrival_change_time"}
    rows = published(tmp_path, name, columns=columns | {"category": "train_type"})
    raw = pl.read_parquet(DATA / "raw" / "punctuality" / name)
    late = (raw["arrival_change_time"] - raw["arrival_planned_time"]).dt.total_seconds()
    assert rows["arrival_delay_s"].to_list() == late.to_list()
    assert rows["cancelled"].to_list() == raw["is_canceled"].to_list()
