"""Ids, and references to them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from sys import intern

from models.network.assumptions import Assumptions
from models.problems import InputError, Problem
from models.wording import counted, listing
from pipelines.formats.xml.stream import BadValueError, Element, local_name
from pipelines.formats.xml.values import text

_TOLERATED_SHARE = 0.1


def id_of(element: Element) -> str:
    if (found := text(element, "id")) is None:
        raise BadValueError(
            element, f"This {local_name(element.tag)} has no id.", "NeTEx requires one."
        )
    return intern(found)


def ref(parts: dict[str, Element], *names: str) -> str | None:
    """The id that the first of these children refers to."""
    for name in names:
        if found := text(parts.get(name), "ref"):
            return intern(found)
    return None


def refs(element: Element | None, *names: str) -> tuple[str, ...]:
    """The ids that such elements refer to, at any depth within this one."""
    inner = () if element is None else element.iter(*(f"{{*}}{name}" for name in names))
    return tuple(intern(found) for each in inner if (found := text(each, "ref")))


def name_of(element: Element | None) -> str | None:
    """A name, which NeTEx 2 may wrap in one `Text` for each language."""
    return text(element[0]) if element is not None and len(element) else text(element)


class MissingError(Exception):
    """A reference leads nowhere. The arguments are the kind of object and its id."""


class Missing:
    """The journeys that refer to what no file holds."""

    def __init__(self) -> None:
        self._faults: dict[str, list[tuple[str, str]]] = defaultdict(list)

    def add(self, journey: str, error: MissingError) -> None:
        self._faults[journey].append(error.args)

    @contextmanager
    def noted(self, journey: str) -> Iterator[None]:
        try:
            yield
        except MissingError as error:
            self.add(journey, error)

    def among(self, wanted: Sequence[str], path: Path, notes: Assumptions) -> list[str]:
        """Those of the wanted journeys. A few are left out; where many are, a file is missing."""
        broken = [journey for journey in wanted if journey in self._faults]
        if not broken:
            return []
        # Sorted so that the lowest id stands for its kind.
        faults = sorted((fault for key in broken for fault in self._faults[key]), reverse=True)
        examples = dict(faults)
        told = listing(f"the {kind} {examples[kind]}" for kind in sorted(examples))
        message = (
            f"{len(broken):,} of {counted(len(wanted), 'journey')} refer to what no given file "
            f"holds, such as {told}."
        )
        # A Nordic id begins with the code that names its shared file.
        code = min(examples.values()).partition(":")[0]
        shared = f"_{code if len(code) == 3 and code.isupper() else 'XXX'}_shared_data.xml"
        cure = (
            f"in a Nordic export it is {shared}. "
            "Give the publisher's whole zip, or name that file too."
        )
        if len(broken) > _TOLERATED_SHARE * len(wanted):
            raise InputError(
                Problem(message, f"The shared file is missing: {cure}", file=str(path))
            )
        message += f" A shared file may be missing: {cure}"
        notes.note("incomplete journeys", len(broken), message, "left out")
        return broken
