"""What an OpenStreetMap extract holds of railways, from PBF or XML, in any order of elements."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import osmium

from models.problems import InputError, Problem
from models.settings.files import FileSettings
from pipelines.formats.limits import check_size
from pipelines.formats.xml.sources import documents
from pipelines.formats.xml.stream import BadValueError, Element, local_name, opened, read_elements

Tags = dict[str, str]

_KEYS = ("railway", "public_transport")
_PBF_MARK = b"OSMHeader"
_CURE = "Give an OpenStreetMap extract, as .osm.pbf or .osm, or download it again."


class Way(NamedTuple):
    nodes: list[int]
    tags: Tags


class Relation(NamedTuple):
    nodes: list[int]
    ways: list[int]
    tags: Tags


@dataclass
class Extract:
    """Elements tagged as railway or public transport, and the ways and nodes they are made of."""

    path: Path
    degrees: dict[int, tuple[float, float]] = field(default_factory=dict)  # longitude, latitude
    node_tags: dict[int, Tags] = field(default_factory=dict)
    ways: dict[int, Way] = field(default_factory=dict)
    relations: list[Relation] = field(default_factory=list)

    def outlines(self) -> set[int]:
        """The ways of platforms that are mapped as multipolygons. They have no tags themselves."""
        areas = (one for one in self.relations if one.tags.get("type") == "multipolygon")
        return {way for area in areas for way in area.ways} - self.ways.keys()


def read_extract(path: Path, limits: FileSettings) -> Extract:
    """The format is told by the content, whatever the file is called."""
    try:
        with path.open("rb") as file:
            is_pbf = _PBF_MARK in file.read(16)
    except OSError as error:
        message = f"It cannot be read: {error.strerror}."
        raise InputError(Problem(message, _CURE, file=str(path))) from None
    return _read_pbf(path, limits) if is_pbf else _read_xml(path, limits)


def _read_pbf(path: Path, limits: FileSettings) -> Extract:
    check_size(path, limits)
    extract = Extract(path)
    # libosmium downloads a file whose name starts like an address; an absolute path never does.
    file = osmium.io.File(str(path.resolve()), "pbf")
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    tagged = osmium.filter.KeyFilter(*_KEYS)

    def elements(kinds: Any, *filters: Any) -> Iterator[Any]:
        processor = osmium.FileProcessor(file, kinds)
        for one in filters:
            processor.with_filter(one)
        return iter(processor)

    def keep(way: Any) -> None:
        extract.ways[way.id] = Way([node.ref for node in way.nodes], dict(way.tags))
        extract.degrees |= {n.ref: (n.lon, n.lat) for n in way.nodes if n.location.valid()}

    try:
        for node in elements(osmium.osm.NODE, locations, tagged):
            if node.location.valid():
                extract.degrees[node.id] = node.lon, node.lat
                extract.node_tags[node.id] = dict(node.tags)
        for one in elements(osmium.osm.WAY | osmium.osm.RELATION, tagged, locations):
            if one.is_way():
                keep(one)
            else:
                nodes, ways = ([m.ref for m in one.members if m.type == kind] for kind in "nw")
                extract.relations.append(Relation(nodes, ways, dict(one.tags)))
        if outlines := extract.outlines():
            for way in elements(osmium.osm.WAY, osmium.filter.IdFilter(outlines), locations):
                keep(way)
    except (RuntimeError, ValueError, TypeError, IndexError) as error:
        message = f"It is damaged or cut short ({error})."
        raise InputError(Problem(message, _CURE, file=str(path))) from None
    return extract


def _read_xml(path: Path, limits: FileSettings) -> Extract:
    """The file is read again for what the first reading shows to be needed, to spare memory."""
    extract = Extract(path)

    def read(**handlers: Callable[[Element], None]) -> None:
        for document in documents([path], limits):
            root, unread = opened(document)
            if root.name != "osm":
                message = f"It is XML, but its root is <{root.name}> and not <osm>."
                raise InputError(Problem(message, _CURE, file=str(document.path)))
            read_elements(root, unread, handlers)

    def keep_tagged(element: Element) -> None:
        if len(element) and _is_live(element) and not _tags(element).keys().isdisjoint(_KEYS):
            _keep(extract, element)

    def keep_outline(way: Element) -> None:
        if _whole(way, "id") in outlines:
            _keep(extract, way)

    def place(node: Element) -> None:
        if _whole(node, "id") in needed and _is_live(node):
            extract.degrees[_whole(node, "id")] = _degrees(node)

    read(node=keep_tagged, way=keep_tagged, relation=keep_tagged)
    if outlines := extract.outlines():
        read(way=keep_outline)
    needed = extract.node_tags.keys() | {n for way in extract.ways.values() for n in way.nodes}
    read(node=place)
    return extract


def _is_live(element: Element) -> bool:
    """Editors keep deleted elements in the file, and mark them."""
    return element.get("action") != "delete" and element.get("visible") != "false"


def _keep(extract: Extract, element: Element) -> None:
    if local_name(element.tag) == "node":
        extract.node_tags[_whole(element, "id")] = _tags(element)
    elif local_name(element.tag) == "way":
        nodes = [(_whole(node, "ref"), node) for node in element.iter("{*}nd")]
        extract.ways[_whole(element, "id")] = Way([ref for ref, _ in nodes], _tags(element))
        # Overpass can write the coordinates into the ways.
        extract.degrees |= {ref: _degrees(node) for ref, node in nodes if node.get("lat")}
    else:
        points, ways = (
            [_whole(m, "ref") for m in element.iter("{*}member") if m.get("type") == kind]
            for kind in ("node", "way")
        )
        extract.relations.append(Relation(points, ways, _tags(element)))


def _tags(element: Element) -> Tags:
    return {tag.get("k", ""): tag.get("v", "").strip() for tag in element.iter("{*}tag")}


def _whole(element: Element, name: str) -> int:
    try:
        return int(element.get(name, ""))
    except ValueError:
        raise _bad_attribute(element, name, "a whole number") from None


def _degrees(element: Element) -> tuple[float, float]:
    def within(name: str, most: int) -> float:
        with suppress(ValueError):
            if abs(value := float(element.get(name, ""))) <= most:
                return value
        raise _bad_attribute(element, name, f"a number from -{most} to {most}")

    return within("lon", 180), within("lat", 90)


def _bad_attribute(element: Element, name: str, wanted: str) -> BadValueError:
    found = f"The {name} of this <{local_name(element.tag)}> is {element.get(name, '')!r}"
    return BadValueError(
        element, f"{found}, not {wanted}.", "Correct it, or download the file again."
    )
