from dataclasses import replace
from itertools import combinations
from random import Random

import pytest

from models.problems import InputError
from models.schema.railway import Walk
from models.settings import Settings
from pipelines.formats.printed.netgraph.content import main_stations
from pipelines.formats.printed.netgraph.drawing import netgraph
from pipelines.formats.printed.netgraph.views import regions
from tests.editions import ODD_NAME, edition, elements, pieces, tangled_edition, texts


def boxes(drawing):
    """By name: left, top, right, bottom."""
    names = (" ".join(g.xpath("text/text()")) for g in elements(drawing, "//g[@class='station']"))
    frames = (
        [float(box.get(key)) for key in ("x", "y", "width", "height")]
        for box in elements(drawing, "//rect[@rx=5]")
    )
    return {n: (x, y, x + w, y + h) for n, (x, y, w, h) in zip(names, frames, strict=True)}


def lettering(drawing, line):
    """{(station, other end): (arrivals, departures)}, by the box that each end touches."""
    found, frames = {}, boxes(drawing)
    for stroke in elements(drawing, f"//g[@class='stroke'][.//text='{line}']"):
        ends = {}
        for end in stroke.xpath("g"):
            x, y = map(float, end.get("transform")[10:].split(")")[0].split())
            (name,) = (n for n, b in frames.items() if gap((x, y, x, y), b) < 0.3)
            ends[name] = tuple(
                " ".join("".join(text.itertext()) for text in end.xpath(f"text[@class='{kind}']"))
                for kind in ("arrival", "departure")
            )
        one, other = ends
        found |= {(one, other): ends[one], (other, one): ends[other]}
    return found


def gap(one, other):
    return max(one[0] - other[2], other[0] - one[2], one[1] - other[3], other[1] - one[3])


def extent(piece):
    return (*map(min, *piece), *map(max, *piece))


def long_line(name, stations, start=0):
    return {name: ", ".join(f"{at} {start + 120 * place}" for place, at in enumerate(stations))}


def test_a_line_has_one_stroke_with_its_minutes_at_both_ends_and_its_changes():
    drawing = netgraph(edition(later={"IC2": -120}))
    assert lettering(drawing, "IC") == {
        ("A", "B"): ("11\N{MINUS SIGN}2", "05"),
        ("B", "A"): ("15", "01\N{MINUS SIGN}2"),
        ("B", "D"): ("00\N{MINUS SIGN}2", "18"),
        ("D", "B"): ("30", "48\N{MINUS SIGN}2"),
    }
    assert len(elements(drawing, "//rect[@fill='#FFF3B0']")) == 4
    assert "Freight trains are left out." in " ".join(texts(drawing))


def test_the_published_timetable_is_drawn_alike_and_has_no_marks():
    new = edition(later={"IC2": -120})
    old = netgraph(replace(new, timetable="published"))
    assert lettering(old, "IC")["A", "B"] == ("13", "05")
    assert not elements(old, "//tspan")


@pytest.mark.parametrize(
    ("starts", "period_s", "written"),
    [
        ([60, 1860], 3600, "01 31"),
        ([60, 960, 1860, 2760], 3600, "01 /15"),
        ([60, 900, 2000], 3600, "01 15 33\N{PRIME}20"),
        ([0, 600, 1200, 1800, 2400], 3600, "00 /10\N{EN DASH}20"),
        ([0, 100, 1200, 1800, 2400], 3600, "00 /≈12"),
        ([4000 - 40], 7200, "1:06"),
    ],
)
def test_a_frequent_line_is_told_by_its_interval(starts, period_s, written):
    runs = {f"T{start}": f"A {start}, B {start + 300}" for start in starts}
    trains = {name: {"line_id": "M"} for name in runs}
    drawing = netgraph(edition(runs, trains=trains, settings=Settings(period_s=period_s)))
    assert lettering(drawing, "M")["A", "B"] == ("", written)


def test_main_stations_are_ends_junctions_and_walks_and_any_other_can_be_the_centre():
    trunk = [f"S{number}" for number in range(30)]
    runs = long_line("T", trunk)
    for branch in range(2, 26, 4):
        runs |= long_line(f"B{branch}", [trunk[branch], f"Halt{branch}", f"End{branch}"])
    walks = {Walk: [{"from_station_id": "S27", "to_station_id": "Halt2"}]}
    timetable = edition(runs, extra=walks)
    branches = {f"{kind}{number}" for kind in ("S", "End") for number in range(2, 26, 4)}
    assert main_stations(timetable) == {"S0", "S29", "S27", "Halt2"} | branches
    assert set(boxes(netgraph(timetable, around="s4", steps=1))) == {"S2", "S4", "S6"}
    assert "walk" in texts(netgraph(timetable, around="S27"))
    with pytest.raises(InputError, match="End14"):
        netgraph(timetable, around="End144")


def test_a_circle_line_is_drawn_as_a_loop():
    runs = long_line("O", ["A", *(f"Z{number:02}" for number in range(20)), "A"])
    runs |= {f"T{number}": f"A 0, B{number} 60" for number in range(12)}
    drawing = netgraph(edition(runs, trains={"O": {"line_id": "Ring"}}))
    assert len(lettering(drawing, "Ring")) == 6


def test_the_regions_of_a_large_network_share_out_its_main_stations():
    runs = {f"T{n}": f"S{n // 2} 0, S{n} 300" for n in range(2, 60)}
    timetable = edition(runs)
    parts = regions(timetable)
    assert len(parts) > 2
    assert sorted(at for own in parts.values() for at in own) == sorted(timetable.names)
    (own,) = (own for own in parts.values() if "S59" in own)
    assert own < set(boxes(netgraph(timetable, region="S59")))


def test_the_drawing_keeps_the_compass():
    places = {"B": (50, 4), "A": (51, 4), "D": (49, 4.1), "E": (50, 2), "C": (49.5, 4)}
    stations = {at: {"latitude": north, "longitude": east} for at, (north, east) in places.items()}
    at = boxes(netgraph(edition(stations=stations)))
    assert at["A"][3] < at["B"][1] < at["B"][3] < at["D"][1]
    assert at["E"][2] < at["B"][0]


@pytest.mark.parametrize("seed", range(4))
def test_no_stroke_runs_through_a_box_or_along_another(seed):
    drawing = netgraph(tangled_edition(Random(seed)))
    frames = boxes(drawing).values()
    assert all(gap(one, other) > 0 for one, other in combinations(frames, 2))
    paths = elements(drawing, "//g[@class='stroke']/path")
    straights = [extent(piece) for path in paths for piece in pieces(path)]
    assert all(gap(straight, frame) > -0.3 for straight in straights for frame in frames)
    for one, other in combinations(straights, 2):
        shared = [min(one[a + 2], other[a + 2]) - max(one[a], other[a]) for a in (0, 1)]
        assert min(shared) < -1 or max(shared) <= 0


def test_an_odd_name_stays_text():
    drawing = netgraph(edition(stations={"B": {"name": ODD_NAME}}), around="B")
    assert texts(drawing)[0] == f"Netgraph around {ODD_NAME[:-1]}\ufffd"
    assert not elements(drawing, "//img")
