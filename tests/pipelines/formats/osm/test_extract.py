import gzip
import random
import re
from contextlib import suppress

import osmium
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.problems import InputError
from models.schema.layouts import Route
from models.settings import Settings
from models.settings.files import FileSettings
from models.validation import input_problems
from pipelines.formats.osm.extract import read_extract
from pipelines.formats.osm.layouts import LayoutRequest, import_layouts
from tests.maps import document, junction, railway

ELEMENTS, RAILWAY = list(junction().elements()), railway()
SEEDED = settings(max_examples=40, derandomize=True, deadline=None, database=None)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("extracts")


@pytest.fixture(scope="module")
def pbf(folder):
    """Not compressed, or its checksums would catch each mutation before the reader met it."""
    file = osmium.io.File(str(folder / "map.osm.pbf"), "pbf,pbf_compression=none")
    with osmium.SimpleWriter(file) as writer:
        for element in osmium.FileProcessor(junction().write(folder / "source.osm")):
            writer.add(element)
    return (folder / "map.osm.pbf").read_bytes()


def routes(folder, content):
    (path := folder / "extract").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    tables = RAILWAY | import_layouts(path, RAILWAY, Settings(), LayoutRequest(["M"])).tables
    assert input_problems(tables, Settings()) == []
    return tables[Route]


def test_pbf_xml_and_gzip_give_the_same_routes(folder, pbf):
    expected = routes(folder, document(ELEMENTS))
    assert routes(folder, pbf).equals(expected)
    assert routes(folder, gzip.compress(document(ELEMENTS).encode())).equals(expected)


def test_an_editors_new_and_deleted_elements_are_understood(folder):
    edited = re.sub(r' (id|ref)="', r' \1="-', document(ELEMENTS))
    deleted = edited.replace('<way id="-5"', '<way action="delete" id="-5"')
    assert routes(folder, edited).height == routes(folder, document(ELEMENTS)).height
    assert set(routes(folder, deleted)["platform_id"]) == {"1", "2"}


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_elements_does_not_matter(folder, seed):
    shuffled = random.Random(seed).sample(ELEMENTS, len(ELEMENTS))
    assert routes(folder, document(shuffled)).equals(routes(folder, document(ELEMENTS)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE osm [<!ENTITY e SYSTEM "source.osm">]><osm>&e;</osm>', "DOCTYPE"),
        ("<osm>" + "<way>" * 400 + "</way>" * 400 + "</osm>", "nested over the limit"),
        ("<gpx/>", "not <osm>"),
        (
            document(ELEMENTS).replace('lat="60.0"', 'lat="north"', 1),
            "row 3: The lat of this <node>",
        ),
        (document(ELEMENTS)[:-40], "cut short"),
        ("", "XML"),
    ],
    ids=["entity", "nesting", "another root", "a bad number", "cut", "empty"],
)
def test_bad_xml_is_refused_with_its_cause(folder, content, message):
    with pytest.raises(InputError, match=message):
        routes(folder, content)


@pytest.mark.parametrize("name", ["source.osm", "map.osm.pbf"])
def test_a_file_over_the_size_limit_is_refused(folder, pbf, name):
    with pytest.raises(InputError, match="max_file_mb"):
        read_extract(folder / name, FileSettings(max_file_mb=0.0001))


@SEEDED
@given(st.randoms(use_true_random=False))
def test_a_mutated_map_gives_a_valid_layout_or_a_clear_error(folder, chance):
    """Elements go or double, and values take each other's places: ids, coordinates and tags."""
    elements = [one for one in ELEMENTS for _ in range(chance.choices((1, 0, 2), (30, 1, 1))[0])]
    parts = re.split(r'( (?:id|ref|lat|lon|k|v)="[^"]*")', document(elements))
    for _ in range(chance.randint(1, 12)):
        place = chance.randrange(1, len(parts), 2)
        name = parts[place].partition("=")[0]
        alike = [part for part in parts[1::2] if part.startswith(f"{name}=")]
        parts[place] = chance.choice([*alike, f'{name}=""', f'{name}="90"', f'{name}="-1"'])
    with suppress(InputError):
        routes(folder, "".join(parts))


@SEEDED
@given(st.booleans(), st.floats(0, 1), st.integers(0, 20), st.binary(max_size=3))
def test_damaged_bytes_give_a_valid_layout_or_a_clear_error(folder, pbf, binary, share, cut, put):
    content = pbf if binary else document(ELEMENTS).encode()
    place = int(share * len(content))
    with suppress(InputError):
        routes(folder, content[:place] + put + content[place + (len(put), cut)[cut % 2] :])
