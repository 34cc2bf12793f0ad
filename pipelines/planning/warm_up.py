"""Plans a tiny railway in every way, which fills the disk cache of the kernels."""

from typing import Any

from models.schema.demand import TicketSale
from models.schema.possessions import Possession
from models.schema.railway import Call, Station, Train
from models.schema.table import Table
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime
from pipelines.planning.in_memory import run_stages

_RAILWAY: dict[type[Table], object] = {
    Station: {"station_id": ["A", "B", "C"]},
    Train: {"train_id": ["feeder", "connection"]},
    Call: {
        "train_id": ["feeder", "feeder", "connection", "connection"],
        "sequence": [1, 2, 1, 2],
        "station_id": ["A", "B", "B", "C"],
        "arrival_s": [None, 600, None, 2400],
        "departure_s": [0, None, 1800, None],
    },
    TicketSale: {"origin_zone_id": ["A"], "destination_zone_id": ["C"], "trips": [1]},
    Possession: {"possession_id": ["works"], "station_id": ["B"], "to_station_id": ["C"]},
}
_WAYS: tuple[dict[str, Any], ...] = (
    {"profile": "railway"},
    {"profile": "papers", "strategic": {"enabled": True}},
)


def warm_up() -> list[Tables]:
    ways = [Settings.model_validate(way | {"timetabling": {"iterations": 2}}) for way in _WAYS]
    return [run_stages(Tables(_RAILWAY), settings, Runtime()) for settings in ways]
