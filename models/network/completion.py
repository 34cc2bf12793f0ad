"""Fill in what the input leaves out."""

import polars as pl

from models.schema.railway import (
    Call,
    NetworkCall,
    NetworkSection,
    NetworkStation,
    NetworkTrain,
    Section,
    Station,
    Train,
)
from models.schema.tables import Tables
from models.settings import Settings


def complete_network(tables: Tables, settings: Settings) -> Tables:
    """The four `network_*` tables."""
    stations = tables[Station].with_columns(
        pl.col("min_transfer_s").fill_null(settings.min_transfer_s),
        pl.col("zone_id").fill_null(pl.col("station_id")),
    )
    return Tables(
        {
            NetworkStation: stations,
            NetworkSection: tables[Section],
            NetworkTrain: tables[Train],
            NetworkCall: tables[Call],
        }
    )
