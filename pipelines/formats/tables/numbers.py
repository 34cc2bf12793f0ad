"""Numbers with a decimal point or comma, and with or without thousands separators."""

import polars as pl

from models.schema.table import Column

_SPACED = r"^[+-]?[0-9]{1,3}([ '\u{2019}\u{a0}\u{2009}\u{202f}][0-9]{3})+([.,][0-9]+)?$"
_NEVER_THOUSANDS = ("_km", "_share", "latitude", "longitude")

NUMBER_LIKE = r"^[+\-\u{2212}]?[0-9.,][0-9.,' \u{2019}\u{a0}\u{2009}\u{202f}]*([eE][+-]?[0-9]+)?$"


def readings(texts: pl.Series) -> pl.DataFrame:
    """Each `text` with its value under the decimal marks "." and ",": null where it has none."""
    text = pl.col("text").str.replace("\u2212", "-", literal=True)
    closed_up = text.str.replace_all(r"[^0-9.,+-]", "")
    bare = pl.when(text.str.contains(_SPACED)).then(closed_up).otherwise(text)
    frame = pl.DataFrame({"text": texts}).with_columns(bare=bare)
    return frame.select("text", _value(".", ",").alias("."), _value(",", ".").alias(","))


def shown_marks(read: pl.DataFrame) -> set[str]:
    """The decimal marks that some number proves, by having no value under the other."""
    return {
        mark
        for mark, other in (".,", ",.")
        if (read[mark].is_not_null() & read[other].is_null()).any()
    }


def ambiguous(read: pl.DataFrame) -> pl.Series:
    """The texts such as 5.827, which have a different value under each mark."""
    return read["text"].filter(read["."] != read[","])


def likely_mark(read: pl.DataFrame, column: Column) -> str | None:
    """The decimal mark that a column's ambiguous numbers must have, given what it measures."""
    doubtful = ambiguous(read)
    signs = set(doubtful.str.slice(-4, 1))
    if len(signs) != 1:
        return None
    (sign,) = signs
    if column.name.endswith(_NEVER_THOUSANDS):
        return sign
    # Whoever writes 20 without decimals would write 5.24, so 5.240 beside it is thousands.
    padded = doubtful.str.ends_with("0").any() and (read["."] == read[","]).any()
    never_whole = column.dtype == pl.Int64 and not doubtful.str.ends_with("000").all()
    return ("," if sign == "." else ".") if padded or never_whole else None


def values(read: pl.DataFrame, mark: str) -> pl.Series:
    """Each text's value: under this mark where it has one, else under the other."""
    return read[mark].fill_null(read["," if mark == "." else "."])


def _value(mark: str, group: str) -> pl.Expr:
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}([{group}][0-9]{{3}})+"
    lakhs = rf"[1-9][0-9]?([{group}][0-9]{{2}})+[{group}][0-9]{{3}}"
    text = pl.col("bare")
    fits = text.str.contains(rf"^[+-]?({whole}|{lakhs})([{mark}][0-9]*)?([eE][+-]?[0-9]+)?$")
    plain = text.str.replace_all(group, "", literal=True).str.replace(mark, ".", literal=True)
    return pl.when(fits).then(plain.cast(pl.Float64, strict=False))
