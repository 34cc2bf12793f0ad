"""What is wrong with a user's input, and how to mend it."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    """One fault in the input.

    The models know a row by `table` and `index`, its position in the frame. The reader that
    loaded the table fills in `file` and `row`, as the user sees them.
    """

    message: str
    cure: str
    table: str | None = None
    index: int | None = None
    column: str | None = None
    file: str | None = None
    row: int | None = None

    def __str__(self) -> str:
        row = self.index + 1 if self.row is None and self.index is not None else self.row
        place = [
            self.file or self.table,
            row and f"row {row}",
            self.column and f"column {self.column}",
        ]
        where = ", ".join(part for part in place if part)
        return f"{where + ': ' if where else ''}{self.message} {self.cure}"


class InputError(Exception):
    """The input cannot be planned. The command line shows the problems and exits with 2."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def nearest_names(name: str, known: Iterable[str], count: int = 3) -> list[str]:
    """The known names that a mistyped one may have meant, the likeliest first."""
    spelling = {candidate.casefold(): candidate for candidate in known}
    return [spelling[match] for match in get_close_matches(name.casefold(), spelling, count, 0.5)]


def did_you_mean(names: Iterable[str]) -> str:
    """Such as `Did you mean A or B?`; empty if there are no names."""
    offered = " or ".join(names)
    return f"Did you mean {offered}?" if offered else ""


def suggestion(name: str, known: Iterable[str]) -> str:
    """`Did you mean ...? ` with the nearest known names, to put before a cure; or else empty."""
    question = did_you_mean(map(repr, nearest_names(name, known)))
    return question and f"{question} "
