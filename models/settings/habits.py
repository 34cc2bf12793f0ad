"""The [habits] section of the settings."""

from typing import NamedTuple

from pydantic import Field

from models.settings.section import SettingsSection, given_or


class Habits(NamedTuple):
    """The habits in force, once the profile has had its say. None switches one off."""

    whole_minutes: bool
    max_added_dwell_s: int | None
    max_added_run_s: int | None
    max_added_run_share: float
    interval_tolerance_s: int | None
    change_price_s: float | None
    symmetry_axis_s: int | None
    symmetry_tolerance_s: int


class HabitSettings(SettingsSection):
    """What the published timetable does throughout, the new one does too.

    All but symmetry are on in the profile `railway`. In `papers`, a habit is on only where you
    switch it on or set its limit.
    """

    whole_minutes: bool | None = None
    """If the published departures from stops are on whole minutes, the new ones are."""
    no_long_stands: bool | None = None
    """A dwell grows by at most `max_added_dwell_s`."""
    max_added_dwell_s: int | None = Field(default=None, ge=0)
    """Default: 180."""
    no_slow_trains: bool | None = None
    """A run grows by at most `max_added_run_s` or `max_added_run_share`, whichever is more."""
    max_added_run_s: int | None = Field(default=None, ge=0)
    """Default: 300."""
    max_added_run_share: float | None = Field(default=None, ge=0)
    """Default: 0.1."""
    even_intervals: bool | None = None
    """Trains with the same route and stops that are evenly spaced stay so, at every stop."""
    interval_tolerance_s: int | None = Field(default=None, ge=0)
    """How far a gap may differ from an even one and still count as even. Default: 60."""
    change_must_pay: bool | None = None
    """A train keeps its times unless moving it gains more than `change_price_s`."""
    change_price_s: float | None = Field(default=None, ge=0)
    """In seconds for each of the trips that an average train carries. Default: 2."""
    symmetry_minute: float | None = Field(default=None, ge=0, le=1440)
    """A line's two directions mirror each other about this minute, such as 0 or 58.5."""
    symmetry_tolerance_s: int = Field(default=120, ge=0)
    """How far a departure may lie from the mirror image of the opposite train's arrival."""

    def in_force(self, by_default: bool) -> Habits:
        def is_on(switch: bool | None, *limits: float | None) -> bool:
            given = any(limit is not None for limit in limits)
            return (by_default or given) if switch is None else switch

        stands = is_on(self.no_long_stands, self.max_added_dwell_s)
        runs = is_on(self.no_slow_trains, self.max_added_run_s, self.max_added_run_share)
        even = is_on(self.even_intervals, self.interval_tolerance_s)
        pays = is_on(self.change_must_pay, self.change_price_s)
        minute = self.symmetry_minute
        return Habits(
            whole_minutes=is_on(self.whole_minutes),
            max_added_dwell_s=given_or(self.max_added_dwell_s, 180) if stands else None,
            max_added_run_s=given_or(self.max_added_run_s, 300) if runs else None,
            max_added_run_share=given_or(self.max_added_run_share, 0.1),
            interval_tolerance_s=given_or(self.interval_tolerance_s, 60) if even else None,
            change_price_s=given_or(self.change_price_s, 2.0) if pays else None,
            symmetry_axis_s=None if minute is None else round(60 * minute),
            symmetry_tolerance_s=self.symmetry_tolerance_s,
        )
