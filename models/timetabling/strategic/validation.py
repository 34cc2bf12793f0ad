"""Checks of the strategic settings against the trains."""

import polars as pl

from models.problems import Problem
from models.settings import Settings


def category_problems(trains: pl.DataFrame, settings: Settings) -> list[Problem]:
    """The names in `strategic.categories` that no train has."""
    known = sorted(trains["category"].drop_nulls().unique())
    cure = f"Choose from: {', '.join(known)}." if known else "Give the trains a category."
    return [
        Problem(
            f"strategic.categories names {name!r}, which no train has.", cure, file="scenario.toml"
        )
        for name in settings.strategic.categories
        if settings.strategic.enabled and name not in known
    ]
