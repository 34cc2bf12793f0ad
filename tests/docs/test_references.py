"""What the manual links to or names exists."""

import ast
import re
from fnmatch import filter as matching
from functools import cache

from pydantic import BaseModel

from models.settings import Settings
from pipelines.workspace.settings import WorkspaceSettings
from tests.docs.pages import PAGES, ROOT, blocks, for_each, prose

SOURCES = ("railtakt", "models", "pipelines", "dashboards", "sql", "benchmarks", "tools", "tests")
USERS_FILE = re.compile(
    r".*\.(csv|tsv|txt|toml|json|geojson|xlsx|svg|html|zip|giv|cnf|md|part|xml|railml|\*)"
)


def quoted(page, pattern):
    return {name for name in re.findall(r"`([^`]+)`", prose(page)) if re.fullmatch(pattern, name)}


def headings(page):
    titles = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@cache
def source_paths():
    found = [path for name in SOURCES for path in (ROOT / name, *(ROOT / name).rglob("*"))]
    return [path for path in found if "__pycache__" not in path.parts]


def definitions(node, path):
    """The path of a module or class, and of all that it defines."""
    yield path
    for child in node.body:
        match child:
            case ast.ClassDef(name=name):
                yield from definitions(child, (*path, name))
            case ast.FunctionDef(name=name) | ast.AnnAssign(target=ast.Name(id=name)):
                yield *path, name
            case ast.Assign(targets=[ast.Name(id=name)]):
                yield *path, name
            case ast.If() if path == ("railtakt",):
                yield from definitions(child, path)
            case ast.ImportFrom(names=names) if path == ("railtakt",):
                yield from ((*path, imported.name) for imported in names)


def settings_in(model, path=()):
    for name, value in model:
        yield *path, name
        if isinstance(value, BaseModel):
            yield from settings_in(value, (*path, name))


def columns():
    """As the reference lists them, which is generated from the declarations."""
    for page in "inputs.md", "outputs.md":
        for section in prose(ROOT / "docs" / page).split("\n## ")[1:]:
            for column in re.findall(r"^\| \**`(\w+)`", section, re.MULTILINE):
                yield section.split()[0], column


@cache
def dotted_names():
    """Every definition, setting and column, with any number of its leading parts left off."""
    paths = [*settings_in(Settings()), *settings_in(WorkspaceSettings()), *columns()]
    for file in source_paths():
        if file.suffix == ".py":
            module = file.parent if file.stem == "__init__" else file.with_suffix("")
            paths += definitions(ast.parse(file.read_bytes()), module.relative_to(ROOT).parts)
    return {".".join(path[start:]) for path in paths for start in range(len(path))}


@cache
def source_words():
    files = [path for path in source_paths() if path.suffix in (".py", ".sql")]
    texts = [f"{file.stem} {file.read_text(encoding='utf-8')}" for file in files]
    return set(re.findall(r"\w+", " ".join(texts)))


@for_each(PAGES)
def test_every_link_leads_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        file, _, heading = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not heading or heading in headings(target), link


@for_each(PAGES)
def test_every_source_path_exists(page):
    names = quoted(page, rf"[\w/]+\.(py|sql)|({'|'.join(SOURCES)})/[\w/.]*")
    paths = [path.as_posix() for path in source_paths()]
    assert not {name for name in names if not matching(paths, f"*/{name.rstrip('/')}")}


@for_each(PAGES)
def test_every_dotted_name_is_a_definition_a_setting_or_a_column(page):
    names = quoted(page, r"(?!.*\.(py|sql)$)[A-Za-z_]\w*(\.[\w*]+)+")
    names = {name for name in names if not USERS_FILE.fullmatch(name)}
    assert not {name for name in names if not matching(dotted_names(), name)}


@for_each(PAGES)
def test_every_other_name_occurs_in_the_source_or_an_example(page):
    examples = re.findall(r"\w+", " ".join(block.text for block in blocks(page)))
    assert not quoted(page, r"[a-z]+(_[a-z]+)+") - source_words() - set(examples)
