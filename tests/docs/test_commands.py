"""The commands and files that the manual shows work as shown."""

import shutil
import subprocess
import tomllib
from contextlib import chdir, suppress
from itertools import takewhile
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from models.settings import Settings
from pipelines.cli.main import main
from pipelines.planning.run import PlanningRun
from pipelines.workspace.layout import WORKSPACE_VARIABLE, Workspace
from pipelines.workspace.settings import WorkspaceSettings
from tests.docs.pages import PAGES, ROOT, blocks, for_each
from tests.feeds import write_feed
from tests.input_files import workbook

# These are only parsed here.
PAGES_NOT_RUN = {
    "README.md",  # it installs railtakt, as benchmarks/pipeline/install.py does
    "benchmarks.md",  # it takes long, and needs publishers' files
    "layouts.md",  # it needs an extract; see tests/pipelines/cli/test_layout_import.py
    "recipes.md",  # benchmarks/recipes.py runs it on publishers' files
}
COMMANDS_NOT_RUN = {
    *("dashboard", "demo", "serve"),  # servers, which do not end by themselves
    "solve",  # it needs a PESPlib file; see tests/pipelines/cli/test_solve.py
}

FIRST_PLAN = blocks(ROOT / "docs" / "planner.md")[0].commands()

QUICK_SETTINGS = """\
[executor]
workers = 1

[defaults]
timetabling = { iterations = 2, chains = 1 }
simulation = { runs = 4 }
platforming = { time_limit_s = 0.1, feedback_s = 0 }
possessions = { time_limit_s = 0.1 }
proposals = { kinds = ["retime"] }
"""


def railtakt_commands(page):
    """The arguments of each, up to a pipe or redirection."""
    return [
        list(takewhile(lambda word: word not in ("|", ">", "&&"), words[1:]))
        for block in blocks(page)
        for words in block.commands()
        if Path(words[0]).name == "railtakt"
    ]


def parse(command, arguments):
    with suppress(click.exceptions.Exit):  # --help and --version
        context = command.make_context("railtakt", list(arguments))
        if isinstance(command, click.Group):
            _, subcommand, rest = command.resolve_command(context, arguments)
            parse(subcommand, rest)


def run(words):
    if words[0] != "railtakt":
        subprocess.run(words, check=True)
    elif words[1] not in COMMANDS_NOT_RUN:
        result = CliRunner().invoke(main, words[1:], env={WORKSPACE_VARIABLE: None})
        assert result.exit_code == 0, f"{' '.join(words)}\n{result.output}"


def plan_without_dagster(workspace, scenario, options):
    """The same stages, checks and publication in half the time. The first plan uses Dagster."""
    with PlanningRun(workspace, scenario, options) as planning:
        planning.update("publication")
    return planning.record


@pytest.fixture
def without_files(monkeypatch):
    """Paths need not exist, and no workspace is created."""
    monkeypatch.setattr(click.Path, "convert", lambda _type, value, *_: Path(value))
    monkeypatch.setattr(Workspace, "create", Workspace)


@pytest.fixture(scope="module")
def example_workspace(tmp_path_factory):
    """The planner's first plan, with the feed and spreadsheet that the reader is to bring."""
    folder = tmp_path_factory.mktemp("example")
    (folder / "railtakt.toml").write_text(QUICK_SETTINGS)
    trips = {"t1": "A 7:00, B 7:10/7:11, C 7:20", "t2": "B 7:40, C 7:50/7:51, D 8:00"}
    shutil.make_archive(folder / "feed", "zip", write_feed(tmp_path_factory.mktemp("feed"), trips))
    sales = [["From", "To", "Tickets"], ["Aton", "Dton", 120], ["Bton", "Cton", 80]]
    (folder / "sales.xlsx").write_bytes(workbook(sales=sales))
    with chdir(folder):
        for words in FIRST_PLAN:
            run(words)
    return folder


@for_each([page for page in PAGES if railtakt_commands(page)])
def test_every_command_parses(page, without_files):
    for arguments in railtakt_commands(page):
        parse(main, arguments)


@pytest.mark.parametrize(
    "line", ["plan", "run --fast", "export --to x --format pdf", "import gtfs"]
)
def test_a_wrong_command_does_not_parse(line, without_files):
    with pytest.raises(click.UsageError):
        parse(main, line.split())


@for_each([page for page in PAGES if railtakt_commands(page) and page.name not in PAGES_NOT_RUN])
def test_a_reader_can_follow_the_page(page, example_workspace, tmp_path, monkeypatch):
    shutil.copytree(example_workspace, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("pipelines.automation.job.plan", plan_without_dagster)
    for block in blocks(page):
        if block.file:
            Path(block.file).parent.mkdir(parents=True, exist_ok=True)
            Path(block.file).write_text(block.text, encoding="utf-8")
        for words in block.commands():
            if words not in FIRST_PLAN:
                run(words)


@for_each([page for page in PAGES if any(block.language == "toml" for block in blocks(page))])
def test_the_settings_shown_are_accepted(page):
    for block in blocks(page):
        if block.language == "toml":
            values = tomllib.loads(block.text)
            values.pop("extends", None)
            is_workspace = values.keys() <= WorkspaceSettings.model_fields.keys()
            (WorkspaceSettings if is_workspace else Settings).model_validate(values)
