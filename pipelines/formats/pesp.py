"""Read PESPlib files and TimPassLib and LinTim folders, and their `event; time` timetables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from models.arrays import Ints
from models.problems import InputError, Problem
from models.timetabling.pesp import PassengerDemand, Pesp
from models.wording import counted

DEFAULT_PERIOD = 60
_PESPLIB = ("activity", "from_event", "to_event", "lower_bound", "upper_bound", "weight")
_COUNTS = ("activities", "events", "period")
_TYPED = ("activity", "type", "from_event", "to_event", "lower_bound", "upper_bound")


@dataclass(frozen=True)
class _Row:
    path: Path
    number: int
    values: dict[str, str]

    def refuse(self, column: str | None, message: str, cure: str) -> InputError:
        return InputError(
            Problem(message, cure, column=column, file=str(self.path), row=self.number)
        )

    def amount(self, column: str) -> float:
        try:
            value = float(self.values[column])
        except ValueError:
            value = float("nan")
        if not abs(value) < 2**31:
            raise self.refuse(
                column, f"{self.values[column]!r} is no usable number.", "Correct it."
            )
        return value

    def whole(self, column: str) -> int:
        if not (value := self.amount(column)).is_integer():
            raise self.refuse(column, f"{value} is not whole.", "Use a finer time unit.")
        return int(value)

    def among(self, column: str, numbers: dict[str, int]) -> int:
        if self.values[column] not in numbers:
            raise self.refuse(
                column, f"{self.values[column]!r} is unknown.", "Add it to the events."
            )
        return numbers[self.values[column]]


def read_instance(path: Path, period: int | None = None) -> Pesp:
    """`period` overrides the instance's own, and that of 60 where it states none."""
    if path.is_file():
        return _read_pesplib(path, period)
    if (path / "Activities.csv").is_file():
        return _read_timpasslib(path, period)
    for folder in path / "timetabling", path:
        if (folder / "Activities-periodic.giv").is_file():
            return _read_lintim(folder, period)
    cure = "Give a PESPlib file, or a folder with Activities.csv or Activities-periodic.giv."
    raise InputError(Problem("There is no instance here.", cure, file=str(path)))


def read_times(path: Path, pesp: Pesp) -> Ints:
    numbers = {name: number for number, name in enumerate(pesp.event_ids)}
    times: dict[int, int] = {}
    for row in _rows(path, ("event", "time")):
        if (event := row.among("event", numbers)) in times:
            raise row.refuse("event", "The event has a time already.", "Keep one of its rows.")
        times[event] = row.whole("time")
    if missing := [name for name, number in numbers.items() if number not in times]:
        lacking = counted(len(missing), "event has", "events have")
        message = f"{lacking} no time, the first being {missing[0]}."
        raise InputError(Problem(message, "Give every event a row.", file=str(path)))
    return np.array([times[event] for event in range(len(numbers))]) % pesp.period


def write_times(path: Path, pesp: Pesp, times: Ints) -> None:
    lines = (f"{name}; {time}\n" for name, time in zip(pesp.event_ids, times, strict=True))
    path.write_text("".join(lines), encoding="utf-8")


def _read_pesplib(path: Path, period: int | None) -> Pesp:
    """Some files open with a line of counts: activities, events and the period."""
    first = next(_rows(path, ("counts",)), None)
    counts = None
    if first and re.fullmatch(r"\d+\s+\d+\s+\d+", first.values["counts"]):
        counts = replace(
            first, values=dict(zip(_COUNTS, first.values["counts"].split(), strict=True))
        )
    rows = list(_rows(path, _PESPLIB, after=counts.number if counts else 0))
    ids = {row.values[end] for row in rows for end in ("from_event", "to_event")}
    if counts and counts.whole("activities") != len(rows):
        message = f"It announces {counts.whole('activities')} activities, but {len(rows)} follow."
        raise counts.refuse("activities", message, "Check that the file is whole, or correct it.")
    if counts and counts.whole("events") < len(ids):
        message = f"It announces {counts.whole('events')} events, but {len(ids)} are used."
        raise counts.refuse("events", message, "Correct the count, or the activities.")
    period = period or _period(counts, "period")
    return _pesp(path, rows, sorted(ids, key=lambda name: (len(name), name)), period, "weight")


def _read_lintim(folder: Path, period: int | None) -> Pesp:
    """The weights are LinTim's passengers. Unless stated, the period is what a change may span."""
    config: dict[str, _Row] = {}
    for name in "Config.cnf", "Private-Config.cnf":
        for place in folder, folder.parent / "basis":
            config |= _config(place / name)
    events = [row.values["event"] for row in _rows(folder / "Events-periodic.giv", ("event",))]
    path = folder / "Activities-periodic.giv"
    rows = list(_rows(path, (*_TYPED, "passengers")))
    changes = [row for row in rows if row.values["type"] == "change"]
    spans = [row.whole("upper_bound") - row.whole("lower_bound") + 1 for row in changes]
    spanned = max(spans, default=DEFAULT_PERIOD)
    period = period or _period(config.get("period_length"), "value", spanned)
    return _pesp(path, rows, events, period, "passengers")


def _read_timpasslib(folder: Path, period: int | None) -> Pesp:
    config = _config(folder / "Config.csv")
    events = list(_rows(folder / "Events.csv", ("event", "type", "stop")))
    rows = list(_rows(folder / "Activities.csv", _TYPED))
    demand = list(_rows(folder / "OD.csv", ("origin", "destination", "customers")))
    names = [row.values["stop"] for row in events]
    names += [row.values[end] for row in demand for end in ("origin", "destination")]
    stops = {name: number for number, name in enumerate(dict.fromkeys(names))}
    trips = np.zeros((len(stops), len(stops)))
    for row in demand:
        trips[row.among("origin", stops), row.among("destination", stops)] += row.amount(
            "customers"
        )
    np.fill_diagonal(trips, 0)
    kinds = np.array([row.values["type"].lower() for row in rows])
    penalty = config.get("ean_change_penalty")
    passengers = PassengerDemand(
        event_stop=np.array([row.among("stop", stops) for row in events]),
        is_drive=kinds == "drive",
        is_wait=kinds == "wait",
        is_change=kinds == "change",
        trips=trips,
        change_penalty=penalty.amount("value") if penalty else 0.0,
    )
    ids = [row.values["event"] for row in events]
    period = period or _period(config.get("period_length"), "value")
    return _pesp(folder / "Activities.csv", rows, ids, period, passengers)


def _pesp(
    path: Path, rows: list[_Row], events: list[str], period: int, demand: str | PassengerDemand
) -> Pesp:
    """`demand` is the column of the weights, or the passengers to route."""
    if not rows:
        raise InputError(Problem("It holds no activities.", "Add a row for each.", file=str(path)))
    numbers = {name: number for number, name in enumerate(events)}
    for row in rows:
        if row.whole("upper_bound") < row.whole("lower_bound"):
            raise row.refuse("upper_bound", "It lies below the lower bound.", "Correct either.")
    return Pesp(
        period=period,
        event_ids=events,
        tail=np.array([row.among("from_event", numbers) for row in rows]),
        head=np.array([row.among("to_event", numbers) for row in rows]),
        lower=np.array([row.whole("lower_bound") for row in rows]),
        upper=np.array([row.whole("upper_bound") for row in rows]),
        weight=np.array([row.amount(demand) if isinstance(demand, str) else 0.0 for row in rows]),
        passengers=None if isinstance(demand, str) else demand,
    )


def _config(path: Path) -> dict[str, _Row]:
    return (
        {row.values["key"]: row for row in _rows(path, ("key", "value"))} if path.is_file() else {}
    )


def _period(row: _Row | None, column: str, default: int = DEFAULT_PERIOD) -> int:
    if row is None:
        return default
    if row.whole(column) < 1:
        raise row.refuse(column, "The period is not positive.", "Correct it.")
    return row.whole(column)


def _rows(path: Path, columns: tuple[str, ...], after: int = 0) -> Iterator[_Row]:
    """The leading columns of every line after line `after` that is no comment."""
    try:
        content = path.read_bytes()
    except OSError as error:
        message = f"It cannot be read: {error.strerror}."
        raise InputError(Problem(message, "Check the path.", file=str(path))) from None
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    for number, line in enumerate(content.decode(encoding, "replace").splitlines(), 1):
        fields = [field.strip().strip('"') for field in line.partition("#")[0].split(";")]
        if number <= after or not any(fields):
            continue
        row = _Row(path, number, dict(zip(columns, fields, strict=False)))
        if len(fields) < len(columns):
            cure = f"Write {'; '.join(columns)}, with semicolons between them."
            raise row.refuse(columns[len(fields)], "The value is missing.", cure)
        yield row
