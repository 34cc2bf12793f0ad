"""What the railway model asks of an objective: what delays cost, and what slack saves."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from models.arrays import Ints
from models.flows.objective import Evaluation
from models.network.network import Timetable
from models.timetabling.railway.flows import Flows, Routing


class Priced(NamedTuple):
    seconds: dict[str, float]  # the parts of the objective
    surcharge_s: float  # what is added to them, such as the price of more missed transfers
    memory: Any  # for `add_risks`, and for the chain's next round


class RiskBearers(NamedTuple):
    """The search's activities whose slack guards against delay."""

    running: np.ndarray  # rides and dwells
    on_tracks: np.ndarray  # row for row with `Waits.on_tracks`
    least_on_tracks_s: Ints
    transfers: np.ndarray
    transfer_arcs: Ints


class Pricing(Protocol):
    fresh_flows: float  # the weight of the latest routing in the flows
    merges_gaps: bool  # whether a gap at an origin may cost as little as merging it with another

    @property
    def delay_scales(self) -> tuple[float, float] | None:
        """Given where the routing is to find what missed transfers cost."""
        ...

    def price(
        self, timetable: Timetable, formula: Evaluation, routing: Routing, memory: Any
    ) -> Priced: ...

    def seconds(self, timetable: Timetable, formula: Evaluation, routing: Routing) -> float:
        """The sum of the parts and the surcharge of `price`, found with less work."""
        ...

    def add_risks(self, bearers: RiskBearers, flows: Flows, times: Ints, memory: Any) -> np.ndarray:
        """Fill in the bearers' risks and the transfers' caps, and return any further activities."""
        ...
