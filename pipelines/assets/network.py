"""The network, with every default filled in."""

from models.network.completion import complete_network
from models.schema.controls import Coupling
from models.schema.imports import ImportNote
from models.schema.railway import (
    Call,
    NetworkCall,
    NetworkSection,
    NetworkStation,
    NetworkTrain,
    Platform,
    Section,
    Station,
    Train,
)
from pipelines.assets.stage import Stage

network = Stage(
    name="network",
    description="Stations, sections, trains and calls, with what the input leaves out filled in.",
    reads=(Station, Section, Train, Call, Platform, Coupling, ImportNote),
    writes=(NetworkStation, NetworkSection, NetworkTrain, NetworkCall),
    settings=("period_s", "min_transfer_s", "ride_supplement"),
    compute=complete_network,
)
