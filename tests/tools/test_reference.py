import pytest

from models.schema import catalogue
from tools.reference.pages import DOCS, pages


@pytest.mark.parametrize("name", ["inputs.md", "outputs.md", "settings.md"])
def test_the_page_is_current(name):
    written = (DOCS / name).read_text(encoding="utf-8")
    assert written == pages()[name], "Run `python -m tools.reference`."


def test_every_table_has_a_section_on_exactly_one_page():
    text = pages()["inputs.md"] + pages()["outputs.md"]
    assert [name for name in catalogue() if text.count(f"\n## {name}\n") != 1] == []


def test_every_setting_is_explained():
    assert [line for line in pages()["settings.md"].splitlines() if line.endswith("|  |")] == []
