"""Platform plans and capacity studies in a terminal."""

from pathlib import Path

import click
import polars as pl

from models.network.network import Network
from models.schema.layouts import Route
from models.schema.platforming import PlatformOccupation, PlatformOverview, StationCapacity
from models.schema.reports import Assumption, Violation
from models.schema.tables import Tables
from pipelines.cli._display.console import print_table
from pipelines.cli._display.files import write_results
from pipelines.cli._options import print_json
from pipelines.formats.osm.notes import CREDIT, SOURCE

_SHOWN = 20
_FIGURES = {
    "occupations": "Occupations",
    "unplatformed": "No platform",
    "moved": "Moved",
    "platform_conflicts": "Platform conflicts",
    "route_conflicts": "Route conflicts",
    "tight_reuses": "Tight",
    "close_reuses": "Close",
    "robustness": "Score",
}
_CAPACITY = {
    "traffic": "Traffic",
    "objective": "Plan",
    "requested": "Asked",
    "occupations": "Occupations",
    "occupations_gain": "Gain",
    "movements": "Movements",
    "movements_gain": "Gain",
    "platform_use": "In use",
    "platform_use_gain": "More",
    "conflicts": "Conflicts",
    "status": "Status",
}
_LAYOUTS = {
    "given": "",
    "guessed": " Its layout is a guess.",
    "none": " It has no layout, so routes set no limit.",
}


def show_plans(network: Network, results: Tables, folder: Path | None, as_json: bool) -> None:
    """The totals, the stations that need most attention, and what is wrong there."""
    write_results(results, folder)
    made = pl.col("timetable").str.ends_with("optimised")
    unplatformed = results[PlatformOccupation].filter(made, pl.col("platform_id").is_null())
    if as_json:
        print_json(
            {
                "overview": results[PlatformOverview].to_dicts(),
                "violations": results[Violation].to_dicts(),
                "unplatformed": unplatformed.to_dicts(),
                "assumptions": results[Assumption].to_dicts(),
            }
        )
        return
    names = dict(zip(network.stations.ids, network.stations.names, strict=True))
    _print_overview(results[PlatformOverview], names)
    _print_some("Faults of the published plan", results[Violation]["message"].to_list())
    reasons = unplatformed.select("trains", "station_id", "reason").rows()
    _print_some(
        "Not platformed", [f"{who} at {names[where]}: {why}" for who, where, why in reasons]
    )
    notes = results[Assumption].select("message", "rows").rows()
    _print_some("Bear in mind", [f"{message} ({rows:,})" for message, rows in notes])
    if SOURCE in network.tables[Route]["source"]:
        click.echo(f"Layouts: {CREDIT}")


def show_capacity(results: Tables, folder: Path | None, as_json: bool) -> None:
    write_results(results, folder)
    if as_json:
        print_json(results[StationCapacity].to_dicts())
        return
    for study in results[StationCapacity].partition_by("station_id"):
        station, layout, most = study.select("station_id", "layout", "max_occupations").row(0)
        click.secho(f"\n{station}", bold=True)
        rows = [
            [f"{cell:z.0%}" if isinstance(cell, float) else cell for cell in row]
            for row in study.select(*_CAPACITY).rows()
        ]
        print_table(list(_CAPACITY.values()), rows)
        click.echo(f"Its platforms alone could hold {most:,} occupations.{_LAYOUTS[layout]}")


def _print_overview(overview: pl.DataFrame, names: dict[str, str]) -> None:
    checked = [name for name in _FIGURES if overview[name].is_not_null().any()]
    header = ["Station", "Plan", *(_FIGURES[name] for name in checked)]
    worst = overview.sort("robustness", "occupations", descending=[False, True])["station_id"]
    rows = [
        (names[station], *row)
        for station in worst.unique(maintain_order=True).head(_SHOWN // 2)
        for row in overview.filter(station_id=station).select("timetable", *checked).rows()
    ]
    totals = overview.group_by("timetable", maintain_order=True).agg(pl.col(checked).sum())
    print_table(header, rows + [(f"All {worst.n_unique():,}", *row) for row in totals.rows()])
    if unproven := overview.filter(status="feasible")["station_id"].to_list():
        stations = ", ".join(names[station] for station in unproven)
        click.echo(f"\nNot proven best within the time limit: {stations}.")


def _print_some(title: str, lines: list[str]) -> None:
    if lines:
        click.secho(f"\n{title} ({len(lines):,})", bold=True)
        click.echo("\n".join(f"  {line}" for line in lines[:_SHOWN]))
    if len(lines) > _SHOWN:
        click.echo(f"  And {len(lines) - _SHOWN:,} more, which --to writes out.")
