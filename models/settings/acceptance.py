"""The [acceptance] section of the settings."""

from pydantic import Field

from models.settings.section import SettingsSection


class AcceptanceSettings(SettingsSection):
    """The limits of the planner's acceptance sheet. They judge a timetable and do not change it."""

    occupation_limit: float = Field(default=0.75, gt=0, le=1)
    """The share of the period that a track's trains may take when pushed together. UIC 406
    proposes 0.75 for mixed traffic in the peak hour, and 0.6 over a day."""
    suburban_occupation_limit: float = Field(default=0.85, gt=0, le=1)
    """The same for a track that only `suburban_categories` use. UIC 406: 0.85, or 0.7 a day."""
    suburban_categories: tuple[str, ...] = ()
    """The train categories of a metro or suburban service."""
    noticed_shift_s: int = Field(default=300, ge=0)
    """The sheet counts the trains whose first departure moves by more than this."""
