"""`railtakt run` on Belgium with 60 s of search and three seeds, judged by the audit."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from statistics import mean

import numpy as np
import polars as pl

from benchmarks.baselines import planning_tables
from benchmarks.pipeline.belgium import refereed
from benchmarks.pipeline.commands import Rows, railtakt
from models.flows.objective import objective_of
from models.flows.simulation.delay_model import DelayModel, Incidents
from models.flows.simulation.figures import figures_of, gains_between
from models.flows.simulation.runs import Simulator
from models.network.events import by_event
from models.network.network import Network
from models.settings import Settings
from models.solving.runtime import InProcessExecutor
from pipelines.results import run_history
from pipelines.workspace.layout import Workspace

_BUSIEST_SHARE = 0.05  # of the stations, by their calls


def measure(data: Path, scratch: Path, quick: bool) -> Rows:
    return audited_runs(data, scratch, quick, "railway", seeds=1 if quick else 3)


def audited_runs(data: Path, scratch: Path, quick: bool, profile: str, seeds: int) -> Rows:
    names = ["belgium-2019"] if quick else ["belgium-2019", "belgium-2019-slack"]
    columns = [
        [
            _figures(data / name, scratch / f"{name}-{seed}", profile, seed, 10 if quick else 60)
            for seed in range(seeds)
        ]
        for name in names
    ]

    def cell(runs: list[dict[str, float]], key: str) -> str:
        values = [run[key] for run in runs]
        return f"{mean(values):.2f} ({min(values):.2f} to {max(values):.2f})"

    return [("", *names), *((key, *(cell(runs, key) for runs in columns)) for key in columns[0][0])]


def _figures(
    inputs: Path, scratch: Path, profile: str, seed: int, limit_s: int
) -> dict[str, float]:
    workspace, export = Workspace(scratch), scratch / "export"
    scratch.mkdir()
    workspace.settings_file.write_text(f'[defaults]\nprofile = "{profile}"\n')
    run = railtakt(workspace, "run", inputs, "--time-limit", limit_s, "--seed", seed)
    railtakt(workspace, "export", "--scenario", inputs.name, "--to", export)
    command = [sys.executable, inputs.parents[1] / "audit.py", inputs, export / "timetable.csv"]
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE) as auditing:
        report, broken = refereed(inputs, export)
        others = _under_other_delays(inputs, export / "timetable.csv")
        audit = json.loads(auditing.communicate()[0])
    own = {kpi.kpi: kpi.value for kpi in next(run_history(workspace, inputs.name)).kpis}
    figures = {
        f"Gain, {weather} weather, %": audit[weather]["gain_percent"]
        for weather in ("ordinary", "rough", "calm")
    }
    figures["Gain by railtakt's own simulation, %"] = own["simulated_gain_percent"]
    figures["Gain by the formula, %"] = report["minutes_per_passenger_gain_percent"]
    for key, value in audit["ordinary"]["timetable"].items():
        if key.startswith(("missed", "punctuality")):
            figures[f"Change in {key}"] = value - audit["ordinary"]["published"][key]
    return figures | others | audit["marks"] | {
        "Broken rules": broken,
        "Gain in journey minutes by the formula, %": 100
        * (1 - report["timetable"]["journey_minutes"] / report["published"]["journey_minutes"]),
        "Unplatformed calls": report["platforms"]["unplatformed"],
        "Whole run, s": run.seconds,
        "Peak memory, GB": run.gigabytes,
        "Seconds to nine tenths of the gain": _seconds_to_nine_tenths(workspace, inputs.name),
    }  # fmt: skip


def _seconds_to_nine_tenths(workspace: Workspace, scenario: str) -> float:
    """By the search's own model of the delays."""
    folder = workspace.root / "history"
    railtakt(workspace, "export", "--scenario", scenario, "--to", folder, "--table=search_history")
    steps = pl.read_csv(folder / "search_history.csv").drop_nulls("best_minutes_per_passenger")
    gain = steps["best_minutes_per_passenger"][0] - steps["best_minutes_per_passenger"]
    return steps.filter(gain >= 0.9 * gain[-1])["elapsed_s"][0]


def _under_other_delays(inputs: Path, exported: Path) -> dict[str, float]:
    """The plan was fitted to none of these."""
    objective = objective_of(planning_tables(inputs, Settings()), Settings())
    network, simulator = objective.network, replace(Simulator.of(objective), runs=500)
    frame = pl.read_csv(exported, schema_overrides={"train_id": pl.String, "station_id": pl.String})
    gains = {}
    for name, model in _other_delays(network, simulator.model).items():
        before, after = (
            figures_of(
                objective, replace(simulator, model=model).simulate(one, InProcessExecutor())
            )
            for one in (network.published, network.timetable_from(frame))
            if one is not None
        )
        gains[f"Gain, incidents {name}, %"] = gains_between(before, after)["gain_percent"].mean
    return gains


def _other_delays(network: Network, model: DelayModel) -> dict[str, DelayModel]:
    """Both have as many minutes of incidents as the default."""
    calls = np.bincount(network.calls.station)
    is_busy = by_event((calls >= np.quantile(calls, 1 - _BUSIEST_SHARE))[network.calls.station])
    longer = [Incidents(kind.expected / 2, 2 * kind.mean_s) for kind in model.incidents]
    gathered = [
        Incidents(rate * is_busy * rate.sum() / rate[is_busy].sum(), mean_s)
        for rate, mean_s in model.incidents
    ]
    return {
        "twice as long and half as frequent": replace(model, incidents=tuple(longer)),
        "only at the busiest stations": replace(model, incidents=tuple(gathered)),
    }
