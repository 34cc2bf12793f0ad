"""The reference data and the referee, which lie beside the checkout and are not part of it."""

import importlib.util
import sys
from functools import cache
from pathlib import Path

import polars as pl
import pytest

from models.network.completion import complete_network
from models.network.network import Network
from models.schema import catalogue
from models.schema.tables import Tables
from models.settings import Settings

SHARED = Path(__file__).resolve().parents[2] / "shared"
DATA = SHARED / "data"

needs_shared = pytest.mark.skipif(not DATA.is_dir(), reason="../shared is absent")


@cache
def reference_tables(name="belgium-2019"):
    """The clean input tables of a reference folder, and the network tables completed from them."""
    frames = {}
    for path in (DATA / name).glob("*.csv"):
        table = catalogue()[path.stem]
        header = pl.read_csv(path, n_rows=0).columns
        types = {name: dtype for name, dtype in table.frame_schema().items() if name in header}
        frames[table] = pl.read_csv(path, schema_overrides=types)
    tables = Tables(frames)
    return tables | complete_network(tables, Settings())


@cache
def reference_network(name="belgium-2019"):
    return Network.from_tables(reference_tables(name), Settings().period_s)


@cache
def referee():
    """The referee as a module."""
    spec = importlib.util.spec_from_file_location("referee", SHARED / "referee.py")
    module = sys.modules["referee"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
