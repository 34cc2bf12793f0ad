"""Text in any usual encoding, as UTF-8."""

import codecs
import re

from pipelines.formats.tables.source import Source

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WINDOWS_PAGES = [*(f"cp125{digit}" for digit in "201345678"), "cp932", "gbk", "cp949", "cp950"]
# What text in another code page looks like when it is read as Western European.
_NOT_WESTERN = re.compile(r"[^\0-\x7f]{4}|[\ufffdþÞðÐýÝ]|[a-zA-Z][³¹¼½¾¿¥£¯ºª]|[³¹¼¾£¯ºª][a-z]")
_NO_TABLE = re.compile(
    rb"\s*<(\?xml|!doctype|html|table)|%PDF|(.*?[\1-\10\16-\31]){3}", re.I | re.S
)
_SAMPLE_BYTES = 200_000


def as_utf8(source: Source, data: bytes) -> bytes:
    """The text without a byte-order mark. The source notes any guess at its code page."""
    data = data.removeprefix(codecs.BOM_UTF8)
    encoding = _wide_encoding(data)
    if encoding is None and _NO_TABLE.match(data[:200]):
        raise source.refusal("The file holds no table.", "Save it as CSV, xlsx or Parquet.")
    if encoding is None and not _is_utf8(data):
        if source.options.encoding is None and _is_mostly_utf8(data):
            return _with_stray_bytes_mended(source, data)
        encoding = source.options.encoding or _guess_code_page(source, data)
    try:
        data = data.decode(encoding).encode() if encoding else data
    except UnicodeDecodeError as error:
        cure = f"Save it as UTF-8, or set {source.setting('encoding')}."
        row = data.count(b"\n", 0, error.start) + 1
        raise source.refusal(f"The file is not {encoding} text.", cure, row) from None
    return data.replace(b"\0", b"")  # Exports of fixed width pad with these.


def _wide_encoding(data: bytes) -> str | None:
    start = data[:200]
    if marked := [name for mark, name in _MARKS.items() if start.startswith(mark)]:
        return marked[0]
    for name, high_bytes in ("utf-16-le", start[1::2]), ("utf-16-be", start[::2]):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return name
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _foreign_lines(data: bytes) -> bytes:
    """A sample of the lines that are not plain ASCII, since only these tell encodings apart."""
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    lines = data[start : start + _SAMPLE_BYTES].splitlines()
    return b"\n".join(line for line in lines if not line.isascii())


def _is_mostly_utf8(data: bytes) -> bool:
    text = _foreign_lines(data).decode(errors="replace")
    return text.count("\ufffd") <= len(re.findall("[\u00c0-\u021f]", text))


def _with_stray_bytes_mended(source: Source, data: bytes) -> bytes:
    source.note("encoding", "assumed", "The file is UTF-8 but for a few letters, read as cp1252.")
    text = data.decode(errors="surrogateescape")
    return re.sub(
        "[\udc80-\udcff]+",
        lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"),
        text,
    ).encode()


def _guess_code_page(source: Source, data: bytes) -> str:
    lines, encoding = _foreign_lines(data), "cp1252"
    if _NOT_WESTERN.search(lines.decode(encoding, "replace")):
        from charset_normalizer import from_bytes  # Seldom needed.

        best = from_bytes(lines, cp_isolation=_WINDOWS_PAGES).best()
        encoding = best.encoding if best else encoding
    example = lines.partition(b"\n")[0].decode(encoding, "replace")[:80]
    message = (
        f"The file is not Unicode and was read as {encoding}, as in {example!r}. "
        f"If that looks wrong, set {source.setting('encoding')}."
    )
    source.note("encoding", "assumed", message)
    return encoding
