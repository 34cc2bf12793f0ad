import re
from math import atan2, tau

import pytest

from models.schema.evaluation import SimulatedTransfer
from models.schema.flows import TransferLoad
from pipelines.formats.printed.station_clock import station_clock
from tests.editions import edition, elements, texts


def transfer(timetable, feeder, onward, passengers, **figures):
    keys = {"from_train_id": feeder, "from_sequence": 2, "to_train_id": onward}
    keys |= {"to_sequence": 1 + onward.startswith("IC"), "station_id": "B"}
    return {"timetable": timetable, "passengers": passengers} | keys | figures


def flows(simulated):
    planned = {"supplement_s": 0, "miss_chance": 0.001}
    loads = [
        transfer("optimised", "L2", "IC1", 40, transfer_s=480, **planned),
        transfer("optimised", "IC1", "L1", 1200, transfer_s=540, **planned),
        transfer("published", "IC1", "L1", 1100, transfer_s=420, **planned),
    ]
    missed = [
        transfer("optimised", "L2", "IC1", 40, missed_share=0.2),
        transfer("optimised", "IC1", "L1", 1200, missed_share=0.031),
        transfer("published", "IC1", "L1", 1100, missed_share=0.09),
    ]
    return {TransferLoad: loads, SimulatedTransfer: missed if simulated else []}


def rows(drawing):
    return [
        row.xpath("text[not(@font-size)]/text()") for row in elements(drawing, "//g[@class='row']")
    ]


def test_the_clock_has_every_arrival_and_departure_of_a_passenger_train_that_stops():
    drawing = station_clock(edition(later={"L1": 120}), "B")
    assert texts(drawing, "//text[@class='arrival']") == [
        "02 IC2 from D",
        "10 L2 from E",
        "15 IC1 from A",
    ]
    assert texts(drawing, "//text[@class='departure']") == [
        "03 IC2 to A",
        "18 IC1 to D",
        "24 L1 to E +2",
    ]
    assert "No passenger of this scenario's demand changes trains here." in texts(drawing)


def test_a_connection_is_an_arc_from_arrival_to_departure_with_its_simulated_misses():
    drawing = station_clock(edition(later={"L1": 120}, extra=flows(simulated=True)), "B")
    assert rows(drawing)[1:] == [
        ["15 IC1 from A", "24 L1 to E", "9", "1,200", "3.1%", "9.0%"],
        ["10 L2 from E", "18 IC1 to D", "8", "40", "20.0%", "not taken"],
    ]
    arc = elements(drawing, "//g[@class='connection']/path")[0].get("d")
    x, y, *_, end_x, end_y = map(float, re.findall(r"-?[\d.]+", arc))
    minutes = [60 * atan2(*point) / tau for point in ((x, -y), (end_x, -end_y))]
    assert minutes == pytest.approx([15, 24], abs=0.05)
    assert "Belgian figures" in " ".join(texts(drawing))


def test_without_a_simulation_the_formula_is_named():
    drawing = station_clock(edition(extra=flows(simulated=False)), "B")
    assert rows(drawing)[1][4] == "0.1%"
    assert texts(drawing)[-1].startswith("Missed: by the formula")


def test_a_metro_has_a_label_for_each_service_and_a_connection_for_each_two():
    runs, loads = {}, []
    for number in range(12):
        start = 300 * number
        runs[f"North{number}"] = f"A {start}, B {start + 60}"
        runs[f"West{number}"] = f"B {start + 240}, C {start + 400}"
        figures = {"transfer_s": 180, "supplement_s": 0, "miss_chance": 0.5 * (number == 1)}
        passengers = 110 if number == 1 else 10
        loads.append(
            transfer("optimised", f"North{number}", f"West{number}", passengers, **figures)
        )
    trains = {name: {"line_id": name[0]} for name in runs}
    drawing = station_clock(edition(runs, trains=trains, extra={TransferLoad: loads}), "B")
    assert len(elements(drawing, "//path[@class='event']")) == 24
    assert texts(drawing, "//text[@class]") == [
        "01 North0 from A, every 5",
        "04 West0 to C, every 5",
    ]
    assert rows(drawing)[1:] == [
        ["06 North1 from A", "09 West1 to C, and 11 more", "3", "220", "25.0%", "not taken"]
    ]
