"""The verdicts of several scenarios."""

from collections.abc import Iterable

import click

from models.flows.calibration.source import DELAY_LABELS
from models.verdict import WEATHERS
from pipelines.cli._display.console import print_filled_columns
from pipelines.results import Snapshot
from pipelines.results.verdict import verdict_of


def print_verdicts(snapshots: Iterable[Snapshot]) -> None:
    """A row for each scenario."""
    verdicts = {snapshot.scenario: verdict_of(snapshot) for snapshot in snapshots}
    if not verdicts:
        return
    click.echo()
    titles = {weather: f"gain, {weather}" for weather in WEATHERS} | {"formula": "by the formula"}
    print_filled_columns(
        {"scenario": scenario, "verdict": verdict.brief}
        | {titles[name]: text for name, text in verdict.gain_texts().items()}
        | {"delays": DELAY_LABELS[verdict.delays] if verdict.punctuality_6_minutes else ""}
        for scenario, verdict in verdicts.items()
    )
