"""Demand stays where the file puts it, and unlike rows are not added in silence."""

import gzip
import io
import zipfile

import pytest

from models.review import review_inputs
from models.schema.demand import StationCount, StationOd, TicketSale
from models.settings import Settings
from models.wording import WARNING
from pipelines.formats.tables.names import Names
from tests.input_files import notes, read_railway, refusal

COUNTS = (
    "Year,Day_Type,Station,Boards,Leaves\n2023,Weekday,Namur,90,95\n2023,Sunday,Namur,20,25\n"
    "2024,Weekday,Namur,100,110\n2024,Sunday,Namur,30,35\n"
)
BY_HOUR = "".join(f"2026-01-0{day},{h},Z,B,{h}\n" for day in (1, 2) for h in range(6, 11))
# Stops and fare zones are both numbered from 1, and station 1 lies in zone 2.
NUMBERED = {
    "stations.csv": "station_id,name,zone_id\n1,Ashby,2\n2,Brill,3\n3,Corve,1\n",
    "calls.csv": "train_id,sequence,station_id,arrival_s,departure_s\n"
    "T,1,1,,0\nT,2,2,600,660\nT,3,3,1200,\n",
}


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_", "."), text)
    return file.getvalue()


def test_years_and_day_types_are_summed_only_with_a_warning_that_says_how_to_choose(tmp_path):
    told = notes(read_railway(tmp_path, {"station_counts.csv": COUNTS}))
    assert f"{WARNING}Rows that differ in 'Year'" in told
    assert "--rows Year=2024 --rows Day_Type=Weekday" in told
    chosen = {"station_counts": {"rows": {"year": 2024, "Day_Type": "weekday"}}}
    tables = read_railway(tmp_path, {}, tables=chosen)
    assert tables[StationCount]["station_id", "boardings", "alightings"].rows() == [
        ("NA", 100, 110)
    ]
    assert WARNING not in notes(tables)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("date,hour,from,to,trips\n", {"date": "2026-01-02", "hour": "7..9"}),
        ("", {"1": "2026-01-02..", "2": [7, 8, 9]}),
    ],
)
def test_rows_of_sales_are_chosen_by_value_list_or_range(tmp_path, header, rows):
    files = {"ticket_sales.csv": header + BY_HOUR}
    assert WARNING in notes(read_railway(tmp_path, files))
    tables = read_railway(tmp_path, files, tables={"ticket_sales": {"rows": rows}})
    assert tables[TicketSale]["trips"].to_list() == [7 + 8 + 9]


@pytest.mark.parametrize(
    ("inside", "outside", "value"),
    [
        ("14.03.2024", "02.04.2024", "01.03.2024..31.03.2024"),
        ("3/14/2024", "4/2/2024", "2024-03-01..2024-03-31"),
        ("14 Mar 2024", "2 Apr 2024", "2024-03"),
        ("2024-03-14 07:30", "2024-03-15 07:30", "2024-03-14"),
        ("7:30 AM", "7:30 PM", "7..9"),
        ("7", "10", "7:00..9:00"),
    ],
)
def test_a_range_holds_however_dates_and_times_are_spelt(tmp_path, inside, outside, value):
    sales = f"when,from,to,trips\n{inside},Z,B,4\n{outside},Z,B,60\n"
    options = {"ticket_sales": {"rows": {"when": value}}}
    tables = read_railway(tmp_path, {"ticket_sales.csv": sales}, tables=options)
    assert tables[TicketSale]["trips"].to_list() == [4]


def test_rows_are_not_chosen_by_a_date_whose_order_is_in_doubt(tmp_path):
    files = {"ticket_sales.csv": "when,from,to,trips\n3/4/2024,Z,B,4\n"}
    (problem,) = refusal(tmp_path, files, tables={"ticket_sales": {"rows": {"when": "2024-03"}}})
    assert "date_order" in problem.cure


def test_rows_of_a_matrix_are_chosen_too(tmp_path):
    matrix = "year,from/to,Z,B\n2023,Z,0,1\n2023,B,2,0\n2024,Z,0,10\n2024,B,3,0\n"
    assert WARNING in notes(read_railway(tmp_path, {"ticket_sales.csv": matrix}))
    tables = read_railway(tmp_path, {}, tables={"ticket_sales": {"rows": {"year": 2024}}})
    assert tables[TicketSale]["trips"].to_list() == [3, 10]


def test_products_are_parts_of_one_demand_and_add_up_without_a_warning(tmp_path):
    sales = "from,to,product,trips\nZ,B,single,4\nZ,B,season,6\n"
    assert WARNING not in notes(read_railway(tmp_path, {"ticket_sales.csv": sales}))


@pytest.mark.parametrize(("rows", "told"), [({"Year": 1999}, "'2023'"), ({"Yeer": 2024}, "Year")])
def test_a_choice_that_no_row_has_is_refused_with_those_there_are(tmp_path, rows, told):
    files = {"station_counts.csv": COUNTS}
    assert told in refusal(tmp_path, files, tables={"station_counts": {"rows": rows}})[0].cure


@pytest.mark.parametrize(
    ("sales", "places", "pair"),
    [
        ("from,to,trips\nAshby,Brill,100\n", None, ("1", "2")),
        ("from_station,to_station,trips\n1,2,100\n", None, ("1", "2")),
        ("from,to,trips\n1,2,100\n", "stations", ("1", "2")),
        ("from_zone,to_zone,trips\n2,1,100\n", None, ("1", "3")),
    ],
)
def test_a_cell_that_named_a_station_stays_that_station(tmp_path, sales, places, pair):
    options = {"ticket_sales": {"places": places}}
    tables = read_railway(tmp_path, NUMBERED | {"ticket_sales.csv": sales}, tables=options)
    assert review_inputs(tables, Settings())[StationOd].rows() == [(*pair, 100)]


def test_demand_that_no_train_carries_is_warned_of_before_planning(tmp_path):
    sales = "from,to,trips\nAshby,Brill,78\nCorve,Ashby,22\n"
    tables = read_railway(tmp_path, NUMBERED | {"ticket_sales.csv": sales})
    told = notes(review_inputs(tables, Settings()))
    assert f"{WARNING}22 trips (22.0%) cannot travel" in told
    assert "Corve to Ashby" in told


@pytest.mark.parametrize(
    ("name", "packed"),
    [
        ("station_counts.csv.zip", lambda text: zipped(a_csv=text, readme_txt="About")),
        ("station_counts.csv", lambda text: zipped(a_csv=text)),
        ("station_counts.csv.gz", lambda text: gzip.compress(text.encode())),
    ],
)
def test_the_one_table_of_an_archive_is_read(tmp_path, name, packed):
    tables = read_railway(tmp_path, {name: packed("station_id,boardings\nB,7\n")})
    assert tables[StationCount]["station_id", "boardings"].rows() == [("B", 7)]


def test_an_archive_of_several_tables_is_refused_with_their_names(tmp_path):
    (problem,) = refusal(tmp_path, {"station_counts.zip": zipped(a_csv="x", b_csv="y")})
    assert "a.csv, b.csv" in problem.message


@pytest.mark.parametrize("text", ["15-Trinity", "15 Trinity", "[TRI] Trinity", "Trinity (15)"])
def test_a_name_with_a_code_beside_it_is_matched(text):
    names = Names(["t", "15"], [("Trinity", "t"), ("12th Street", "15")])
    assert (names.resolve(text), names.resolve("14th Street")) == ("t", None)


def test_fifty_unknown_names_get_one_message(tmp_path):
    counts = "station_id,boardings\n" + "".join(f"{n}-Elsewhere {n},5\n" for n in range(50))
    (problem,) = refusal(tmp_path, {"station_counts.csv": counts})
    assert "50 such names" in problem.message
