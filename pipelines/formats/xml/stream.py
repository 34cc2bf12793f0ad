"""The elements of an XML document, read in one pass and in bounded memory.

The document is fed to libxml2 chunk by chunk. After each chunk the wanted elements that have ended
are handed on, and all else that has ended is dropped. A document type declaration is refused
before it is read, so no entity is ever defined. Schemas and XIncludes are never loaded.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

from lxml import etree

from models.problems import InputError, Problem
from pipelines.formats.xml.sources import Document

Element = Any
"""An element of lxml, which ships no types."""

DEEPEST = 256
"""The nesting that libxml2 allows."""
LARGEST_ELEMENT_MB = 50
"""A wanted element is held whole, at about ten times its size."""
_SAFE = {"resolve_entities": False, "no_network": True, "load_dtd": False, "huge_tree": False}


class BadValueError(Exception):
    """What a handler raises about an element. `read_elements` adds the file."""

    def __init__(self, element: Element, message: str, cure: str) -> None:
        super().__init__(message)
        self.message, self.cure, self.line = message, cure, element.sourceline


class Root(NamedTuple):
    """A document's outermost element."""

    name: str
    namespace: str
    attributes: dict[str, str]


@lru_cache(maxsize=4096)
def local_name(tag: str) -> str:
    """A tag without its namespace, which differs between versions and is sometimes left out."""
    return tag.rpartition("}")[2]


def children(element: Element) -> dict[str, Element]:
    """The first child of each name."""
    return {local_name(child.tag): child for child in reversed(element)}


def opened(document: Document) -> tuple[Root, Document]:
    """The document's root, and the document, still unread."""
    prolog, seen = _Prolog(document), []
    parser = etree.XMLParser(target=prolog, **_SAFE)
    with _well_formed(document):
        try:
            for chunk in document.chunks:
                seen.append(chunk)
                _check_held(document, sum(map(len, seen)), "What precedes its first element")
                parser.feed(chunk)
            parser.close()
        except _RootFoundError as found:
            return found.args[0], document._replace(chunks=chain(seen, document.chunks))
    raise InputError(Problem("It holds no XML.", "Export it again.", file=str(document.path)))


def read_elements(
    root: Root, document: Document, handlers: Mapping[str, Callable[[Element], None]]
) -> None:
    """Call the handler of each element's name when the element ends. It must not keep the element.

    A handler sees all that lies inside its element, but of what lies outside only the ancestors.
    """
    parser = etree.XMLPullParser(
        events=("start", "end"),
        tag=[f"{{*}}{name}" for name in (root.name, *handlers)],
        remove_blank_text=True,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
        **_SAFE,
    )
    top = held = None
    held_bytes = 0
    with _well_formed(document):
        for chunk in chain(document.chunks, [None]):
            if chunk is None:
                parser.close()
            else:
                parser.feed(chunk)
            # lxml lets an unknown entity pass, although libxml2 has stopped at it.
            for fault in parser.feed_error_log.filter_from_fatals():
                raise etree.XMLSyntaxError(fault.message, fault.type, fault.line, fault.column)
            for event, element in parser.read_events():
                if top is None:
                    top = element
                elif event == "end" and (handle := handlers.get(local_name(element.tag))):
                    handle(element)
            last: Element | None = held
            held = _prune(top, handlers)
            held_bytes = held_bytes + len(chunk or b"") if held is last and held is not None else 0
            _check_held(document, held_bytes, "One of its elements")


def _prune(element: Element | None, wanted: Mapping[str, object]) -> Element | None:
    """Drop all but the last child at each level, down to a wanted element, which may be open."""
    while element is not None and len(element):
        del element[:-1]
        element = element[0]
        if local_name(element.tag) in wanted:
            return element
    return None


def _check_held(document: Document, size: int, what: str) -> None:
    if size > LARGEST_ELEMENT_MB * 1_000_000:
        message = f"{what} is over the size limit of {LARGEST_ELEMENT_MB} MB."
        raise InputError(Problem(message, "Ask the publisher.", file=str(document.path)))


class _RootFoundError(Exception):
    pass


class _Prolog:
    """A parser target that stops at the first element, or at a document type before it."""

    def __init__(self, document: Document) -> None:
        self._file = str(document.path)

    def doctype(self, *_: object) -> None:
        message = "It declares a DOCTYPE, whose entities could read other files or fill the memory."
        cure = "The format needs none: remove the declaration, and write out any entities."
        raise InputError(Problem(message, cure, file=self._file))

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        raise _RootFoundError(Root(local_name(tag), tag.rpartition("}")[0][1:], dict(attributes)))

    def close(self) -> None:
        """lxml calls this after an error too."""


@contextmanager
def _well_formed(document: Document) -> Iterator[None]:
    file = str(document.path)
    try:
        yield
    except BadValueError as error:
        raise InputError(Problem(error.message, error.cure, file=file, row=error.line)) from None
    except etree.XMLSyntaxError as error:
        reason = " ".join(str(error.msg).partition(", line ")[0].split()).rstrip(".")
        if "depth" in reason.lower():
            message = f"Its elements are nested over the limit of {DEEPEST} levels."
            cure = "No sound file is that deep: ask its publisher."
        elif "encoding" in reason.lower():
            message = f"It is not in the encoding that it declares: {reason}."
            cure = 'Save it as UTF-8, and begin it with <?xml version="1.0" encoding="UTF-8"?>.'
        else:
            message = f"It is not well-formed XML: {reason}."
            cure = "It may be cut short or damaged: download or export it again."
        raise InputError(Problem(message, cure, file=file, row=error.lineno or None)) from None
