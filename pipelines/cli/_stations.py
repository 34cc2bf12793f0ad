"""What the commands about stations share."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pipelines.workspace.layout import Workspace

if TYPE_CHECKING:
    from models.network.network import Network
    from models.settings import Settings

inputs_argument = click.argument("inputs", type=click.Path(path_type=Path))

station_option = click.option(
    "--station",
    "station_ids",
    multiple=True,
    metavar="ID",
    help="Only this station. Repeat it for more.",
)


def network_in(
    workspace: Workspace, inputs: Path, overrides: Mapping[str, Any] | None = None
) -> "tuple[Network, Settings]":
    """Of a folder of input tables, or of the scenario of that name."""
    from models.network.completion import complete_network
    from models.network.network import Network
    from pipelines.formats.scenario import read_inputs
    from pipelines.workspace.scenarios import folder_or_scenario

    scenario = folder_or_scenario(workspace, inputs, overrides)
    settings = scenario.settings
    tables = read_inputs(scenario.folders, settings)
    tables |= complete_network(tables, settings)
    return Network.from_tables(tables, settings.period_s), settings
