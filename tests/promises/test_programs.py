"""A program written against a release keeps working: all that it offered is still there."""

import json
from pathlib import Path

import pytest

from pipelines.workspace.settings import WorkspaceSettings
from tests.promises import describe

RELEASES = sorted(Path(__file__).parent.glob("release-*.json"))


@pytest.fixture(params=RELEASES, ids=lambda file: file.stem)
def release(request):
    return json.loads(request.param.read_text())


def takes_as_much(now, then):
    return (
        now["required"] <= then["required"]
        and now["repeatable"] >= then["repeatable"]
        and now["values"] in (then["values"], -1)
        and (not now["choices"] or set(now["choices"]) >= set(then["choices"] or [None]))
    )


def test_commands_take_the_same_arguments_and_options(release):
    commands = describe.commands()
    for name, then in release["commands"].items():
        now = commands[name]
        kept, added = (now["arguments"][: (n := len(then["arguments"]))], now["arguments"][n:])
        assert len(kept) == n and all(map(takes_as_much, kept, then["arguments"])), name
        for flag, option in then["options"].items():
            assert takes_as_much(now["options"][flag], option), f"{name} {flag}"
            # Without a default of its own, an option now finds one from the input.
            assert now["options"][flag]["default"] in (option["default"], None), f"{name} {flag}"
        added += [option for flag, option in now["options"].items() if flag not in then["options"]]
        assert not any(parameter["required"] for parameter in added), name


def flat(values, prefix=""):
    for key, value in values.items():
        if isinstance(value, dict) and value:
            yield from flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def test_settings_are_accepted_and_keep_their_defaults(release):
    then = dict(flat(release["settings"]))
    written = WorkspaceSettings.model_validate(release["settings"]).model_dump(mode="json")
    assert then.items() <= dict(flat(written)).items()
    now = dict(flat(describe.settings()))
    # None leaves the value to the profile.
    assert {key: now[key] for key in then if now[key] not in (then[key], None)} == {}


def test_tables_keep_their_columns_in_order(release):
    tables = describe.tables()
    for name, columns in release["tables"].items():
        kept = [pair for pair in tables[name].items() if pair[0] in columns]
        assert kept == list(columns.items()), name


def test_no_more_input_is_required(release):
    old = [name for name in describe.required_inputs() if name.split(".")[0] in release["tables"]]
    assert set(old) <= set(release["required_inputs"])
    assert all("." in name for name in set(describe.required_inputs()) - set(old))


def test_python_functions_take_the_same_calls(release):
    names = describe.python_names()
    for name, then in release["python_names"].items():
        kept, added = names[name][: len(then)], names[name][len(then) :]
        assert kept == then and not any(required for *_, required in added), name


def test_dagster_knows_the_same_names(release):
    assert set(release["dagster_names"]) - set(describe.dagster_names()) == set()


def test_a_run_gives_the_same_json_keys_kpis_views_and_files(release):
    results = describe.results()
    for part, names in release["results"].items():
        assert set(names) - set(results[part]) == set(), part
