"""The [proposals] section of the settings."""

from typing import Literal, get_args

from pydantic import Field

from models.settings.section import SettingsSection

Kind = Literal[
    "retime", "add_stop", "drop_stop", "run_through", "swap_ends", "extend", "shorten", "move"
]


class ProposalSettings(SettingsSection):
    """Small changes to the published times and lines, ranked by what they save passengers."""

    enabled: bool = False
    """Look for proposals in every run."""
    kinds: tuple[Kind, ...] = Field(default=get_args(Kind), min_length=1)
    """The kinds of change that may be proposed."""
    most: int = Field(default=100, ge=1)
    """The list ends after so many proposals."""
    time_limit_s: float = Field(default=170, gt=0)
    """Time for finding them. A small railway needs less, and then always gets the same list."""
    priced_changes: int = Field(default=1000, ge=1)
    """How many changes, the best by a quick screen, get their full price. Fewer take less time."""
    stop_loss_s: int = Field(default=60, ge=0)
    """The time that a stop costs in braking and starting, beside its dwell."""
    max_retime_s: int = Field(default=1800, ge=0)
    """How far a proposal may move the trains that it is about, before it makes room."""
    max_shifted_trains: int = Field(default=3, ge=0, le=10)
    """How many other trains may be shifted to make room. Evenly spaced trains count as one."""
    max_room_shift_s: int = Field(default=300, ge=0)
    """The largest single shift that makes room."""
    extra_train_sets: float = Field(default=0, ge=0)
    """Train sets that the proposals together may need beyond today's."""
    extra_train_minutes: float = Field(default=0, ge=0)
    """Minutes in each period that trains may run beyond today's, from first to last station."""
    min_service_share: float = Field(default=0.5, ge=0, le=1)
    """Every station keeps this share of its stopping trains, and of its departures."""
    min_trains_each_way: int = Field(default=1, ge=0)
    """And so many stopping trains to and from each neighbour, if it has them today."""
    standing_weight: float = Field(default=0.5, ge=0)
    """What a second of standing costs on top of the second itself, where seats are known."""
