import pytest

from models.problems import InputError
from pipelines.workspace.creation import initialise
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import in_order, link_folder, load_scenario, scenario_names
from pipelines.workspace.settings import WorkspaceSettings, workspace_settings
from tests.workspaces import add_season, small_workspace, write_scenario


@pytest.fixture
def workspace(tmp_path):
    return small_workspace(tmp_path / "workspace")


def test_later_settings_win_key_by_key(workspace):
    workspace.settings_file.write_text("[defaults]\nseed = 1\nwait_weight = 2\ntime_limit_s = 3")
    add_season(
        workspace, "summer", settings="seed = 4\ntime_limit_s = 5\n[timetabling]\nchains = 6"
    )
    scenario = load_scenario(workspace, "summer", {"time_limit_s": 7})
    settings = scenario.settings
    assert (settings.wait_weight, settings.seed, settings.time_limit_s) == (2, 4, 7)
    assert (settings.timetabling.iterations, settings.timetabling.chains) == (2, 6)
    assert [folder.name for folder in scenario.folders] == ["base", "summer"]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("wait_wieght = 1", "row 2: There is no setting `wait_wieght`. Did you mean `wait_weight`"),
        ("[gtfs]\nseed = 1", "Did you mean `seed`? Write it above the first"),
        ("chains = 1", "Did you mean `timetabling.chains`?"),
        ("[timetabling]\nchain = 1", "row 3: There is no setting `timetabling.chain`"),
        ("seed = -1", "row 2: `seed` cannot be -1."),
        ("seed = ", "It is not TOML"),
    ],
)
def test_a_bad_setting_is_named_with_its_file_and_a_cure(workspace, text, told):
    add_season(workspace, "summer", settings=text)
    with pytest.raises(InputError, match=r"summer/scenario\.toml") as refusal:
        load_scenario(workspace, "summer")
    assert told in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("time_limit_s = 5", "`defaults.time_limit_s`"),
        ('[schedule]\ntime_zone = "Europe/Brussel"', "Europe/Brussels"),
        ('[schedule]\ncron = "every spring"', "five fields"),
    ],
)
def test_a_bad_workspace_setting_is_refused(workspace, text, told):
    workspace.settings_file.write_text(text)
    with pytest.raises(InputError, match=told):
        workspace_settings(workspace)


def test_the_comments_of_a_new_settings_file_are_the_defaults(workspace):
    initialise(workspace)
    lines = workspace.settings_file.read_text().splitlines()
    values = [line[2:] if " = " in line and "..." not in line else line for line in lines]
    assert values != lines
    workspace.settings_file.write_text("\n".join(values))
    assert workspace_settings(workspace).model_dump() == WorkspaceSettings().model_dump()


@pytest.mark.parametrize(
    ("base", "told"),
    [("bsae", "Did you mean base"), ("summer", "extends itself"), ("../x", "cannot name")],
)
def test_a_base_that_cannot_be_followed_is_refused(workspace, base, told):
    write_scenario(workspace.inputs / "summer", {"scenario.toml": f'extends = "{base}"'})
    with pytest.raises(InputError, match=told):
        load_scenario(workspace, "summer")


@pytest.mark.parametrize("name", ["", ".", "..", "../up", "/root", "a/b", "a\\b", "a\0", "x" * 200])
def test_no_name_leads_out_of_the_workspace(name):
    workspace = Workspace("workspace")
    for place in workspace.inputs_of, workspace.snapshots_of, workspace.lock_of, workspace.link_of:
        with pytest.raises(InputError, match="cannot name a scenario"):
            place(name)


def test_a_folder_elsewhere_becomes_a_scenario_unless_its_name_is_taken(workspace, tmp_path):
    folder = write_scenario(tmp_path / "elsewhere")
    link_folder(workspace, folder, "mine")
    assert scenario_names(workspace) == ["base", "mine"]
    assert load_scenario(workspace, "mine").folders == (folder,)
    with pytest.raises(InputError, match="another scenario named 'base'"):
        link_folder(workspace, folder, "base")


def test_scenarios_sort_by_the_calendar():
    names = ["base", "winter-2025", "2026-summer", "2026-autumn", "2027-9", "2027-10"]
    assert in_order(reversed(names)) == names
