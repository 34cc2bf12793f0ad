"""Whether a ticket names a station or a zone, where the two have ids in common.

Feeds number their stops and their fare zones alike from 1. A cell that gives a station's name
means that station. A bare id that is both goes by the option `places`, or else by the file's
other cells, or else by its headings; with no sign at all it is the zone.
"""

import re
from collections.abc import Iterable

from models.demand.mapper import STATION_PREFIX
from models.wording import listing, warning
from pipelines.formats.tables.names import Names
from pipelines.formats.tables.source import Source

_OF_STATIONS = re.compile(r"(?i)station|stop|bahnhof|gare")
_OF_ZONES = re.compile(r"(?i)zone")


def ticket_places(source: Source, texts: Iterable[str], known: Names) -> dict[str, str]:
    """The id of the zone, or lone station, that each known text means."""
    zone_of = known.zone_of
    zones = set(zone_of.values())
    both = {z for s, z in zone_of.items() if z in zone_of and z != s}
    texts = sorted(texts)
    stated = {STATION_PREFIX + station for station in both}.intersection(texts)
    found = {t: place for t in texts if (place := t if t in stated else known.resolve(t))}
    if not both and source.options.places != "stations":
        return found
    by_name = Names((), known.names)
    named = {text: station for text in found if (station := by_name.resolve(text))}
    doubtful = [
        text
        for text, place in found.items()
        if place in both
        and (text in zones or named.get(text) != place)
        # An alias is a station's, unless the station lies in the zone of its id.
        and (not known.is_alias(text) or zone_of[place] == place)
    ]
    clear = [place for text, place in found.items() if text not in {*doubtful, *stated}]
    of_zones = any(place not in zone_of for place in clear)
    of_stations = any(place in both or zone_of.get(place, place) != place for place in clear)
    meaning: str | None = source.options.places
    if doubtful and meaning is None:
        meaning = _meaning(source, doubtful, of_stations, of_zones)
    if meaning == "stations":
        found |= {text: station for text, station in named.items() if found[text] not in zone_of}
    return {
        text: STATION_PREFIX + place
        if place in both and (meaning == "stations" or text not in doubtful)
        else place
        for text, place in found.items()
    }


def _meaning(source: Source, doubtful: list[str], of_stations: bool, of_zones: bool) -> str:
    reason = "the file's other cells"
    if of_stations == of_zones:
        headings = " ".join(source.headings)
        of_stations, of_zones = (bool(kind.search(headings)) for kind in (_OF_STATIONS, _OF_ZONES))
        reason = "its headings"
    meaning = "stations" if of_stations and not of_zones else "zones"
    message = f"These ids are both a station's and a zone's, and were read as {meaning}"
    message += f", as {reason} suggest" if of_stations != of_zones else ""
    message += f": {listing(doubtful)}. To choose, import with --places or set "
    message += f"{source.setting('places')}."
    if of_stations == of_zones:
        source.note("places", "estimated", warning(message), len(doubtful))
    else:
        source.note("places", "assumed", message, len(doubtful))
    return meaning
