"""Which period is taken, and that taking it invents no infrastructure and no conflict."""

from datetime import date

import pytest

from models.network.rules import broken_rules
from models.schema.controls import Coupling
from models.schema.layouts import DatedCall
from models.schema.railway import Section, Train
from models.settings import Settings
from models.wording import WARNING
from tests.feeds import imported, network_of, notes_of, read_feed, runs_of, write_feed
from tests.shared_data import DATA, needs_shared

SHUTTLE = {"up": "A 0:00, B 0:03, C 0:06", "down": "C 0:00, B 0:03, A 0:06"}
AN_HOUR_APART = {"one,L,week,101": "A 7:40, B 8:05, C 8:15, D 8:25"}
AN_HOUR_APART |= {"two,X,week,902": "B 7:05, C 7:15, Y 7:30"}


def metro(folder, interval_s, **options):
    rows = "".join(f"{trip},6:00:00,10:00:00,{interval_s}\n" for trip in SHUTTLE)
    frequencies = "trip_id,start_time,end_time,headway_secs\n" + rows
    return read_feed(write_feed(folder, SHUTTLE, frequencies=frequencies), **options)


def rules_broken(tables, period_s=3600):
    network = network_of(tables, period_s)
    return {broken[0] for broken in broken_rules(network, network.published)}


@pytest.mark.parametrize("interval_s", [90, 100, 104, 130, 156, 190, 355, 440, 890])
def test_a_metro_has_two_tracks_and_breaks_no_rule_at_any_interval(tmp_path, interval_s):
    tables = metro(tmp_path, interval_s).tables
    assert set(tables[Section]["tracks"]) == {2}
    assert tables[Section]["headway_s"].max() <= 0.8 * interval_s
    assert abs(tables[Train].height / 2 - 3600 / interval_s) < 1
    assert not rules_broken(tables)


def test_a_period_that_fits_is_proposed_and_then_needs_no_change(tmp_path):
    assert metro(tmp_path, 420).facts["proposed_period_min"] == 63
    fitted = metro(tmp_path, 420, settings=Settings(period_s=63 * 60))
    assert (fitted.facts["repeating_share"], fitted.facts["proposed_period_min"]) == (1, None)
    assert metro(tmp_path, 600).facts["proposed_period_min"] is None


def test_a_train_that_falls_on_its_repetition_is_left_out_by_name(tmp_path):
    trips = {"short": "B 7:11, C 7:21", "long": "A 7:50, B 8:10, C 8:20"}
    tables = imported(tmp_path, trips)
    assert runs_of(tables) == {"long": "A 50, B 70, C 80"}
    assert "short (as long)" in notes_of(tables)["repetitions"]["message"]


def test_trains_an_hour_apart_are_parted_by_the_least_move_and_not_coupled(tmp_path):
    tables = imported(tmp_path, AN_HOUR_APART)
    assert tables[Coupling].is_empty()
    assert set(tables[Section]["tracks", "headway_s"].rows()) == {(2, 180)}
    assert runs_of(tables) == {"101": "A 43, B 68, C 78, D 88", "902": "B 5, C 15, Y 30"}
    assert "101 by +180 s" in notes_of(tables)["moved trains"]["message"]
    assert tables[DatedCall].filter(train_id="101")["departure_s"][0] == 7 * 3600 + 40 * 60


def test_exact_times_are_kept_on_request_and_the_conflict_is_reported(tmp_path):
    tables = read_feed(write_feed(tmp_path, AN_HOUR_APART), exact_times=True).tables
    assert runs_of(tables)["101"] == "A 40, B 65, C 75, D 85"
    assert (set(tables[Section]["tracks"]), rules_broken(tables)) == ({2}, {"headway"})


def test_on_single_track_only_a_meeting_that_the_day_lacks_is_mended(tmp_path):
    def on_one_track(back):
        feed = write_feed(tmp_path, {"up": "A 7:55, B 8:05", "down": back})
        return read_feed(feed, single_lines=(("A", "B"),)).tables

    assert not rules_broken(on_one_track("B 7:02, A 7:12"))
    really_meet = on_one_track("B 7:58, A 8:08")
    assert rules_broken(really_meet) == {"single_track"}
    assert "moved trains" not in notes_of(really_meet)


def test_a_move_keeps_the_turn_that_a_block_states(tmp_path):
    trips = AN_HOUR_APART | {"in,L,week,100,set": "E 7:10, A 7:36"}
    trips["one,L,week,101,set"] = trips.pop("one,L,week,101")
    tables = imported(tmp_path, trips)
    assert tables[Train].filter(train_id="100")["turns_into"].item() == "101"
    assert not rules_broken(tables)


def test_a_train_that_overtakes_on_the_day_gets_a_further_track(tmp_path):
    tables = imported(tmp_path, {"slow": "A 7:00, B 7:30", "fast,X": "A 7:10, B 7:20"})
    assert tables[Section]["tracks"].item() == 3
    assert runs_of(tables) == {"fast": "A 10, B 20", "slow": "A 0, B 30"}


def test_the_users_headway_holds_on_every_section(tmp_path):
    assert set(metro(tmp_path, 100, headway_s=90).tables[Section]["headway_s"]) == {90}


def shuttles(hours, ends):
    one, other = ends
    trips = {f"{one}{other}{h}": f"{one} {h}:00, {other} {h}:10" for h in hours}
    return trips | {f"{other}{one}{h}": f"{other} {h}:20, {one} {h}:30" for h in hours}


def test_the_default_hour_serves_every_stretch_and_another_is_warned_of(tmp_path):
    hours = range(6, 14)
    trips = shuttles(hours, "AB") | shuttles(hours, "CD") | shuttles([9, 12], "BC")
    feed = write_feed(tmp_path, trips)
    default = read_feed(feed, hour=None)
    assert default.facts["start"] == "09:00"
    assert "unserved stretches" not in notes_of(default.tables)
    told = notes_of(read_feed(feed, hour=7).tables)["unserved stretches"]["message"]
    assert told.startswith(WARNING)
    assert "Bton to Cton" in told


def test_a_thin_evening_that_repeats_well_is_not_the_default_hour(tmp_path):
    trips = shuttles(range(7, 24), "AB")
    trips |= {
        f"x{h}-{n},X": f"A {h}:{h + 10 * n}, B {h}:{h + 10 * n + 9}"
        for h in range(7, 13)
        for n in range(4)
    }
    assert "07:00" <= read_feed(write_feed(tmp_path, trips), hour=None).facts["start"] <= "12:00"


@needs_shared
def test_real_feeds_get_an_hour_that_serves_them():
    wkd = read_feed(DATA / "raw/gtfs/wkd.zip", None, date(2024, 7, 16))
    assert not {"unserved stretches", "unserved stations"} & notes_of(wkd.tables).keys()
    septa = read_feed(DATA / "raw/gtfs/septa-2023.zip", None, None)
    assert "06:00" <= septa.facts["start"] <= "18:00"
    assert not rules_broken(septa.tables)
