"""Where a scenario's delays come from, in the words that every page and command uses."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import polars as pl

from models.settings import Settings
from models.wording import counted, warning

INCIDENT_SETTINGS = ("minor_per_train_hour", "minor_mean_s", "major_per_train_hour", "major_mean_s")
"""The keys of `[delays]` that are also columns of `incident_rates`."""

DELAY_LABELS = {
    "records": "Delays from your records",
    "settings": "Delays as you set them",
    "belgian": "Belgian delay figures",
    "papers": "The papers' small delays",
}
"""Each kind of source in a few words, to stand beside a figure."""

UNFIT_SUBJECT = "delays.unfit"
_LEAST_LIKELY_PUNCTUALITY = 0.7


class DelaySource(NamedTuple):
    kind: Literal["records", "settings", "belgian", "papers"]
    sentence: str


def given_incidents(settings: Settings) -> list[str]:
    return [key for key in INCIDENT_SETTINGS if getattr(settings.delays, key) is not None]


def delay_source(rates: pl.DataFrame, settings: Settings) -> DelaySource:
    """From the rows of `incident_rates`, which results of release 1.0 lack."""
    given, delays = given_incidents(settings), settings.delays
    own = f"your {', '.join(given)} under [delays]"
    if records := int(rates.filter(level="railway")["records"].sum()):
        fitted = f"The delays are fitted to your {counted(records, 'measured arrival')}"
        return DelaySource("records", fitted + f", and keep {own}" * bool(given) + ".")
    if settings.profile == "papers":
        if delays.minor_per_train_hour or delays.major_per_train_hour:
            return DelaySource("settings", f"The delays are the papers', and follow {own}.")
        sentence = (
            f"The delays are those of the profile `papers`, {100 * settings.delay_share:g}% of "
            "each minimum time with no incidents. "
        )
        if settings.delay_share > Settings.model_fields["delay_share"].default:
            return DelaySource("papers", sentence + "Real delays have a far longer tail.")
        return DelaySource("papers", sentence + "They are far smaller than real ones.")
    unset = [key for key in INCIDENT_SETTINGS if key not in given]
    if not unset or delays.minor_per_train_hour == delays.major_per_train_hour == 0:
        return DelaySource("settings", "The incidents are those that you set under [delays].")
    belgian = "The delays are Belgian figures of 2025" + f", but for {own}" * bool(given)
    return DelaySource("belgian", f"{belgian}. Add delay_records to use your own railway's.")


def unfit_delays(source: DelaySource, simulated: pl.DataFrame) -> Iterator[dict[str, str]]:
    """An assumption, where the Belgian figures make the published timetable break down."""
    shares = simulated.filter(timetable="published", kpi="punctuality_6_minutes")["value"]
    if source.kind == "belgian" and len(shares) and shares[0] < _LEAST_LIKELY_PUNCTUALITY:
        message = (
            f"The assumed delays do not fit this railway: they make {1 - shares[0]:.0%} of the "
            "published arrivals 6 minutes late or more. Trust no simulated figure until you give "
            "delay_records, the real headway_s in sections, or your own rates under [delays]."
        )
        yield {"subject": UNFIT_SUBJECT, "kind": "estimated", "message": warning(message)}
