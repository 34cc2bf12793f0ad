"""The station that an option names."""

import polars as pl

from models.problems import InputError, Problem, suggestion
from models.schema.railway import Station
from pipelines.formats.tables.linking import station_names


def station_named(stations: pl.DataFrame, text: str, option: str) -> str:
    """The id of the one station that has this id or name."""
    names = station_names({Station: stations})
    if (station_id := names.resolve(text)) is None:
        namesakes = stations.filter(pl.col("name").str.to_lowercase() == text.lower())["station_id"]
        if len(namesakes) > 1:
            message = f"{option}: {len(namesakes)} stations are named {text!r}."
            raise InputError(Problem(message, f"Give their ids: {', '.join(namesakes)}."))
        cure = suggestion(text, names.spellings) + "Give its id, or a name that only it has."
        raise InputError(Problem(f"{option}: {text!r} is no station of that day.", cure))
    return station_id
