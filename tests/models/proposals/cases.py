"""Small railways with proposals, and what accepting them gives."""

from models.network.completion import complete_network
from models.network.network import Network
from models.proposals.accepted import accepted_scenario
from models.proposals.stage import propose_changes
from models.proposals.today import Today
from models.schema.proposals import Proposal
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime
from tests.railways import railway, railway_tables

REGION = {
    "IC1": "A 0, B 600-660, X ~960, C 1260-1320, Y 1620-1680, D 1980",
    "IC2": "D 2700, Y 3000-3060, C 3360-3420, X ~3720, B 4020-4080, A 4680",
    "L1": "B 2100, X 2460-2520, C 2880-2940, Y 3240-3300, D 3600",
    "L2": "D 3900, Y 4200-4260, C 4560-4620, X 4980-5040, B 5400",
    "R1": "C 1260, E 1860-1920, F 2520",
    "R2": "F 3300, E 3900-3960, C 4560",
    "S1": "F 2940, G 3540",
    "S2": "G 2100, F 2700",
}
"""A main line with a needless stop at Y and none at X, and a branch that connects badly."""
REGION_TURNS = {train: {"turns_into": train[:-1] + "21"[train.endswith("2")]} for train in REGION}
REGION_TRIPS = {
    pair: trips
    for way, trips in {"AD": 900, "AX": 700, "AE": 400, "EG": 300, "BY": 5, "BD": 200}.items()
    for pair in (tuple(way), tuple(way[::-1]))
}


def settings_with(settings=None, **proposals):
    return Settings(proposals={"enabled": True, "priced_changes": 10} | proposals, **settings or {})


class Case:
    """`options` are those of `[proposals]`."""

    def __init__(self, runs, trips, *, extra=None, settings=None, railway=None, **options):
        self.settings = settings_with(settings, **options)
        self.tables = railway_tables(runs, trips=trips, settings=self.settings, **railway or {})
        self.tables |= Tables(extra)
        self.tables |= propose_changes(self.tables, self.settings, Runtime())
        self.rows = self.tables[Proposal].to_dicts()

    def accepted(self, *ranks):
        """The network that is read from the accepted tables."""
        inputs = accepted_scenario(self.tables, self.settings, [f"P{k}" for k in ranks]).tables
        return Network.from_tables(inputs | complete_network(inputs, self.settings), 3600)

    def runs(self, *ranks):
        return runs_as_text(self.accepted(*ranks))


def runs_as_text(network):
    """As `railway_tables` takes them."""
    (arrival, departure), calls = network.published, network.calls

    def text(call):
        times = dict.fromkeys([arrival[call], departure[call]])
        passes = "~" * (not calls.stops[call])
        return f"{network.stations.ids[calls.station[call]]} {passes}{'-'.join(map(str, times))}"

    ids = network.trains.ids
    return {name: ", ".join(map(text, network.run(train))) for train, name in enumerate(ids)}


def today_of(runs, *, extra=None, settings=None, options=None, **overrides):
    settings = settings_with(settings, **options or {})
    return Today(railway(runs, extra=extra, settings=settings, **overrides), settings)
