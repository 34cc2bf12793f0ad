"""Clock times, durations and dates in their usual spellings."""

import re
import warnings
from datetime import datetime, timedelta

from dateutil import parser

_CLOCK = re.compile(
    r"(?P<sign>-)?(?:(?P<days>\d{1,3}) days?,? )?(?P<hours>\d{1,4})"
    r"(?:[:hu](?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d)(?:[.,]0+)?)?"
    r"|\.(?P<dotted_minutes>[0-5]\d)\.(?P<dotted_seconds>[0-5]\d)|(?=\s*[ap]))"
    r"\s*(?:(?P<half>[ap])\.?m\.?|h|uhr|uur)?"
)
_DURATION = re.compile(
    r"(?:pt)?(?:(\d{1,4})\s*h(?:ours?)?)?\s*(?:(\d{1,6})\s*m(?:in(?:ute)?s?)?)?"
    r"\s*(?:(\d{1,9})\s*s(?:ec(?:ond)?s?)?)?"
)
_SERIAL_ZERO = datetime(1899, 12, 30)


def parse_seconds(text: str) -> int | None:
    """The seconds of `7:05`, `25:10:30`, `7h05`, `7:05 PM`, `5 min` or `PT1M30S`."""
    text = text.casefold()
    if clock := _CLOCK.fullmatch(text):
        hours = int(clock["hours"])
        if clock["half"]:
            if hours > 12:
                return None
            hours = hours % 12 + 12 * (clock["half"] == "p")
        minutes = int(clock["minutes"] or clock["dotted_minutes"] or 0)
        seconds = int(clock["seconds"] or clock["dotted_seconds"] or 0)
        total = (int(clock["days"] or 0) * 24 + hours) * 3600 + minutes * 60 + seconds
        return -total if clock["sign"] else total
    if (duration := _DURATION.fullmatch(text)) and any(duration.groups()):
        hours, minutes, seconds = (int(part or 0) for part in duration.groups())
        return hours * 3600 + minutes * 60 + seconds
    return None


def date_readings(text: str) -> dict[str, datetime]:
    """The moment that a text means under each date order, `dmy` and `mdy`, that gives it one."""
    if re.fullmatch(r"[3-7]\d{4}([.,]\d+)?", text):  # A spreadsheet's count of days.
        seconds = round(float(text.replace(",", ".")) * 86400)
        return dict.fromkeys(("dmy", "mdy"), _SERIAL_ZERO + timedelta(seconds=seconds))
    text, midnights = re.subn(r"(?<=[ T])24:00(:00)?$", "00:00", text)
    numeric = re.match(r"(?:[^\W\d]+,? )?(\d{1,2})([./-])(\d{1,2})\2\d{2,4}", text)
    found = {}
    for order in "dmy", "mdy":
        # Nobody writes the month first with dots.
        day_first = bool(numeric and (order == "dmy" or numeric[2] == "."))
        moment = _parse_date(text, day_first)
        # The parser swaps day and month where the order asked for is impossible.
        if moment and (not numeric or moment.day == int(numeric[1 if day_first else 3])):
            found[order] = moment + min(timedelta(days=midnights), datetime.max - moment)
    return found


def _parse_date(text: str, day_first: bool) -> datetime | None:
    """The wall-clock moment, provided that the text gives year, month and day."""
    try:
        with warnings.catch_warnings(action="ignore"):
            one, other = (
                parser.parse(text, default=default, dayfirst=day_first, ignoretz=True)
                for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
            )
    except (ValueError, OverflowError):
        return None
    return one if one == other else None
