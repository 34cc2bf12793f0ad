import gzip
import io
import zipfile

import pytest

from models.problems import InputError
from models.settings.files import FileSettings
from pipelines.formats.xml import stream, values
from pipelines.formats.xml.sources import Document, documents
from pipelines.formats.xml.stream import opened, read_elements


def texts(*paths, read=values.text, **limits):
    found = []
    for document in documents(paths, FileSettings(**limits)):
        read_elements(*opened(document), {"v": lambda element: found.append(read(element))})
    return found


def saved(folder, content, name="a.xml"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return packed.getvalue()


def test_files_folders_zips_and_gzip_all_give_their_documents(tmp_path):
    saved(tmp_path, "<r><v>1</v></r>")
    saved(tmp_path, gzip.compress(b"<r><v>2</v></r>", mtime=0), "b.xml.gz")
    inner = zipped(d_XML="<r><v>4</v></r>")
    saved(tmp_path, zipped(c_xml="<r><v>3</v></r>", e_zip=inner, read_me="hello"), "c.zip")
    saved(tmp_path, "not XML", "notes.txt")
    assert texts(tmp_path, tmp_path / "a.xml") == ["1", "2", "3", "4"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1", "windows-1252"])
def test_the_declared_encoding_and_any_namespace_are_honoured(tmp_path, encoding):
    declared = encoding.removesuffix("-sig")
    text = f'<?xml version="1.0" encoding="{declared}"?><n:r xmlns:n="x"><n:v> Zürich </n:v></n:r>'
    assert texts(saved(tmp_path, text.encode(encoding))) == ["Zürich"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("entity", ['SYSTEM "{}"', '"{}"'])
def test_a_document_type_is_refused_before_any_entity_is_read(tmp_path, encoding, entity):
    secret = saved(tmp_path, "hidden", "secret.txt")
    text = f"<!DOCTYPE r [<!ENTITY e {entity.format(secret.as_uri())}>]><r><v>&e;</v></r>"
    with pytest.raises(InputError, match="declares a DOCTYPE"):
        texts(saved(tmp_path, text.encode(encoding)))


def test_an_include_is_not_followed(tmp_path):
    other = saved(tmp_path, "<v>hidden</v>", "other.txt").as_uri()
    text = f'<r><include xmlns="http://www.w3.org/2001/XInclude" href="{other}"/><v>1</v></r>'
    assert texts(saved(tmp_path, text)) == ["1"]


def test_deep_nesting_is_refused_within_the_first_chunk(tmp_path):
    chunks = iter([b"<a>" * (stream.DEEPEST + 2), b"<a>"])
    with pytest.raises(InputError, match="nested over the limit of 256"):
        read_elements(*opened(Document(tmp_path, chunks)), {})
    assert list(chunks) == [b"<a>"]


def test_sizes_over_the_limit_are_refused_however_they_are_packed(tmp_path):
    large = b"<r>" + b"<x/>" * 300_000 + b"</r>"
    small = saved(tmp_path, "<r><v>unread</v></r>", "first.xml")
    with pytest.raises(InputError, match=r"raise files\.max_file_mb"):
        texts(small, saved(tmp_path, large), read=pytest.fail, max_file_mb=1)
    for packed in zipped(a_xml=large), gzip.compress(large), zipped(a_zip=zipped(a_xml=large)):
        with pytest.raises(InputError, match=r"raise files\.max_unpacked_mb"):
            texts(saved(tmp_path, packed), max_unpacked_mb=1)
    with pytest.raises(InputError, match="over the nesting limit"):
        texts(saved(tmp_path, zipped(a_zip=zipped(a_zip=zipped(a_xml="<r/>")))))


def test_one_huge_element_is_refused_but_many_small_ones_are_not_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "LARGEST_ELEMENT_MB", 0.5)
    filler = "<x>filler filler filler</x>" * 50_000
    with pytest.raises(InputError, match="One of its elements is over the size limit"):
        texts(saved(tmp_path, f"<r><v>{filler}</v></r>"))
    path = saved(tmp_path, f"<r><a>{filler}</a><a>{filler}<v/></a></r>")
    (held,) = texts(path, read=lambda element: len(list(element.getroottree().iter())))
    assert held < 15_000


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not well-formed XML"),
        (b"<r>\n<v>1</v>\n<v>", "row 3: It is not well-formed XML"),
        (b"<r><v>&nbsp;</v></r>", "nbsp"),
        (b"<r><v>Z\xfcrich</v></r>", "not in the encoding that it declares"),
        (b"PK\x03\x04 cut", "cannot be read"),
        (gzip.compress(b"<r/>", mtime=0)[:-5], "cannot be read"),
        (zipped(stops_txt="stop_id"), "holds no XML file"),
    ],
)
def test_a_damaged_file_is_named_with_the_fault(tmp_path, content, message):
    with pytest.raises(InputError, match=f"a.xml.*{message}"):
        texts(saved(tmp_path, content))


@pytest.mark.parametrize(
    ("read", "good", "bad"),
    [
        (values.time_of_day, {"07:15:20.6": 26121, "7:05": 25500, "24:00:00+01:00": 86400}, "7h"),
        (values.duration, {"PT1M30S": 90, "P0Y0M1DT0H": 86400, "PT0.5M": 30}, "-PT1M"),
        (values.day_offset, {"+1": 1, "-1": -1}, "400"),
        (values.flag, {"1": True, "False": False}, "yes"),
        (values.number, {"1e3": 1000}, "NaN"),
    ],
)
def test_values_are_read_as_xml_schema_writes_them(tmp_path, read, good, bad):
    text = "".join(f"<v>{value}</v>" for value in [*good, " "])
    assert texts(saved(tmp_path, f"<r>{text}</r>"), read=read) == [*good.values(), None]
    with pytest.raises(InputError, match=f"row 2: v '{bad}' cannot be read. Write"):
        texts(saved(tmp_path, f"<r>\n<v>{bad}</v></r>"), read=read)
