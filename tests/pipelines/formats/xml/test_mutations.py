"""Whatever is done to a sample, its import gives a scenario or a clear error."""

import shutil
from copy import deepcopy

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from lxml import etree

from models.problems import InputError
from models.schema.railway import Call
from pipelines.formats.netex.reader import read_netex
from pipelines.formats.railml.reader import read_railml
from tests.feeds import runs_of
from tests.xml_samples import EPIP, NORDIC, RAILML, read

FILES = [*sorted(NORDIC.iterdir()), EPIP, RAILML]
ODD_VALUES = [
    *("", " ", "x", "0", "-1", "1", "29", "1e99", "9" * 30, "NaN", "true", "false", "Ω\n"),
    *("00:00:00", "99:59:59", "0001-01-01", "9999-12-31T00:00:00", "PT0S", "P29D", "0 0"),
]


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


def imported(sample, content, folder, **choices):
    """The import of the sample's export, with this content in place of the sample's."""
    shutil.rmtree(folder / "export", ignore_errors=True)
    (folder / "export").mkdir()
    if sample.parent == NORDIC:
        shutil.copytree(NORDIC, folder / "export", dirs_exist_ok=True)
    (folder / "export" / sample.name).write_bytes(content)
    return read(
        read_railml if sample == RAILML else read_netex, folder / "export", **choices
    ).tables


def gives_a_scenario_or_an_error(sample, content, folder, **choices):
    try:
        assert imported(sample, content, folder, **choices)[Call].height > 1
    except InputError as error:
        assert all(problem.file and problem.message and problem.cure for problem in error.problems)


def mutate(root, random):
    """Remove, repeat or move an element, or give it an odd value or that of another."""
    elements = list(root.iterdescendants(etree.Element))
    element, other = random.choice(elements), random.choice(elements)
    values = [value for each in elements for value in (*each.values(), each.text) if value]
    value = random.choice(random.choice([ODD_VALUES, values]))
    match random.choice(["remove", "repeat", "move", "value", "value", "unset"]):
        case "remove":
            element.getparent().remove(element)
        case "repeat":
            element.addnext(deepcopy(element))
        case "move":
            other.append(deepcopy(element))
        case "value" if element.attrib:
            element.set(random.choice(element.keys()), value)
        case "unset" if element.attrib:
            del element.attrib[random.choice(element.keys())]
        case _:
            element.text = value


@seeded(40)
@given(st.sampled_from(FILES), st.randoms(use_true_random=True))
def test_a_cut_file_is_refused(tmp_path, sample, random):
    content = sample.read_bytes().rstrip()
    with pytest.raises(InputError, match=sample.name):
        imported(sample, content[: random.randrange(len(content))], tmp_path)


@seeded(30)
@given(st.sampled_from(FILES), st.randoms(use_true_random=True))
def test_changed_and_missing_bytes_never_give_a_traceback(tmp_path, sample, random):
    content = bytearray(sample.read_bytes())
    start = random.randrange(len(content))
    content[start : start + random.choice([1, 1, 20, 500])] = random.randbytes(random.randrange(2))
    gives_a_scenario_or_an_error(sample, bytes(content), tmp_path)


@seeded(40)
@given(st.sampled_from([*FILES, RAILML, RAILML]), st.randoms(use_true_random=True))
def test_changed_elements_never_give_a_traceback(tmp_path, sample, random):
    root = etree.parse(sample).getroot()
    for _ in range(random.randint(1, 4)):
        mutate(root, random)
    choices = random.choice([{}, {"day": None, "hour": None}])
    gives_a_scenario_or_an_error(sample, etree.tostring(root), tmp_path, **choices)


@pytest.mark.parametrize("sample", [FILES[0], FILES[1], EPIP, RAILML], ids=lambda path: path.name)
def test_the_order_of_elements_does_not_change_the_trains(tmp_path, sample):
    expected = runs_of(imported(sample, sample.read_bytes(), tmp_path))

    @seeded(2)
    @given(st.randoms(use_true_random=True))
    def check(random):
        root = etree.parse(sample).getroot()
        for element in list(root.iter(etree.Element)):
            if etree.QName(element).localname != "ocpsTT":  # Without numbers, their order counts.
                element[:] = random.sample(list(element), len(element))
        assert runs_of(imported(sample, etree.tostring(root), tmp_path)) == expected

    check()
