"""Ids, references and sequence numbers, as all parts of railML write them."""

from collections.abc import Mapping
from pathlib import Path
from sys import intern
from typing import NamedTuple, TypeVar

from models.problems import InputError, Problem
from pipelines.formats.xml import values
from pipelines.formats.xml.stream import BadValueError, Element, local_name

T = TypeVar("T")


class Origin(NamedTuple):
    """Where an element stands, for faults that show only once all files have been read."""

    path: Path
    line: int

    def find(self, known: Mapping[str, T], kind: str, key: str) -> T:
        if key not in known:
            cure = f"Add the {kind}, or give the file that holds it too."
            message = f"No {kind} has the id {key!r}."
            raise InputError(Problem(message, cure, file=str(self.path), row=self.line))
        return known[key]


def required(element: Element, attribute: str) -> str:
    if (found := values.text(element, attribute)) is None:
        message = f"This {local_name(element.tag)} has no {attribute}."
        raise BadValueError(element, message, "railML requires it.")
    return intern(found)


def new_id(element: Element, taken: Mapping[str, object]) -> str:
    if (found := required(element, "id")) in taken:
        message = f"An earlier {local_name(element.tag)} has the id {found!r} too."
        raise BadValueError(element, message, "Give each its own id, and import each file once.")
    return found


def first_of(element: Element | None, *attributes: str) -> str | None:
    """The first of these attributes that has a value."""
    return next(filter(None, (values.text(element, name) for name in attributes)), None)


def inner(element: Element, name: str) -> Element | None:
    """The first such element at any depth within this one."""
    return next(element.iterdescendants(f"{{*}}{name}"), None)


def in_order(element: Element, name: str, attribute: str = "sequence") -> list[Element]:
    """The elements of this name within one: by their number if all have one, else as they stand."""
    found = list(element.iterdescendants(f"{{*}}{name}"))
    numbers = [number for each in found if (number := values.whole(each, attribute)) is not None]
    if len(numbers) < len(found):
        return found
    return [found[place] for place in sorted(range(len(found)), key=numbers.__getitem__)]
