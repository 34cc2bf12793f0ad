"""What a program can rely on in the installed railtakt, as JSON.

A release is recorded with its own installation: `python describe.py > release-<version>.json`.
So this file imports only what every release has.
"""

import inspect
import json
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import click
from click.testing import CliRunner

import railtakt
from models.schema import catalogue
from models.schema.inputs import REQUIRED_TABLES, input_tables
from pipelines.automation.definitions import defs
from pipelines.cli.main import main
from pipelines.workspace.settings import WorkspaceSettings

RAILWAY = {
    "stations.csv": "station_id,tracks\nA,4\nB,4\nC,4\nD,4\n",
    "trains.csv": "train_id\nIC1\nIC2\nL1\n",
    "calls.csv": "train_id,sequence,station_id,arrival_s,departure_s\n"
    "IC1,1,A,,0\nIC1,2,B,600,660\nIC1,3,C,1260,\nIC2,1,C,,1800\nIC2,2,B,2400,2460\nIC2,3,A,3060,\n"
    "L1,1,B,,2100\nL1,2,D,2700,\n",
    "ticket_sales.csv": "origin_zone_id,destination_zone_id,trips\nA,C,100\nA,D,50\nC,A,80\n",
    "possessions.csv": "possession_id,plan,station_id,to_station_id\nworks,P,B,C\n",
    "scenario.toml": "[timetabling]\niterations = 2\n",
}
CALLS = (
    "run base",
    "run base",
    "status",
    "history base",
    "backfill",
    "check base",
    "journeys A D",
)
_BY_DATA = {"settings", "read", "written", "rows", "files", "solver_status"}
"""The keys of these objects are names of tables, files or settings, which are described apart."""


def commands(command=main, path="railtakt"):
    """Each command's arguments in their order, and its options under each of their spellings."""
    context, arguments, options = click.Context(command), [], {}
    for parameter in command.params:
        facts = {
            "required": parameter.required,
            "values": 0 if getattr(parameter, "is_flag", False) else parameter.nargs,
            "repeatable": parameter.multiple,
            "choices": list(getattr(parameter.type, "choices", ())),
            "default": parameter.default if isinstance(parameter.default, str | float) else None,
        }
        if isinstance(parameter, click.Argument):
            arguments.append(facts)
        else:
            options |= dict.fromkeys([*parameter.opts, *parameter.secondary_opts], facts)
    found = {path: {"arguments": arguments, "options": options}}
    for name in command.list_commands(context) if isinstance(command, click.Group) else ():
        found |= commands(command.get_command(context, name), f"{path} {name}")
    return found


def settings():
    return WorkspaceSettings().model_dump(mode="json")


def tables():
    return {
        name: {column.name: str(column.dtype) for column in table.columns()}
        for name, table in catalogue().items()
    }


def required_inputs():
    columns = [
        f"{n}.{c.name}" for n, t in input_tables().items() for c in t.columns() if c.required
    ]
    return [*(table.table_name() for table in REQUIRED_TABLES), *columns]


def python_names():
    """The parameters of each function, as (name, kind, whether it must be given)."""
    values = {name: getattr(railtakt, name) for name in railtakt.__all__}
    return {
        name: [
            [p.name, p.kind.name, p.default is p.empty and not p.kind.name.startswith("VAR_")]
            for p in inspect.signature(value).parameters.values()
        ]
        if inspect.isfunction(value)
        else []
        for name, value in values.items()
    }


def dagster_names():
    with TemporaryDirectory() as folder, patch.dict(os.environ, RAILTAKT_WORKSPACE=folder):
        definitions = defs()
    graph = definitions.resolve_asset_graph()
    return sorted(
        [
            *(
                f"asset {node.key.path[0]} in {node.group_name} by {node.partitions_def.name}"
                for node in graph.asset_nodes
            ),
            *(f"check {key.to_user_string()}" for key in graph.asset_check_keys),
            *(f"job {job.name}" for job in definitions.jobs),
            *(f"sensor {sensor.name}" for sensor in definitions.sensors),
            *(f"schedule {schedule.name}" for schedule in definitions.schedules),
            *(f"resource {name}" for name in definitions.resources),
        ]
    )


def results():
    """What planning a small railway prints, publishes and leaves in the workspace."""
    with TemporaryDirectory() as folder:
        (inputs := Path(folder, "inputs", "base")).mkdir(parents=True)
        for name, text in RAILWAY.items():
            (inputs / name).write_text(text)
        keys = set()
        for number, call in enumerate(CALLS):
            outcome = CliRunner().invoke(main, [*call.split(), "--json", "--workspace", folder])
            assert outcome.exit_code == 0, outcome.output
            keys |= set(_keys(json.loads(outcome.stdout), f"{number} {call}: "))
        frames = railtakt.read_results(folder, "base")
        paths = [*Path(folder).glob("[!.]*/*"), *Path(folder).glob("published/*/*/*")]
        return {
            "json_keys": sorted(keys),
            "kpis": sorted(map(" | ".join, frames["kpis"]["timetable", "kpi", "unit"].rows())),
            "columns": sorted(
                f"{name}: {', '.join(frame.columns)}"
                for name, frame in frames.items()
                if name not in catalogue()
            ),
            "files": sorted(f"{path.relative_to(folder).parts[0]}: {path.name}" for path in paths),
        }


def _keys(value, path):
    if isinstance(value, list):
        for member in value:
            yield from _keys(member, path)
    elif isinstance(value, dict):
        for key, member in value.items():
            yield path + key
            if key not in _BY_DATA:
                yield from _keys(member, f"{path}{key}.")


if __name__ == "__main__":
    parts = commands, settings, tables, required_inputs, python_names, dagster_names, results
    json.dump({part.__name__: part() for part in parts}, sys.stdout, indent=1)
