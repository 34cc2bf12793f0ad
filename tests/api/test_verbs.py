"""Each verb gives what its command gives."""

import json
import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

import railtakt
from dashboards.figures.catalogue import CHARTS
from tests.feeds import write_feed
from tests.input_files import workbook
from tests.workspaces import planned_workspace, write_scenario
from tests.workspaces import railtakt as command
from tests.xml_samples import EPIP, NORDIC, RAILML

MANUAL = (Path(__file__).parents[2] / "docs" / "python-api.md").read_text(encoding="utf-8")
FEED_TO_PICTURE, OWN_TIMETABLE = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
TRIPS = {"t1": "A 7:00, B 7:10/7:11, C 7:20", "t2,X": "C 7:45, D 7:55", "t3": "A 8:30, B 8:40"}
TRIANGLE = "1; 1; 2; 10; 20; 3\n2; 2; 3; 15; 30; 1\n3; 3; 1; 25; 28; 2\n"


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    return planned_workspace(tmp_path_factory.mktemp("workspace"))


@pytest.fixture(scope="module")
def planned(workspace):
    return railtakt.read_results(workspace.root, "base")


@pytest.fixture
def feed(tmp_path):
    return write_feed(tmp_path / "gtfs", TRIPS)


def as_json(value):
    return json.loads(json.dumps(value, default=str))


def figures(results, timetable):
    return dict(results["kpis"].filter(timetable=timetable).select("kpi", "value").rows())


def test_fifteen_lines_lead_from_a_feed_to_a_picture(feed, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.make_archive("feed", "zip", feed)
    sales = [["From", "To", "Tickets"], ["Aton", "Dton", 120]]
    Path("sales.xlsx").write_bytes(workbook(sales=sales))
    names = {}
    exec(FEED_TO_PICTURE.replace('"time_limit_s": 60', '"timetabling": {"iterations": 2}'), names)
    assert len(FEED_TO_PICTURE.splitlines()) <= 15
    assert figures(names["results"], "optimised")["assigned_trips"] == 120
    assert {"Aton · 0", "Dton · 33"} <= set(names["figure"].layout.yaxis.ticktext)
    assert "Dton" in Path("diagram.html").read_text(encoding="utf-8")
    printed = capsys.readouterr().out
    shares = [int(share) for share in re.findall(r"^(\d+)% [a-zD]\w+(?::|$)", printed, re.M)]
    assert (shares, shares[0], shares[-1]) == (sorted(shares), 0, 100)
    assert names["results"].verdict.headline in printed


def test_the_manual_judges_a_timetable_of_ones_own():
    names = {}
    exec(OWN_TIMETABLE, names)
    results = names["results"]
    old, new = (figures(results, name)["journey_minutes"] for name in ("published", "optimised"))
    assert old - new == pytest.approx(15, abs=0.5)
    assert results.verdict.outcome == "better"
    assert results["search_history"].is_empty()


def test_an_import_gives_the_commands_tables(feed, workspace, tmp_path):
    options = "--hour", "7:00", "--period", "120", "--single-track", "A", "B"
    command(workspace, "import", "gtfs", str(feed), *options, "--to", str(tmp_path / "cli"))
    tables, settings = railtakt.import_feed(
        feed, hour="7:00", single_lines=[("A", "B")], settings={"period_s": 7200}
    )
    expected, its_settings = railtakt.read_tables(tmp_path / "cli")
    assert (settings, tables["trains"].height) == (its_settings, 3)
    assert tables.keys() == expected.keys()
    assert all(tables[name].equals(expected[name]) for name in expected)


@pytest.mark.parametrize(("path", "train"), [(NORDIC, "101"), (EPIP, "4711"), (RAILML, "11")])
def test_a_format_is_known_by_its_content(path, train, tmp_path):
    tables, _ = railtakt.import_feed(path, date="2026-03-17", hour=7, to=tmp_path / "kept")
    trains = pl.read_csv(tmp_path / "kept" / "trains.csv", infer_schema=False)["train_id"]
    assert set(trains) == set(tables["trains"]["train_id"]) >= {train}


def test_what_was_left_out_of_the_sales_stays_in_the_assumptions(feed, tmp_path):
    (tmp_path / "od.csv").write_text("from,to,trips,Year\nA,C,100,2025\nA,C,7,2024\n")
    tables, settings = railtakt.import_feed(
        feed, hour=7, sales=tmp_path / "od.csv", rows={"Year": 2025}
    )
    assert tables["ticket_sales"]["trips"].to_list() == [100]
    assert "Year" in repr(railtakt.check(tables, settings))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sale": "od.csv"}, "no option 'sale'. Did you mean 'sales'"),
        ({"sales": "od.csv"}, "od.csv: There is no such file"),
        ({"date": "17.3.2026"}, "`date` cannot be '17.3.2026'"),
        ({"hour": 7.5}, "such as 06:30"),
        ({"modes": "tram"}, "gtfs has no option 'modes'"),
        ({"format": "hafas"}, "Choose from gtfs"),
    ],
)
def test_a_bad_choice_for_an_import_is_named(feed, options, message):
    with pytest.raises(railtakt.InputError, match=message):
        railtakt.import_feed(feed, **options)


def test_a_check_gives_the_commands_report(workspace):
    folder = workspace.inputs_of("base")
    report = railtakt.check(folder)
    assert report.ok
    assert as_json(report) == json.loads(command(workspace, "check", "base", "--json").stdout)
    assert f"{report}\n" == command(workspace, "check", "base").stdout


def test_a_check_lists_every_problem_and_does_not_raise(workspace):
    tables, _ = railtakt.read_tables(workspace.inputs_of("base"))
    tables["calls"] = tables["calls"].with_columns(pl.col("station_id").replace("D", "X"))
    tables["stations"] = tables["stations"].with_columns(tracks=pl.Series([4, -1, 4, 4]))
    report = railtakt.check(tables)
    assert not report.ok
    assert {(p.file, p.row) for p in report["problems"]} >= {("calls", 8), ("stations", 2)}
    assert "to mend before planning" in repr(report)


def test_a_planned_timetable_is_evaluated_and_simulated_as_the_run_did(workspace, planned):
    folder, times = workspace.inputs_of("base"), planned["timetable"]
    simulated = railtakt.simulate(folder, timetable=times.to_pandas())
    evaluated = railtakt.evaluate(folder, timetable=times)
    for name in "published", "optimised":
        for results in simulated, evaluated:
            found = figures(results, name)
            assert found == pytest.approx({kpi: figures(planned, name)[kpi] for kpi in found})
    assert simulated.verdict.gain_percent == planned.verdict.gain_percent != {}
    assert evaluated.verdict.outcome == "not simulated"
    assert "different delays" not in repr(railtakt.compare(evaluated, simulated))
    assert railtakt.compare(evaluated)["totals"] == railtakt.compare(planned)["totals"]


def test_the_published_timetable_is_judged_as_it_stands(tmp_path):
    results = railtakt.evaluate(write_scenario(tmp_path))
    assert results.verdict.outcome == "kept"
    assert "evaluated as it stands" in repr(results)
    with pytest.raises(railtakt.InputError, match=r"^timetable: 1 call is missing"):
        railtakt.evaluate(tmp_path, timetable=results["timetable"].head(-1))


def test_a_comparison_gives_the_commands_report(workspace, planned):
    comparison, words = railtakt.compare(planned), ("compare", "published", "optimised")
    assert as_json(comparison) == json.loads(command(workspace, *words, "--json").stdout)
    assert f"{comparison}\n" == command(workspace, *words).stdout
    of_frame = railtakt.compare((planned, "published"), planned["timetable"])
    assert of_frame.verdict.gain_percent == comparison.verdict.gain_percent
    assert of_frame.pairs.equals(comparison.pairs)
    with pytest.raises(railtakt.InputError, match="names no timetable"):
        railtakt.compare((planned, "final"), planned)


def test_an_instance_is_solved_to_its_optimum(tmp_path):
    (instance := tmp_path / "triangle.txt").write_text(TRIANGLE)
    shares, out = [], tmp_path / "times.txt"
    solution = railtakt.solve(
        instance, iterations=2, out=out, progress=lambda share, _: shares.append(share)
    )
    time = dict(solution.times.rows())
    # The ten minutes that the cycle lacks go to the activity that weighs least.
    assert (solution["objective"], (time["3"] - time["2"]) % 60, shares[-1]) == (10, 25, 1)
    assert repr(railtakt.solve(instance, evaluate=out)) == repr(solution)
    with pytest.raises(railtakt.InputError, match="`time_limit_s` cannot be 0"):
        railtakt.solve(instance, time_limit_s=0)


def test_results_stay_a_dict_of_frames_and_print_as_a_run_ends(workspace, planned):
    assert isinstance(planned, dict)
    assert all(isinstance(frame, pl.DataFrame) for frame in planned.values())
    assert planned.assumptions["message"].equals(planned["assumptions"]["message"])
    assert repr(planned) in command(workspace, "run", "base").stdout
    assert repr(pickle.loads(pickle.dumps(planned))) == repr(planned)


def test_every_chart_is_drawn_or_says_what_it_lacks(planned):
    charts = planned.charts()
    of_studies = "proposal", "strategic", "station_capacity"
    lacking = {name for name in CHARTS.keys() - charts.keys() if not name.startswith(of_studies)}
    assert lacking == {
        "seats_map",
        "train_load",
        "loads_against_counts",
        "lateness",
        "station_layout",
    }
    assert all(figure.data or figure.layout.images for figure in charts.values())
    assert all(f"`{name}`" in MANUAL for name in CHARTS)
    busiest = charts["busiest_stations"]
    assert (busiest.layout.yaxis.ticktext[:2], busiest.data[0].x[:2]) == (("A", "C"), (150, 80))
    stations = planned.chart("time_distance", start="D", end="B").layout.yaxis.ticktext
    assert {name[0] for name in stations} == {"D", "B"}


@pytest.mark.parametrize(
    ("name", "choices", "message"),
    [
        ("flowmap", {}, "Did you mean flow_map"),
        ("flow_map", {"station": "A"}, "Choose from timetable"),
        ("flow_map", {"timetable": "optimized"}, "Did you mean optimised"),
        ("occupation", {"station": "X"}, "no station 'X'"),
        ("works_map", {"plan": "Q"}, "Choose the plan P"),
        ("seats_map", {}, "give demand.days"),
    ],
)
def test_a_chart_that_cannot_be_drawn_says_why(planned, name, choices, message):
    with pytest.raises(railtakt.InputError, match=message):
        planned.chart(name, **choices)


def test_importing_loads_no_library_and_charts_need_no_streamlit():
    script = """
import sys, railtakt
assert not {"polars", "numba", "pydantic"} & sys.modules.keys()
from railtakt import *
import dashboards.figures.catalogue
assert not {"streamlit", "dagster"} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", script], check=True)
