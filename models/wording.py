"""Times, counts and lists as people read them."""

from collections.abc import Iterable, Sequence
from math import ceil

WARNING = "Warning: "


def clock(seconds: float) -> str:
    """HH:MM, and :SS unless that is 00. Hours count on past 24."""
    hours, rest = divmod(round(seconds), 3600)
    return f"{hours:02}:{rest // 60:02}:{rest % 60:02}".removesuffix(":00")


def counted(number: float, singular: str, plural: str | None = None) -> str:
    """Such as `1 train` or `1,200 trains`."""
    return f"{number:,.0f} {singular if round(number) == 1 else plural or singular + 's'}"


def warning(message: str) -> str:
    """The message of an assumption that may well make the results wrong. Reports single it out."""
    return WARNING + message


def with_its_file(subject: str, message: str) -> str:
    """An assumption's message, and the file that its subject names, if any."""
    source, _, topic = subject.partition(": ")
    return f"{message} ({source.partition(' (')[0]})" if topic else message


def whole_train_sets(train_sets: float | None) -> int | None:
    """The KPI `train_sets` as people count: rounded up, and unknown where no train turns."""
    return ceil(train_sets - 1e-9) if train_sets else None


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items, for a message."""
    shown = [str(item) for item in items]
    more = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def duration(minutes: float) -> str:
    """A manager pictures 20 seconds more easily than 0.3 minutes."""
    if minutes < 1 / 60:
        return "less than a second"
    return f"{minutes:.1f} minutes" if minutes >= 1 else counted(minutes * 60, "second")
