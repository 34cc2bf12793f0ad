"""What any stage may report beside its own tables."""

from models.schema.table import SharedTable, column


class Measure(SharedTable, table=True):
    """One row per figure of a timetable. The `kpis` view is built on these."""

    __tablename__ = "measures"
    key = ("timetable", "kpi")

    timetable: str = column("`published`, `optimised`, `strategic`, or `plan <name>`.")
    kpi: str = column("The figure's name.")
    value: float | None = column("Its value.")
    unit: str = column("Its unit.")


class Assumption(SharedTable, table=True):
    """One row per kind of value that was assumed, estimated, made up or left out."""

    __tablename__ = "assumptions"
    key = ("subject",)

    subject: str = column("What it concerns, such as `stations.tracks`.")
    kind: str = column(
        "How far to trust it.", choices=("assumed", "estimated", "made up", "left out", "missing")
    )
    rows: int | None = column("How many rows it concerns.")
    message: str = column("What was done, in a sentence.")


class SolverRun(SharedTable, table=True):
    """One row per solved problem."""

    __tablename__ = "solver_runs"
    key = ("problem",)

    problem: str = column("What was solved.")
    status: str = column(
        "`optimal`, `feasible`, `infeasible`, `no solution`, `error` or `skipped`."
    )
    objective: float | None = column("The value of the best solution.")
    bound: float | None = column("The proven bound on it.")
    gap: float | None = column("(objective - bound) / objective.")
    seconds: float = column("Time taken.")


class Violation(SharedTable, table=True):
    """One row per broken rule of a timetable."""

    __tablename__ = "violations"

    timetable: str = column("`published`, `optimised`, or `plan <name>`.")
    rule: str = column("The rule's name.")
    station_id: str | None = column("The station, or the start of the section.")
    to_station_id: str | None = column("The end of the section.")
    train_id: str | None = column("The train.")
    other_train_id: str | None = column("The train that it collides with.")
    time_s: int | None = column("When, on the clock of `train_id`.")
    shortfall_s: int | None = column("By how much the rule is missed.")
    message: str = column("The violation in a sentence.")
