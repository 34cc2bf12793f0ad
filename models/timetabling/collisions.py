"""The error for a railway that no timetable was found for."""

import polars as pl

from models.network.network import Network, Timetable
from models.network.rules import BrokenRule
from models.network.violations import violation_frame
from models.problems import InputError, Problem

_MOST_COLLISIONS_NAMED = 30
_CURES = {
    "headway": "Give the section another track or a shorter headway, or run fewer trains on it.",
    "single_track": "Add a track or a crossing station, or run fewer trains there.",
    "overtaking": "Allow overtaking there, or run fewer trains.",
    "station_capacity": "Give the station more tracks, or let it shunt.",
    "turn": "Lower min_turn_s, or raise max_extra_train_sets.",
    "train_sets": "Raise max_extra_train_sets.",
}


def collisions(
    network: Network, timetable: Timetable, faults: list[BrokenRule], proven: bool
) -> InputError:
    found = violation_frame(network, timetable, faults, "optimised")
    found = found.unique(["rule", "train_id", "other_train_id", "station_id"], maintain_order=True)
    named = found.head(_MOST_COLLISIONS_NAMED).select(pl.col("rule", "message"))
    verdict = "No timetable keeps all rules." if proven else "No valid timetable was found."
    heading = Problem(
        f"{verdict} The best one breaks {found.height}; {named.height} are listed here.",
        "Mend them" + ("" if proven else ", raise --time-limit") + " or use --keep-timetable.",
    )
    loosen = "Loosen the controls on these trains."
    causes = [Problem(message, _CURES.get(rule, loosen)) for rule, message in named.iter_rows()]
    return InputError(heading, *causes)
