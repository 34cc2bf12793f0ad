"""Review valid inputs before planning: what will be assumed, and which rules are broken."""

import polars as pl

from models.demand.station_od import derive_station_od
from models.flows.reach import stranded_demand
from models.network.completion import complete_network
from models.network.controls import broken_controls
from models.network.network import Network
from models.network.rules import broken_rules
from models.network.violations import violation_frame
from models.platforming.checks.published import published_plans
from models.platforming.checks.rules import violation_frame as platform_violation_frame
from models.platforming.problem.traffic import Traffic
from models.problems import InputError
from models.schema.railway import NetworkTrain
from models.schema.reports import Assumption, Violation
from models.schema.tables import Tables
from models.settings import Settings
from models.timetabling.strategic.validation import category_problems


def review_inputs(tables: Tables, settings: Settings) -> Tables:
    """Add the completed network, the trips, the assumptions and the published plan's violations."""
    tables |= complete_network(tables, settings)
    if problems := category_problems(tables[NetworkTrain], settings):
        raise InputError(*problems)
    tables |= derive_station_od(tables, settings)
    network = Network.from_tables(tables, settings.period_s)
    tables |= Tables({Assumption: stranded_demand(network, tables)})
    if (published := network.published) is None:
        message = "Some trains have no times, so there is no published timetable to check."
        row = {"subject": "published timetable", "kind": "missing", "message": message}
        return tables | Tables({Assumption: [row]})
    broken = broken_rules(network, published) + broken_controls(network, published, settings)
    stations = Traffic.of(network, settings.platforming).periodic(published, as_published=True)
    violations = [
        violation_frame(network, published, broken, "published"),
        platform_violation_frame(network, published_plans(stations), "published"),
    ]
    return tables | Tables({Violation: pl.concat(violations)})
