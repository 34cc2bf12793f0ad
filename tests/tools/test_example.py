import shutil
from pathlib import Path

import polars as pl

from models.network.completion import complete_network
from models.network.network import Network
from models.network.rules import broken_rules
from models.platforming.studies import check_platforms
from models.schema.railway import Call
from models.schema.reports import Violation
from models.settings import Settings
from pipelines.formats.scenario import read_inputs
from tools.example.__main__ import write_example

EXAMPLE = Path(__file__).parents[2] / "data" / "example"


def test_the_generator_makes_the_bundled_example_again(tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    copied = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.csv")}
    write_example(tmp_path)
    written = [path for path in tmp_path.rglob("*.csv") if path.stat().st_mtime_ns != copied[path]]
    assert len(written) == 13
    for path in written:
        made, kept = pl.read_csv(path), pl.read_csv(EXAMPLE / path.relative_to(tmp_path))
        # A solver may choose among platform plans that are equally good.
        columns = pl.exclude("platform_id") if path.name == "calls.csv" else pl.all()
        assert made.select(columns).equals(kept.select(columns)), path


def test_its_published_timetable_is_one_that_a_planner_would_sign():
    settings = Settings()
    tables = read_inputs([EXAMPLE / "2026-1-winter"], settings)
    network = Network.from_tables(tables | complete_network(tables, settings), settings.period_s)
    assert broken_rules(network, network.published) == []
    assert check_platforms(network, settings)[Violation].is_empty()
    assert tables[Call]["platform_id"].null_count() == 0
    assert not any((times % 60).any() for times in network.published)
