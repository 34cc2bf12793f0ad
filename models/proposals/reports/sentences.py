"""A proposal in plain words: what to do, who wins and loses, and what it costs."""

from collections import defaultdict

import numpy as np

from models.arrays import Floats, Ints
from models.network.events import by_event, call_of, event_times, is_departure
from models.network.network import Timetable
from models.proposals.candidates.draft import Candidate
from models.proposals.checks.service import Resources
from models.proposals.pricing.realised import Priced
from models.proposals.reports.names import in_words, span, station_name, train_list
from models.proposals.runs import NEW, Run
from models.proposals.today import Today
from models.wording import clock, counted, duration

_TRANSFERS = "to improve connections"
_PURPOSES = {
    _TRANSFERS: ("transfer", "transfer_penalty", "missed_transfer"),
    "to even out the waits": ("origin_wait",),
    "to shorten the time on board": ("ride", "dwell"),
    "so that delays spread less": ("late_arrival", "knock_on"),
}
_NAMED_STATIONS = 3
_MOST_PARTS = 2  # of a run, each with a shift of its own; more are summed up


def action(today: Today, candidate: Candidate, before: Priced, after: Priced) -> str:
    """One sentence: the change itself, the shifts that belong to it, and those that make room."""
    runs = {train: run for train, run in candidate.changes.items() if run}
    own = _shifts(today, {t: run for t, run in runs.items() if t in candidate.about})
    others = _shifts(today, {t: run for t, run in runs.items() if t not in candidate.about})
    if candidate.action:
        named = train_list(sorted(candidate.about))
        own = own.replace(
            f"{named} ", "it " if len(candidate.about) == 1 else "them ", own.startswith(named)
        )
        text = candidate.action + (f", and run {own}" if own else "")
    else:
        text = f"run {own or others}{_purpose(today, candidate, before, after)}"
        others = others if own else ""
    text += f"; to make room, run {others}" if others else ""
    return f"{text[0].upper()}{text[1:]}."


def _shifts(today: Today, runs: dict[str, Run]) -> str:
    alike = defaultdict(list)
    for train, run in runs.items():
        if words := _shift(today, run):
            alike[words].append(train)
    return in_words([f"{train_list(trains)} {words}" for words, trains in alike.items()])


def _shift(today: Today, run: Run) -> str:
    """How the public times differ from today's, such as `two minutes later from Gent on`."""
    calls = run.calls
    source = by_event(calls["arrives_as"], calls["leaves_as"])
    if (source == NEW).all():
        return (
            f"from {station_name(today, run.stations[0])} at {clock(run.starts_s % today.period_s)}"
        )
    off = event_times(Timetable(calls["arrival"], calls["departure"])) - today.times_today(calls)
    stops, stopped = by_event(calls["stops"] > 0), today.network.calls.stops[source]
    events = np.flatnonzero((stops & stopped & (source != NEW))[1:-1]) + 1
    if not (moved := off[events]).any():
        between = abs(off[1:-1]).max() * (stops == stopped).all()
        return f"with passing times up to {span(between)} off" if between else ""
    parts = np.split(np.arange(len(moved)), np.flatnonzero(np.diff(moved)) + 1)
    parts = [part for part in parts if moved[part[0]]]

    def stretch(first: int, last: int) -> str:
        start, end = (station_name(today, run.stations[call_of(events[p])]) for p in (first, last))
        if first == 0:
            return "" if last == len(events) - 1 else f" as far as {end}"
        if first == last:
            return f" {'out of' if is_departure(events[first]) else 'into'} {start}"
        if last < len(events) - 1:
            return f" from {start} to {end}" if start != end else f" at {start}"
        return f" from {start} on" if is_departure(events[first]) else f" into {start} and beyond"

    if len(parts) <= _MOST_PARTS:
        return ", then ".join(_by(moved[part[0]]) + stretch(part[0], part[-1]) for part in parts)
    way = "later" if moved.min() >= 0 else "earlier" if moved.max() <= 0 else "earlier or later"
    return f"up to {span(abs(moved).max())} {way}{stretch(parts[0][0], parts[-1][-1])}"


def _by(seconds: int) -> str:
    return f"{span(seconds)} {'later' if seconds > 0 else 'earlier'}"


def _purpose(today: Today, candidate: Candidate, before: Priced, after: Priced) -> str:
    """What a retiming is for, by the part of the passengers' time that it saves most of."""
    was, now = before.estimate.seconds, after.estimate.seconds
    purpose = max(_PURPOSES, key=lambda name: sum(was[p] - now[p] for p in _PURPOSES[name]))
    connection = _connection(today, candidate, before, after) if purpose == _TRANSFERS else ""
    return connection or f", {purpose}"


def _connection(today: Today, candidate: Candidate, before: Priced, after: Priced) -> str:
    """The connection of a retimed train whose passengers gain most, if any does."""
    (network, calls), arc = after.changed, after.estimate.transfers.arc
    objective, legs = after.simulator.objective, before.simulator.objective.legs
    if len(legs.arc_head) != len(objective.legs.arc_head):
        return ""
    feeder, onward = (calls[arc] for calls in (objective.arc_from_call, objective.arc_to_call))
    ids, train = np.array(network.trains.ids), network.calls.train
    is_own = np.isin(ids, list(candidate.about))
    saved = _transfer_costs(before, arc) - _transfer_costs(after, arc)
    gains = (
        saved
        * after.estimate.transfers.passengers
        * (is_own[train[feeder]] | is_own[train[onward]])
    )
    if not len(gains) or gains.max() <= 0:
        return ""
    best = int(gains.argmax())
    was, now = (
        int(side.estimate.formula.priced.arc_seconds[arc[best]]) for side in (before, after)
    )
    verb = "make" if was - now > today.period_s / 4 else "mend" if now > was else "shorten"
    return (
        f", to {verb} the connection from {ids[train[feeder[best]]]} to {ids[train[onward[best]]]} "
        f"at {station_name(today, calls['station'][feeder[best]])} "
        f"({span(now)} in place of {span(was)})"
    )


def _transfer_costs(priced: Priced, arc: Ints) -> Floats:
    """The time of each transfer, and the mean loss by missing it."""
    seconds = priced.estimate.formula.priced.arc_seconds[arc]
    slack = seconds - priced.simulator.objective.min_transfer_s[arc]
    late = priced.estimate.spread.delay.sum(axis=0).mean() + 1
    return seconds + priced.changed.network.period_s / 4 * np.exp(-slack / late)


def who(today: Today, verb: str, trips: float, seconds_by_station: Floats) -> str:
    """Such as `1,200 trips a day gain 3.0 minutes on average, above all to or from A and B.`"""
    if not seconds_by_station.any():
        return f"No trip {verb}s half a minute or more."
    most = np.argsort(-seconds_by_station, kind="stable")[:_NAMED_STATIONS]
    names = [station_name(today, station) for station in most if seconds_by_station[station] > 0]
    mean = duration(seconds_by_station.sum() / trips / 60)
    days = today.settings.demand.days
    when = "a day" if days else "of the whole demand"
    people = counted(max(trips / (days or 1), 1), f"trip {when} {verb}s", f"trips {when} {verb}")
    return f"{people} {mean} on average, above all to or from {in_words(names)}."


def cost(added: Resources, train_km: float | None) -> str:
    def amount(value: float, unit: str, digits: int) -> str:
        if not (rounded := round(value, digits)):
            return f"no more {unit}s"
        return (
            f"{abs(rounded):g} {unit}{'s' * (abs(rounded) != 1)} {'more' if value > 0 else 'fewer'}"
        )

    parts = [
        amount(added.train_s / 60, "train minute", 1),
        amount(added.train_sets, "train set", 2),
    ]
    if train_km and round(train_km, 1):
        parts.insert(1, amount(train_km, "train kilometre", 1))
    return f"In each period it needs {in_words(parts)}."
