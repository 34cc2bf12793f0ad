"""Read measured delays as operators publish them: in seconds or minutes, or as two times."""

import re
from collections.abc import Sequence

import polars as pl

from models.schema.table import Column
from models.wording import listing, warning
from pipelines.formats.tables.cells import EMPTY_MARK, Cells, typed_frame
from pipelines.formats.tables.names import Names, loosely
from pipelines.formats.tables.numbers import NUMBER_LIKE
from pipelines.formats.tables.source import Source
from pipelines.formats.tables.times import parse_seconds

_DELAY, _TIMES = "arrival_delay_s", ("planned_arrival", "actual_arrival")
_DAY_S = 86400
_ENOUGH = 20  # records, to tell anything from their spread
_ON_TIME = r"(?i)^(on[ _-]?time|p(ü|ue)nktlich|op tijd|à l.heure)$"
_CANCELLED = r"(?i)^(cancell?ed|ausfall|ausgefallen|afgeschaft|opgeheven|supprim[ée])$"
_UNIT_IN_HEADING = {
    "minutes": re.compile(r"(?<![a-z])min(s|utes?|uten)?(?![a-z])"),
    "seconds": re.compile(r"(?<![a-z])(s|secs?|seconds?|sek(unden)?)(?![a-z])"),
}


def typed_records(source: Source, cells: Cells, columns: Sequence[Column]) -> pl.DataFrame:
    """The records with their delays in seconds. Two times without a date become a delay."""
    texts = cells.frame
    if _DELAY not in texts.columns and not set(_TIMES) <= set(texts.columns):
        among = f" among {listing(map(repr, source.headings), 16)}" * bool(source.headings)
        raise source.refusal(
            f"There is neither {_DELAY} nor both {' and '.join(_TIMES)}{among}.",
            f"Name their headings with {source.setting('columns')}.",
        )
    absent = [name for name in (_DELAY, *_TIMES, "cancelled") if name not in texts.columns]
    texts = _with_cancellations(
        texts.with_columns(**dict.fromkeys(absent, pl.lit(None, pl.String)))
    )
    spelt, clock = _spelt_delays(texts[_DELAY]), _times_without_date(source, texts)
    others = texts.with_columns(
        texts[name].set(seconds.is_not_null(), None)
        for name, seconds in ({_DELAY: spelt} | clock).items()
    )
    rows = typed_frame(source, cells._replace(frame=others), columns)
    delay = spelt.fill_null(rows[_DELAY] * _unit_s(source, rows[_DELAY]))
    planned, actual = (clock[name].fill_null(rows[name].dt.epoch("s")) for name in _TIMES)
    nearest = (actual - planned + _DAY_S // 2) % _DAY_S - _DAY_S // 2  # across midnight
    is_dated = rows[_TIMES[0]].is_not_null() & rows[_TIMES[1]].is_not_null()
    delay = delay.fill_null(nearest.set(is_dated, None))
    _warn_if_unlikely(source, delay.fill_null(actual - planned).drop_nulls())
    return rows.with_columns(delay.alias(_DELAY))


def linked_records(
    source: Source, rows: pl.DataFrame, stations: Names, trains: pl.DataFrame
) -> pl.DataFrame:
    """The records with stations and categories as the scenario spells them. Others may stay."""
    categories = Names(trains["category"].drop_nulls())
    return rows.with_columns(
        stations.rewrite(source, rows["station_id"]), categories.rewrite(source, rows["category"])
    )


def _with_cancellations(texts: pl.DataFrame) -> pl.DataFrame:
    """The word `cancelled` may stand for a delay or a time, or be one of several states."""
    says_so = {name: pl.col(name).str.contains(_CANCELLED) for name in (_DELAY, *_TIMES)}
    state = pl.col("cancelled").str.contains(_CANCELLED)
    return texts.with_columns(
        *(pl.when(~word).then(name) for name, word in says_so.items()),
        cancelled=pl.when(pl.any_horizontal(says_so.values()))
        .then(pl.lit("true"))
        .when(state.any() & ~pl.col("cancelled").str.contains(r"(?i)^(true|yes|1)$"))
        .then(state.cast(pl.String))
        .otherwise("cancelled"),
    )


def _spelt_delays(cells: pl.Series) -> pl.Series:
    """The seconds of delays that bring their own unit, such as `+5 min` or `0:02:30`."""
    texts, found = cells.unique().drop_nulls(), {}
    for text in texts.filter(~texts.str.contains(NUMBER_LIKE)):
        seconds = 0 if re.match(_ON_TIME, text) else parse_seconds(text.lstrip("+-\u2212 "))
        if seconds is not None:
            found[text] = -seconds if text.startswith(("-", "\u2212")) else seconds
    return cells.replace_strict(found, default=None, return_dtype=pl.Float64)


def _times_without_date(source: Source, texts: pl.DataFrame) -> dict[str, pl.Series]:
    """By column, the seconds of times such as `7:05`, `0705` or a count of seconds."""
    distinct = pl.concat(texts[name] for name in _TIMES).unique().drop_nulls()
    distinct = distinct.filter(~distinct.str.contains(EMPTY_MARK))
    clocks = distinct.filter(distinct.str.len_chars() <= len("12:05:00.000 p.m."))
    found = {text: parse_seconds(text) for text in clocks}
    numbers = distinct.filter(distinct.str.contains(NUMBER_LIKE))
    # With fractions among them, numbers are a spreadsheet's days.
    if len(numbers) and numbers.str.contains(r"^[0-9]{1,10}$").all():
        is_hhmm = numbers.str.contains(r"^([0-2]?[0-9])?[0-5]?[0-9]$").all()
        is_hhmm = is_hhmm and (numbers.cast(int) % 100 < 60).all()
        for text in numbers:
            hours, minutes = divmod(int(text), 100)
            found[text] = 3600 * hours + 60 * minutes if is_hhmm else int(text)
        told = "hours and minutes" if is_hhmm else "seconds"
        source.note("times", "assumed", f"Read times such as {numbers.max()!s} as {told}.")
    return {
        name: texts[name].replace_strict(found, default=None, return_dtype=pl.Int64)
        for name in _TIMES
    }


def _unit_s(source: Source, numbers: pl.Series) -> int:
    """The setting decides, then the heading. Minutes are never taken for seconds in silence."""
    unit, setting = source.options.unit, source.setting("unit")
    if unit is None and numbers.count():
        heading = source.heading_of.get(_DELAY, "")
        words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()
        named = next((name for name, word in _UNIT_IN_HEADING.items() if word.search(words)), None)
        is_small = (numbers.abs() >= 60).mean() < 0.02 and numbers.abs().sum() > 0  # type: ignore[operator]
        doubt = "Read as seconds, hardly any train is a minute late."
        cure = f'Set {setting} to "minutes" or "seconds".'
        if named is None and is_small:
            raise source.refusal(f"The unit of the column {heading!r} is not known. {doubt}", cure)
        if named == "seconds" and is_small and numbers.count() >= _ENOUGH:
            source.note("unit", "estimated", warning(f"{doubt} Is that right? {cure}"))
        elif loosely(heading) != loosely(_DELAY):
            message = f"Read {heading!r} as {named or 'seconds'}. If wrong, set {setting}."
            source.note("unit", "assumed", message)
        unit = "minutes" if named == "minutes" else "seconds"
    return 60 if unit == "minutes" else 1


def _warn_if_unlikely(source: Source, delays: pl.Series) -> None:
    if len(delays) < _ENOUGH:
        return
    if (very_late := int((delays >= 1800).sum())) > len(delays) / 3:
        message = (
            f"{very_late / len(delays):.0%} of the arrivals are half an hour late or more. Check "
            f"{source.setting('unit')}, and the dates. A delay of 2:30 is hours and minutes."
        )
        source.note("very late", "estimated", warning(message), very_late)
    if (early := int((delays <= -180).sum())) > max((delays >= 180).sum() * 2, len(delays) / 50):
        message = (
            "Far more trains are 3 minutes early than 3 minutes late. A late train must have a "
            "delay above 0, and an actual time after the planned one."
        )
        source.note("early", "estimated", warning(message), early)
