"""Numbers with a decimal point or comma, and with or without thousands separators."""

import polars as pl

from models.schema.table import Column

NUMBER_LIKE = r"^[+\-\u{2212}]?[\d.,][\d.,'\s\u{2019}]*([eE][+-]?\d+)?$"

_SPACED = r"^[+-]?[0-9]{1,3}([ '\u{2019}][0-9]{3})+([.,][0-9]+)?$"
_NEVER_THOUSANDS = ("_km", "_kmh", "_share", "_factor", "latitude", "longitude", "_per_ticket")
_OTHER = {".": ",", ",": "."}


def readings(texts: pl.Series) -> pl.DataFrame:
    """Each `text` with its value under the decimal marks "." and ",": null where it has none."""
    # NFKC makes plain digits of wide ones, and a plain space of a narrow or unbreakable one.
    text = texts.str.normalize("NFKC").str.replace("\u2212", "-", literal=True)
    bare = text.str.replace_all(r"[ '\u{2019}]", "").zip_with(text.str.contains(_SPACED), text)
    frame = pl.DataFrame({"text": texts, "bare": bare})
    return frame.select("text", *(_value(mark).alias(mark) for mark in _OTHER))


def values(read: pl.DataFrame, mark: str) -> pl.Series:
    """Each text's value: under this mark where it has one, else under the other."""
    return read[mark].fill_null(read[_OTHER[mark]])


def ambiguous(read: pl.DataFrame) -> pl.Series:
    """The texts such as 5.827, which have a different value under each mark."""
    return read["text"].filter(read["."] != read[","])


def shown_marks(read: pl.DataFrame) -> set[str]:
    """The decimal marks that some number shows, by having no value under the other."""
    return {
        mark
        for mark, other in _OTHER.items()
        if (read[mark].is_not_null() & read[other].is_null()).any()
    }


def proven_mark(read: pl.DataFrame, column: Column) -> str | None:
    """The decimal mark that the column itself leaves no doubt about."""
    if column.name.endswith(_NEVER_THOUSANDS):
        return _doubtful_sign(read)
    return shown.pop() if len(shown := shown_marks(read)) == 1 else None


def likely_mark(read: pl.DataFrame, column: Column, separator: str | None) -> str | None:
    """The decimal mark where there is a good reason to read the ambiguous numbers as thousands."""
    doubtful, sign = ambiguous(read), _doubtful_sign(read)
    # Whoever writes 20 without decimals would write 5.24, so 5.240 beside it is in thousands.
    is_padded = doubtful.str.ends_with("0").any() and (read["."] == read[","]).any()
    is_never_whole = column.dtype == pl.Int64 and not doubtful.str.ends_with("000").all()
    # Where the decimal mark is a comma, files have another separator.
    return _OTHER[sign] if sign and (is_padded or is_never_whole or sign == separator) else None


def _doubtful_sign(read: pl.DataFrame) -> str | None:
    signs = ambiguous(read).str.slice(-4, 1).unique()
    return signs[0] if len(signs) == 1 and signs[0] in _OTHER else None


def _value(mark: str) -> pl.Expr:
    group, text = _OTHER[mark], pl.col("bare")
    plain = rf"[0-9]*([{mark}][0-9]*)?([eE][+-]?[0-9]+)?"
    grouped = rf"[1-9][0-9]{{0,2}}([{group}][0-9]{{3}})+([{mark}][0-9]*)?"
    digits = text.str.replace_all(group, "", literal=True).str.replace(mark, ".", literal=True)
    fits = text.str.contains(rf"^[+-]?({plain}|{grouped})$")
    return pl.when(fits).then(digits.cast(pl.Float64, strict=False))
