"""One timetable of a scenario, with all that its documents print."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import polars as pl

from models.possessions.problem.plans import known_plan
from models.problems import InputError, Problem, nearest_names
from models.schema.delays import IncidentRate
from models.schema.demand import StationOd, TicketSale
from models.schema.evaluation import SimulatedTransfer
from models.schema.flows import StationLoad, TransferLoad
from models.schema.platforming import PlatformAssignment
from models.schema.possessions import AdjustedCall, PossessionPlan
from models.schema.railway import (
    NetworkCall,
    NetworkSection,
    NetworkStation,
    NetworkTrain,
    PlannedCall,
    Platform,
    Walk,
)
from models.schema.tables import Tables
from models.settings import Settings
from pipelines.formats.printed.words import natural_order, shortened

EDITION_TABLES = (
    *(NetworkStation, NetworkSection, NetworkTrain, NetworkCall, Walk, PlannedCall),
    *(Platform, PlatformAssignment, AdjustedCall, PossessionPlan),
    *(StationOd, TicketSale, StationLoad, TransferLoad, SimulatedTransfer, IncidentRate),
)
_CALL = list(PlannedCall.key)
_TIMES = ["arrival_s", "departure_s"]
_LONGEST_CODE = 8


class Stop(NamedTuple):
    """A call. A shift says how much later it is than in the timetable that it is set against."""

    sequence: int
    station_id: str
    arrival_s: int | None
    departure_s: int | None
    arrival_shift_s: int
    departure_shift_s: int
    stops: bool
    can_board: bool
    can_alight: bool
    platform_id: str | None


class Run(NamedTuple):
    """A train, or a part of one that works have cut. It starts within the first period."""

    train_id: str
    line: str
    category: str
    freight: bool
    calls: tuple[Stop, ...]

    @property
    def service(self) -> tuple[str, str, str]:
        """What the trains of one line between the same two ends have in common."""
        return self.line, self.calls[0].station_id, self.calls[-1].station_id


@dataclass(frozen=True, eq=False)
class Edition:
    """The `optimised` or `published` timetable of `tables`, or that of a possession `plan`."""

    tables: Tables
    settings: Settings
    scenario: str = ""
    timetable: str = "optimised"
    plan: str | None = None

    @property
    def period_s(self) -> int:
        return self.settings.period_s

    @cached_property
    def has_published_times(self) -> bool:
        calls = self.tables[NetworkCall]
        return not (calls["arrival_s"].is_null() & calls["departure_s"].is_null()).any()

    @property
    def set_against(self) -> str | None:
        """The timetable from which changes are marked, if there is one."""
        if self.plan is not None:
            return "the timetable without works"
        is_new = self.timetable == "optimised" and self.has_published_times
        return "the published timetable" if is_new else None

    @property
    def subtitle(self) -> str:
        """Which timetable this is, and how far to trust it."""
        name = f"{self.timetable} timetable" if self.plan is None else f"works plan {self.plan}"
        made_up = ["made-up data"] * self.settings.made_up
        return " · ".join(filter(None, [self.scenario, name, *made_up]))

    @property
    def repeats(self) -> str:
        return f"All times repeat every {self.period_s / 60:g} minutes."

    @property
    def demand_is_estimated(self) -> bool:
        return self.tables[TicketSale].is_empty() and not self.tables[StationOd].is_empty()

    @cached_property
    def has_assumed_platforms(self) -> bool:
        """Some train stands at a platform that no input names."""
        named = {
            row
            for table in (Platform, NetworkCall)
            for row in self.tables[table].select("station_id", "platform_id").rows()
        }
        used = (call for run in self.runs for call in run.calls if call.platform_id)
        return any((call.station_id, call.platform_id) not in named for call in used)

    @cached_property
    def names(self) -> dict[str, str]:
        return station_names(self.tables[NetworkStation])

    @cached_property
    def busiest(self) -> list[str]:
        """The stations that passenger trains call at, by passengers, or else by stopping trains."""
        loads = self.tables[StationLoad].filter(timetable="optimised")
        used = pl.sum_horizontal("boardings", "alightings", "transfer_passengers")
        passengers = dict(loads.select("station_id", used).rows())
        if not self.passenger_runs:
            cure = "Give it a train that is not marked as freight."
            raise InputError(Problem("This timetable has no passenger train to show.", cure))
        stops: Counter[str] = Counter()
        for run in self.passenger_runs:
            stops.update({call.station_id: call.stops for call in run.calls})
        return sorted(stops, key=lambda at: (-passengers.get(at, 0), -stops[at], self.names[at]))

    @cached_property
    def main_interchange(self) -> str:
        """Where most passengers change trains, or else the busiest station."""
        loads = self.tables[StationLoad].filter(timetable="optimised")
        changing = dict(loads.select("station_id", "transfer_passengers").rows())
        return max(self.busiest, key=lambda station: changing.get(station, 0))

    def station(self, name: str) -> str:
        """The id of a station that passenger trains call at, given its id or name."""
        served = {station: self.names[station] for station in self.busiest}
        if name in served:
            return name
        for station, own in served.items():
            if own.casefold() == name.casefold():
                return station
        offers = nearest_names(name, list(served.values())) or list(served.values())[:3]
        cure = f"Give a station's id or name, such as {', '.join(offers)}."
        raise InputError(Problem(f"No passenger train calls at {name!r}.", cure))

    @cached_property
    def passenger_runs(self) -> list[Run]:
        return [run for run in self.runs if not run.freight]

    @cached_property
    def runs(self) -> list[Run]:
        trains = {row["train_id"]: row for row in self.tables[NetworkTrain].iter_rows(named=True)}
        calls = self._calls().sort(_CALL)
        begins = pl.col("arrival_s").is_null()
        calls = calls.with_columns(run=begins.cum_sum())
        periods = pl.col("departure_s").first().over("run") // self.period_s
        calls = calls.with_columns(pl.col(_TIMES) - periods * self.period_s)
        runs = []
        for part in calls.partition_by("run"):
            train = trains[part["train_id"][0]]
            stops = tuple(Stop(*row) for row in part.select(Stop._fields).iter_rows())
            line = train["line_id"]
            if line in (None, train["train_id"]):  # no line was given
                ends = sorted(self.names[stops[end].station_id] for end in (0, -1))
                line = " \N{EN DASH} ".join(ends)
                line = f"{train['category'] or ''} {line}".strip()
            category = train["category"] or ""
            runs.append(Run(train["train_id"], line, category, bool(train["freight"]), stops))
        return runs

    @cached_property
    def line_codes(self) -> dict[str, str]:
        """By line, a name that is short enough for a drawing. The lines are in order."""
        categories = {run.line: run.category for run in self.runs}
        stems = defaultdict(list)
        for line in sorted(categories, key=natural_order):
            stems[_code(line, categories[line])].append(line)
        codes = {}
        for stem, lines in stems.items():
            for number, line in enumerate(lines, 1):
                codes[line] = stem if len(lines) == 1 else f"{stem}·{number}"
        return codes

    def kind(self, run: Run) -> str:
        """Its line's code, without the number that tells like codes apart."""
        return _code(run.line, run.category)

    @cached_property
    def trains_by_service(self) -> Counter[tuple[str, str, str]]:
        return Counter(run.service for run in self.runs)

    def _calls(self) -> pl.DataFrame:
        """The columns of `Stop`, with each call's train."""
        given, planned = self.tables[NetworkCall], self.tables[PlannedCall]
        if self.plan is not None:
            known_plan(self.tables, self.plan)
            chosen, before = self.tables[AdjustedCall].filter(plan=self.plan), planned
            if chosen.is_empty():
                message = f"No train runs under {self.plan!r}."
                raise InputError(Problem(message, "Choose another plan."))
        elif self.timetable == "optimised":
            platforms = self.tables[PlatformAssignment].select(*_CALL, "platform_id")
            chosen = planned.join(platforms, _CALL, "left").join(given[[*_CALL, "stops"]], _CALL)
            before = given if self.has_published_times else planned
        elif self.has_published_times:
            chosen = before = given
        else:
            message = "This is a line plan: it has no published times."
            raise InputError(Problem(message, "Choose its optimised timetable."))
        half, train = self.period_s // 2, pl.col("train_id")
        # A run that is cut short takes passengers on where it now starts.
        rules = given.select(
            *_CALL, "can_board", "can_alight", first=train.is_first_distinct()
        ).with_columns(pl.col("can_board", "can_alight").fill_null(True))
        return (
            chosen.select(*_CALL, "station_id", *_TIMES, "stops", "platform_id")
            .join(before.select(*_CALL, *_TIMES), _CALL, "left", suffix="_before")
            .join(rules, _CALL)
            .with_columns(
                ((pl.col(time) - pl.col(f"{time}_before") + half) % self.period_s - half)
                .fill_null(0)
                .alias(time.removesuffix("_s") + "_shift_s")
                for time in _TIMES
            )
            .with_columns(
                can_board=pl.col("can_board") | (pl.col("arrival_s").is_null() & ~pl.col("first"))
            )
        )


def _code(line: str, category: str) -> str:
    """A short name itself; of a long one its first word if that is a code, else its two ends."""
    first = line.split(" ")[0]
    if len(line) <= _LONGEST_CODE:
        return line
    if 0 < len(first) <= _LONGEST_CODE and (first == category or first == first.upper()):
        return first
    dash = "[-\N{EN DASH}]"
    ends = re.split(f" {dash} " if re.search(f" {dash} ", line) else dash, line)
    return f"{ends[0][:3]}-{ends[-1][:3]}" if len(ends) > 1 else shortened(line, _LONGEST_CODE)


def station_names(stations: pl.DataFrame) -> dict[str, str]:
    """By id, in alphabetical order. Namesakes are told apart by their ids."""
    rows = stations.select("station_id", "name").rows()
    uses = Counter(name for _, name in rows)
    names = {
        station: f"{name} ({station})" if name and uses[name] > 1 else name or station
        for station, name in rows
    }
    return dict(sorted(names.items(), key=lambda item: item[1].casefold()))
