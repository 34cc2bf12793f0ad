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

# The freight trains are in the way of a better connection, so that room has to be made.
_RIDES = {"feeder": ("A", "B", 0), "connection": ("B", "C", 1800)}
_FREIGHT = {"early": ("B", "C", 840), "late": ("A", "B", 960)}
_RAILWAY: dict[type[Table], object] = {
    Station: {"station_id": ["A", "B", "C"]},
    Train: [{"train_id": name, "freight": name in _FREIGHT} for name in _RIDES | _FREIGHT],
    Call: [
        {"train_id": name} | call
        for name, (origin, destination, leaves_s) in (_RIDES | _FREIGHT).items()
        for call in (
            {"sequence": 1, "station_id": origin, "departure_s": leaves_s},
            {"sequence": 2, "station_id": destination, "arrival_s": leaves_s + 600},
        )
    ],
    TicketSale: {"origin_zone_id": ["A"], "destination_zone_id": ["C"], "trips": [1]},
    Possession: {"possession_id": ["works"], "station_id": ["B"], "to_station_id": ["C"]},
}
_WAYS: tuple[dict[str, Any], ...] = (
    {"profile": "railway", "proposals": {"enabled": True, "priced_changes": 4, "most": 1}},
    {"profile": "papers", "strategic": {"enabled": True}},
)
_BRIEFLY = {"timetabling": {"iterations": 8}, "simulation": {"runs": 40}}


def warm_up() -> list[Tables]:
    ways = [Settings.model_validate(way | _BRIEFLY) for way in _WAYS]
    return [run_stages(Tables(_RAILWAY), settings, Runtime()) for settings in ways]
