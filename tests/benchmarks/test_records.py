import pytest

from benchmarks.check_timetable import check
from benchmarks.records import KEPT, RECORDS, instance_path
from benchmarks.timetabling import Result, Run, logged_runs, make_runs, report
from tests.shared_data import DATA, needs_shared


def written(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def test_the_checker_weighs_slack_in_the_stated_period_and_names_what_is_broken(tmp_path):
    written(tmp_path, net="2 2 20\n1; 1; 2; 3; 9; 5\n2; 2; 1; 10; 14; 2\n", times="1; 18\n2; 2\n")
    assert check(tmp_path / "net.csv", tmp_path / "times.csv") == (5 * 1 + 2 * 6, ["2"])


def test_the_checker_routes_passengers_on_their_shortest_path(tmp_path):
    stops = [
        "departure; 1",
        "arrival; 2",
        "departure; 2",
        "arrival; 3",
        "departure; 1",
        "arrival; 3",
    ]
    written(
        tmp_path,
        Config="period_length; 60\nean_change_penalty; 5\n",
        Events="".join(f"{event}; {stop}\n" for event, stop in enumerate(stops, 1)),
        Activities="1;drive;1;2;10;10\n2;change;2;3;2;61\n3;drive;3;4;10;10\n4;drive;5;6;40;40\n",
        OD="1; 3; 2\n",
        quick="1;0\n2;10\n3;13\n4;23\n5;0\n6;40\n",
        missed="1;0\n2;10\n3;11\n4;21\n5;0\n6;40\n",
    )
    assert check(tmp_path, tmp_path / "quick.csv") == (2 * 28, [])
    assert check(tmp_path, tmp_path / "missed.csv") == (2 * 40, [])


@needs_shared
@pytest.mark.parametrize("kept", sorted(KEPT.glob("*.txt")), ids=lambda path: path.stem)
def test_each_kept_timetable_is_valid_and_below_its_record(kept):
    objective, broken = check(instance_path(DATA, kept.stem), kept)
    assert not broken
    assert objective < RECORDS[kept.stem]


def test_a_series_of_runs_is_taken_up_where_it_stopped(tmp_path, capsys):
    runs = [Run(case, "railtakt", "60 s", seed) for seed in (0, 1) for case in ("R1L1", "BL1")]
    results = {"R1L1": Result(RECORDS["R1L1"] - 1, -0.5), "BL1": Result()}
    made, log = [], tmp_path / "runs.csv"
    for most, so_far in (1, 1), (0, 1), (None, 4), (None, 4):
        make_runs(runs, log, lambda run: made.append(run) or results[run.case], most)
        assert made == runs[:so_far]
    report(logged_runs(log))
    printed = capsys.readouterr().out
    assert "| R1L1 | railtakt | -0.50%, -0.50% | -0.50% | 29,824,048 |" in printed
    assert "| BL1 | railtakt | no timetable, no timetable |" in printed
    assert "below the record on 1 of 1" in printed
