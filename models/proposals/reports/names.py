"""Trains, stations and times as a proposal names them."""

from collections.abc import Iterable

from models.proposals.today import Today
from models.wording import counted, listing

_MOST_NAMED = 3
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def station_name(today: Today, station: int) -> str:
    return today.network.stations.names[station]


def trains_named(today: Today, *trains: str) -> str:
    """These trains and all that are evenly spaced with them, such as `trains 101 and 103`."""
    return train_list(one for train in trains for one in today.series[train])


def train_list(trains: Iterable[str]) -> str:
    names = list(dict.fromkeys(trains))
    if len(names) > _MOST_NAMED:
        return f"trains {listing(names, 1)}"
    return f"{'trains' if len(names) > 1 else 'train'} {in_words(names)}"


def in_words(items: list[str]) -> str:
    """Such as `A, B and C`."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def span(seconds: float) -> str:
    """Such as `two minutes` or `90 seconds`. A word does not run into a train's number."""
    length = abs(round(seconds))
    if length > 120 and length % 60:
        return f"{span(length - length % 60)} {span(length % 60)}"
    number, unit = (length, "second") if length % 60 else (length // 60, "minute")
    text = counted(number, unit)
    return text.replace(str(number), _NUMBERS[number]) if number < len(_NUMBERS) else text
