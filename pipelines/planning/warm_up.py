"""Plans a tiny railway, which fills the disk cache of the kernels for other processes."""

from models.schema.demand import TicketSale
from models.schema.railway import Call, Station, Train
from models.schema.table import Table
from models.schema.tables import Tables
from models.settings import Settings
from models.settings.timetabling import TimetablingSettings
from models.solving.runtime import Runtime
from pipelines.planning.in_memory import run_stages


def warm_up() -> Tables:
    railway: dict[type[Table], object] = {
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
    }
    settings = Settings(timetabling=TimetablingSettings(iterations=1))
    return run_stages(Tables(railway), settings, Runtime())


if __name__ == "__main__":
    warm_up()
