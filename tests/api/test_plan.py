from io import StringIO
from pathlib import Path

import pandas as pd
import pytest

import railtakt
from tests.workspaces import SMALL_RAILWAY, planned_workspace


def small_frames():
    files = {name: text for name, text in SMALL_RAILWAY.items() if name.endswith(".csv")}
    return {Path(name).stem: pd.read_csv(StringIO(text)) for name, text in files.items()}


def test_frames_are_planned_exactly_as_files_are(tmp_path):
    results = railtakt.plan(small_frames(), {"timetabling": {"iterations": 2}})
    published = railtakt.read_results(planned_workspace(tmp_path).root, "base")
    assert results.keys() == published.keys()
    for table in "timetable", "platform_assignments", "adjusted_timetable":
        assert results[table].equals(published[table])


def test_a_bad_row_is_named_by_its_table():
    frames = small_frames()
    frames["calls"].loc[7, "station_id"] = "X"
    with pytest.raises(railtakt.InputError, match=r"^calls, row 8, column station_id"):
        railtakt.plan(frames)


def test_unknown_tables_and_settings_are_refused():
    with pytest.raises(railtakt.InputError, match="Did you mean ticket_sales"):
        railtakt.plan({"tickets_sales": []})
    with pytest.raises(railtakt.InputError, match="Did you mean `seed`"):
        railtakt.plan(small_frames(), {"sead": 1})


def test_what_is_no_table_is_refused_by_name():
    with pytest.raises(railtakt.InputError, match="stations: It is no table"):
        railtakt.plan({"stations": {"station_id": ["A", "B", "C"], "name": ["Aton", "Bton"]}})
