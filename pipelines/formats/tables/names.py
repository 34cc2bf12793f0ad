"""Recognise an id that was retyped, turned into a number, or given by another name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal
from functools import cached_property, lru_cache, partial

import polars as pl

from models.wording import listing
from pipelines.formats.tables.source import Source

_STATION_WORDS = {"station", "stn", "rail", "railway", "train", "bahnhof", "bhf", "bf", "gare"}
_CODE_BESIDE = re.compile(
    r"^(?:[A-Z]{0,3}\d+[A-Z]?[-\u2013_:.)/| ]+|[A-Z]{2,5}(?: [-\u2013|] |: )"
    r"|[\[(]\w{1,8}[\])] *)(?=\w)"
    r"|(?<=\w)(?: *[\[(][A-Z]{0,3}\d+[\])]| [-\u2013] \d+)$"
)
_WITHOUT_MARKS = str.maketrans(
    {"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "æ": "ae", "ø": "oe", "œ": "oe", "ł": "l"}
)


@lru_cache(maxsize=2**16)
def loosely(text: str) -> str:
    """A name without case, accents and punctuation, or a number in its plainest form."""
    if re.fullmatch(r"[0-9]{1,3}([,.' ][0-9]{3})+", text):
        text = re.sub(r"\D", "", text)
    if re.fullmatch(r"-?[0-9]+([.,]0+|([.,][0-9]+)?[eE]\+[0-9]{1,2})?", text):
        return f"{Decimal(text.replace(',', '.')):.0f}"
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(filter(str.isalnum, letters)) or text


def _spelt_out(text: str) -> str:
    """Loosely, and with letters as a keyboard without them has it: Koeln for Köln."""
    return loosely(unicodedata.normalize("NFC", text).lower().translate(_WITHOUT_MARKS))


def _bare(text: str, endings: Collection[str]) -> str:
    """Loosely, and without the last words that only say that this is a station."""
    words = re.findall(r"\w+", text.casefold())
    while len(words) > 1 and words[-1] in endings:
        words.pop()
    return loosely(" ".join(words))


def _usual_endings(names: list[str]) -> set[str]:
    """The words for a station, and any other with which nearly all names end: an operator's."""
    last = Counter(word for name in names for word in re.findall(r"\w+", name.casefold())[-1:])
    least = max(5, 0.8 * len(names))
    return _STATION_WORDS | {word for word, count in last.items() if count >= least}


def _code(text: str) -> str:
    """The station number at the end of a URI or a prefixed id, such as S8895000."""
    number = re.fullmatch(r"(?:.*[/:#]|[A-Za-z]{1,2})?0*([1-9][0-9]{4,})", text)
    return number[1] if number else ""


def _without_code(text: str) -> str:
    """`Trinity` for `15-Trinity`, `15 Trinity`, `[TRI] Trinity` or `Trinity (15)`."""
    return _CODE_BESIDE.sub("", text, count=1)


def _after_code(key: Callable[[str], str], text: str) -> str:
    return key(_without_code(text))


class Names:
    """The ids that a column may hold, and the ways to reach them. No guess is made between two."""

    def __init__(
        self,
        ids: Iterable[str],
        names: Iterable[tuple[str, str]] = (),
        aliases: Mapping[str, str] | None = None,
        zone_of: Mapping[str, str] | None = None,
    ) -> None:
        """`names` are pairs of a name and its id; `aliases` win over everything else.

        Where the ids are of stations and zones, `zone_of` has the zone of each station.
        """
        self.zone_of = dict(zone_of or {})
        self.ids = set(ids)
        self.names = list(names)
        self._aliases = dict(aliases or {})
        self._loose_aliases = _index(self._aliases.items(), loosely)

    @cached_property
    def _ways(self) -> list[tuple[Callable[[str], str], dict[str, str | None]]]:
        """The keys under which an inexact text is looked up, the safest first."""
        own = [(name, name) for name in self.ids]
        bare = partial(_bare, endings=_usual_endings([name for name, _ in self.names]))
        ways: list[tuple[Callable[[str], str], list[tuple[str, str]]]] = [
            (loosely, own),
            (loosely, self.names),
            (_code, own),
            (_spelt_out, self.names),
            (bare, self.names),
        ]
        indexed = [(key, _index(pairs, key)) for key, pairs in ways if pairs]
        # The text or the name may have a code that the other lacks.
        uncoded = _index(((_without_code(name), to) for name, to in self.names), bare)
        if not self.names:
            return indexed
        by_name = [indexed[1], indexed[-2], (indexed[-1][0], uncoded)]
        return indexed + [(partial(_after_code, key), index) for key, index in by_name]

    @property
    def spellings(self) -> list[str]:
        """The ids and names, to suggest for a text that means none."""
        return [*sorted(self.ids), *(name for name, _ in self.names)]

    def bearers(self, text: str) -> list[str]:
        """The ids that have this name."""
        return [found for name, found in self.names if loosely(name) == loosely(text)]

    def resolve(self, text: str) -> str | None:
        """The id that this text means, if any."""
        if text in self._aliases:
            text = self._aliases[text]
        elif text not in self.ids:
            text = self._loose_aliases.get(loosely(text)) or text
        if text in self.ids:
            return text
        return next((found for key, index in self._ways if (found := index.get(key(text)))), None)

    def is_alias(self, text: str) -> bool:
        return text in self._aliases or (
            text not in self.ids and bool(self._loose_aliases.get(loosely(text)))
        )

    def share_known(self, texts: Iterable[str]) -> float:
        known = [self.resolve(text) is not None for text in texts]
        return sum(known) / max(len(known), 1)

    def rewrite(
        self, source: Source, values: pl.Series, meanings: Mapping[str, str] | None = None
    ) -> pl.Series:
        """The column with every recognised text replaced by its id, which the source notes."""
        resolve = self.resolve if meanings is None else meanings.get
        texts = sorted(set(values.unique().drop_nulls()))
        changes = {text: to for text in texts if (to := resolve(text)) not in (None, text)}
        if not changes:
            return values
        pairs = listing((f"{text!r} as {to!r}" for text, to in changes.items()), 5)
        message = f"Matched {values.name} by alias, name or another spelling: read {pairs}."
        source.note(
            f"{values.name} matched", "assumed", message, int(values.is_in(list(changes)).sum())
        )
        return values.replace(changes)


def _index(pairs: Iterable[tuple[str, str]], key: Callable[[str], str]) -> dict[str, str | None]:
    """Ids by the key of their text; None where two ids share one."""
    index: dict[str, str | None] = {}
    for text, target in pairs:
        if (loose := key(text)) and index.setdefault(loose, target) != target:
            index[loose] = None
    return index
