"""Lines in their versions, and the routes that name them.

Some publishers give a journey the days of a whole year, and leave it to the version of its line to
say on which of them it runs. A later version takes over the days for which it is valid.
"""

from collections import defaultdict
from functools import cache, lru_cache
from typing import NamedTuple

from pipelines.formats.netex.calendars import Calendars, Validity
from pipelines.formats.netex.references import id_of, name_of, ref, refs
from pipelines.formats.xml import values
from pipelines.formats.xml.days import ALWAYS, Days
from pipelines.formats.xml.stream import Element, children, local_name

_NO_MODE = (None, "unknown", "all", "anyMode")
_BUS_LINES = ("bus", "sev")
"""Germany and Italy publish lines of these names, for replacement buses, as rail."""


class LineRef(NamedTuple):
    line_id: str
    version: str | None


class NetexLine(NamedTuple):
    code: str | None = None
    name: str | None = None
    mode: str | None = None
    operator: str | None = None
    product: str | None = None
    validity: Validity = Validity()


_shared_ref = lru_cache(maxsize=1024)(LineRef)


class Lines:
    def __init__(self, calendars: Calendars) -> None:
        self._calendars = calendars
        self._versions: dict[str, dict[str, NetexLine]] = defaultdict(dict)
        self.of_route: dict[str, LineRef] = {}
        self.days = cache(self._days)
        self.handlers = {
            "Line": self._read_line,
            "FlexibleLine": self._read_line,
            "Route": self._read_route,
        }

    def find(self, line: LineRef) -> NetexLine | None:
        """The version that is named, or else the first."""
        versions = self._versions.get(line.line_id, {})
        return versions.get(line.version or "") or next(iter(versions.values()), None)

    def operators(self) -> set[str | None]:
        return {line.operator for lines in self._versions.values() for line in lines.values()}

    def _days(self, line: LineRef) -> Days:
        """The days on which this version's journeys may run; without a version, any one's."""
        versions = self._versions.get(line.line_id, {})
        valid = {key: self._calendars.days(its.validity) for key, its in versions.items()}
        if line.version is None or line.version not in versions:
            return Days.union(valid.values()) if valid else ALWAYS
        order = sorted(versions, key=lambda key: (len(key), key))
        later = order[order.index(line.version) + 1 :]
        return valid[line.version] - Days.union(valid[v] for v in later if valid[v] != ALWAYS)

    def _read_line(self, element: Element) -> None:
        parts, own = children(element), _shared_ref(id_of(element), values.text(element, "version"))
        self.of_route |= dict.fromkeys(refs(parts.get("routes"), "RouteRef"), own)
        code = name_of(parts.get("PublicCode")) or name_of(parts.get("ShortName"))
        further = refs(parts.get("additionalOperators"), "OperatorRef")
        self._versions[own.line_id][own.version or ""] = NetexLine(
            code,
            name_of(parts.get("Name")),
            "bus" if (code or "").lower() in _BUS_LINES else mode_of(parts),
            ref(parts, "OperatorRef") or next(iter(further), None) or ref(parts, "AuthorityRef"),
            ref(parts, "TypeOfProductCategoryRef"),
            self._calendars.validity(parts),
        )

    def _read_route(self, element: Element) -> None:
        if line := line_ref(children(element)):
            self.of_route[id_of(element)] = line


def line_ref(parts: dict[str, Element]) -> LineRef | None:
    """The line that a journey, pattern or route names, itself or in a view."""
    for view in "LineView", "FlexibleLineView", "RouteView":
        if view in parts:
            parts = children(parts[view]) | parts
    for name in "LineRef", "FlexibleLineRef":
        if line_id := ref(parts, name):
            version = values.text(parts[name], "version") or values.text(parts[name], "versionRef")
            return _shared_ref(line_id, None if version == "any" else version)
    return None


def mode_of(parts: dict[str, Element]) -> str | None:
    """The mode of a line or journey. A rail replacement bus is a bus, whatever its mode says."""
    submodes = {local_name(submode.tag) for submode in parts.get("TransportSubmode", ())}
    mode = "bus" if "BusSubmode" in submodes else values.text(parts.get("TransportMode"))
    if mode in _NO_MODE:
        return min((name.removesuffix("Submode").lower() for name in submodes), default=None)
    return mode
