"""What the verbs return: dicts that print themselves as the command line would."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import click
import polars as pl

from models.flows import comparison
from models.problems import InputError, Problem
from models.schema.reports import Assumption
from models.settings import Settings
from models.verdict import Verdict
from models.wording import counted
from pipelines.results.held import HeldSnapshot
from pipelines.results.verdict import verdict_of
from pipelines.verbs.checking import check_lines
from pipelines.verbs.comparing import comparison_lines
from pipelines.verbs.summary import summary_lines
from railtakt._shadows import refuse_shadows

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from dashboards.results import Results as Drawable


class Results(dict[str, pl.DataFrame]):
    """Every table and view by name. The verdict and the charts ignore later changes to the dict."""

    def __init__(self, snapshot: HeldSnapshot) -> None:
        super().__init__(snapshot.frames)
        self._snapshot = snapshot

    def __repr__(self) -> str:
        return _text(summary_lines(self._snapshot))

    @property
    def settings(self) -> Settings:
        return self._snapshot.settings

    @cached_property
    def verdict(self) -> Verdict:
        """Whether the final timetable is better than the published one under delays."""
        return verdict_of(self._snapshot)

    @property
    def assumptions(self) -> pl.DataFrame:
        """All that was assumed, estimated, made up, left out or missing."""
        return self._snapshot.table(Assumption)

    def chart(self, name: str, **choices: Any) -> "Figure":
        """One of the dashboard's charts, as a Plotly figure. Stations go by id or name."""
        drawable = self._drawable
        from dashboards.figures.catalogue import chart
        from dashboards.results import NoResultError

        try:
            return chart(drawable, name, **choices)
        except NoResultError as reason:
            raise InputError(Problem(f"{name} cannot be drawn.", str(reason))) from None

    def charts(self) -> dict[str, "Figure"]:
        """By name, each chart that these results can give, with its default choices."""
        refuse_shadows("dashboards")
        from dashboards.figures.catalogue import CHARTS

        figures = {}
        for name in CHARTS:
            with suppress(InputError):
                figures[name] = self.chart(name)
        return figures

    @cached_property
    def _drawable(self) -> "Drawable":
        refuse_shadows("dashboards")
        from dashboards.results import Results as Drawable

        return Drawable(self._snapshot)


class CheckReport(dict[str, Any]):
    """`problems`, `warnings`, the rows of the `tables`, `assumptions` and `violations`."""

    def __init__(self, report: dict[str, Any], name: str = "") -> None:
        super().__init__(report)
        self._name = name

    @classmethod
    def of_problems(cls, problems: Sequence[Problem]) -> Self:
        nothing: dict[str, Any] = {
            "warnings": [],
            "tables": {},
            "assumptions": [],
            "violations": [],
        }
        return cls({"problems": list(problems)} | nothing)

    @property
    def ok(self) -> bool:
        """Whether the tables can be planned. Broken rules are no reason to refuse them."""
        return not self["problems"]

    def __repr__(self) -> str:
        if self.ok:
            return _text(check_lines(self, self._name, in_full=True))
        count = counted(len(self["problems"]), "problem")
        return _text([*map(str, self["problems"]), f"{count} to mend before planning."])


class Comparison(dict[str, Any]):
    """What `railtakt compare --json` gives. `pairs` and `stations` hold every change."""

    def __init__(
        self, changes: comparison.Comparison, verdict: Verdict, report: dict[str, Any]
    ) -> None:
        super().__init__(report)
        self.verdict, self.pairs, self.stations = verdict, changes.pairs, changes.stations

    def __repr__(self) -> str:
        return _text(comparison_lines(self))


def _text(lines: Iterable[str]) -> str:
    return click.unstyle("\n".join(lines))
