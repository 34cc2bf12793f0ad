"""The stage that fits the incidents to the delay records, or else says what it assumes."""

import polars as pl

from models.arrays import Floats
from models.flows.calibration import notes
from models.flows.calibration.fit import Fit, FitParameters
from models.flows.calibration.records import (
    LATE_MINUTES,
    LEVELS,
    Subject,
    late_shares,
    subjects_of,
    usable,
    whole_railway,
    with_delays,
)
from models.flows.calibration.source import delay_source
from models.flows.calibration.trials import Trials
from models.flows.simulation.delay_model import assumed_rates
from models.network.assumptions import Assumptions
from models.network.network import Network
from models.schema.delays import DelayRecord, IncidentRate, Lateness
from models.schema.reports import Assumption
from models.schema.tables import Tables
from models.settings import Settings

_DEFAULTS = FitParameters()


def calibrate_delays(
    tables: Tables, settings: Settings, parameters: FitParameters = _DEFAULTS
) -> Tables:
    """The incident rates, measured against simulated lateness, and what became of each record."""
    records, said = with_delays(tables[DelayRecord]), Assumptions()
    arrivals = usable(records)
    rates, lateness = IncidentRate.frame([assumed_rates(settings)]), Lateness.frame()
    if settings.profile == "papers":
        message = 'The profile `papers` ignores delay_records. Set profile = "railway" to use them.'
        said.note("delay_records", records.height, message, "left out")
    elif arrivals.height < parameters.least_records:
        notes.note_too_few(said, records, parameters.least_records)
    else:
        network = Network.from_tables(tables, settings.period_s)
        rates, lateness = _fitted(network, arrivals, settings, parameters)
        notes.note_records(said, records, network)
        notes.note_fit(said, lateness, network, settings)
    source = delay_source(rates, settings)
    message, kind = source.sentence, "assumed"
    if source.kind == "records":
        message, kind = f"{message} {notes.agreement(arrivals, lateness, rates)}", "estimated"
    row = {"subject": "delays", "kind": kind, "message": message}
    assumptions = pl.concat([Assumption.frame([row]), said.frame()])
    return Tables({IncidentRate: rates, Lateness: lateness, Assumption: assumptions})


def _fitted(
    network: Network, arrivals: pl.DataFrame, settings: Settings, parameters: FitParameters
) -> tuple[pl.DataFrame, pl.DataFrame]:
    trials, railway = Trials.of(network, settings), whole_railway(arrivals, network)
    least = parameters.least_own_records
    levels = [subjects_of(level, arrivals, network, least) for level in LEVELS]
    fit = Fit(trials, railway, parameters)
    # One subject that holds every record, or every stop, is the railway over again.
    levels = [
        [s for s in own if s.records < railway.records and not s.stops.all()] for own in levels
    ]
    others = [
        _shares_of_others(arrivals, column, subjects, least)
        for column, subjects in zip(LEVELS.values(), levels, strict=True)
    ]
    fit.run(levels, others)
    # On fresh random numbers, so that the fit gets no credit for having matched their noise.
    shares = trials.late_shares(fit.rates, range(fit.runs, 3 * fit.runs))
    rows = [
        {"level": subject.level, "subject_id": subject.subject_id, "records": subject.records}
        | {"minutes": minutes, "measured_share": measured, "simulated_share": simulated}
        for subject in [railway, *(subject for own in levels for subject in own)]
        for minutes, measured, simulated in zip(
            LATE_MINUTES, subject.late_shares, shares[:, subject.stops].mean(axis=1), strict=True
        )
    ]
    return fit.rates, Lateness.frame(rows)


def _shares_of_others(
    arrivals: pl.DataFrame, column: str, subjects: list[Subject], least: int
) -> Floats:
    """Of the records that belong to none of the subjects; of all, where those are too few."""
    ids = pl.Series([subject.subject_id for subject in subjects], dtype=pl.String)
    others = arrivals.filter(~pl.col(column).is_in(ids.implode()).fill_null(False))
    return late_shares(others if others.height >= least else arrivals)
