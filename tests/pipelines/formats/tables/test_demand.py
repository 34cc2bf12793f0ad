import shutil

import polars as pl
import pytest

from models.schema.demand import StationCount, TicketSale
from models.settings import Settings
from pipelines.formats.attach import DemandFiles, attach_demand
from pipelines.formats.scenario import read_inputs
from pipelines.formats.tables.names import Names
from tests.input_files import notes, read_railway, refusal, workbook, write_files
from tests.shared_data import DATA, needs_shared

HEADER = "origin_zone_id,destination_zone_id,trips\n"
TRIPS = [("B", "Z", 3), ("Z", "B", 10)]

FORMS = {
    "dated rows": f"date,{HEADER}2026-01-01,Z,B,4\n2026-01-02,Z,B,6\n2026-01-02,B,Z,3\n",
    "dated rows without a header": "2026-01-01,7,Z,B,4\n2026-01-01,8,Z,B,6\n2026-01-01,8,B,Z,3\n",
    "other headings, destination first": "Ziel;Von;Anzahl\nB;Z;10\nZ;B;3\nSumme;;13\n",
    "names and another case": f"{HEADER}z,BRUGGE,4\nZ,b,6\nBrugge,Z,3\n",
    "codes with names beside": "From code,From name,To code,To name,n\n"
    "Z,z,B,Brugge,10\nB,Brugge,Z,z,3\n",
    "our origin with a name beside": "origin,name,end,trips\nZ,z,B,10\nB,Brugge,Z,3\n",
    "a price first": "From,To,Ticket price,Discount,Tickets sold\nZ,B,7,1,10\nB,Z,7,1,3\n",
    "a revenue beside": "Von;Nach;Umsatz;Fahrten\nZ;B;70,5;10\nB;Z;21,5;3\n",
    "a matrix": ",Z,B\nZ,,10\nB,3,-\n",
    "a matrix with totals": "Sales\nfrom/to,Z,B,Total\nZ,0,10,10\nB,3,0,3\nTotal,3,10,13\n",
    "a matrix labelled the other way": "to \\ from,Z,B\nZ,0,3\nB,10,0\n",
    "a matrix with a caption above": ",Origin\n,Z,B\nZ,0,3\nB,10,0\n",
    "a matrix under a title with `to` in it": "Trips to work\n,Z,B\nZ,0,10\nB,3,0\n",
    "a matrix with names beside": "id,name,Z,B\nZ,The city,0,10\nB,Brugge,3,0\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_sales_in_any_form_give_the_same_trips(tmp_path, form):
    assert read_railway(tmp_path, {"ticket_sales.csv": FORMS[form]})[TicketSale].rows() == TRIPS


def test_money_is_not_taken_for_trips(tmp_path):
    (problem,) = refusal(tmp_path, {"ticket_sales.csv": "From,To,Revenue (EUR)\nZ,B,70\n"})
    assert "no column 'trips'" in problem.message


@pytest.mark.parametrize(
    ("names", "text", "station_id"),
    [
        (["Köln", "Bonn"], "KOELN", "0"),
        (["Luton Rail Station", "Luton Airport"], "Luton", "0"),
        (["Luton", "Leeds"], "Leeds station", "1"),
        ([f"{town} Metrolink" for town in ("Ay", "Bee", "Cee", "Dee", "Eff")], "Cee", "2"),
        (["Ay North", "Bee North", "Cee"], "Ay", None),
        (["Luton Station", "Luton Rail"], "Luton", None),
    ],
)
def test_a_name_is_matched_as_people_type_it_unless_in_doubt(names, text, station_id):
    pairs = [(name, str(number)) for number, name in enumerate(names)]
    assert Names([number for _, number in pairs], pairs).resolve(text) == station_id


def test_a_name_of_two_stations_is_told_from_an_unknown_one(tmp_path):
    files = {"stations.csv": "station_id,name\n007,Halle\nNA,Halle\n"}
    *_, problem = refusal(tmp_path, files | {"ticket_sales.csv": f"{HEADER}Halle,NA,5\n"})
    assert "several stations have this name: '007', 'NA'" in problem.message


def test_settings_choose_file_sheet_and_orientation(tmp_path):
    sheets = {"Monday": [[None, "Z", "B"], ["Z", 1, 1], ["B", 1, 1]]}
    sheets["Sunday"] = [[None, "Z", "B"], ["Z", 0, 3], ["B", 10, 0]]
    options = {"file": "gates*.xlsx", "sheet": "sunday", "origins": "columns"}
    files = {"Gates 2026.xlsx": workbook(**sheets)}
    assert (
        read_railway(tmp_path, files, tables={"ticket_sales": options})[TicketSale].rows() == TRIPS
    )
    (problem,) = refusal(tmp_path, files, tables={"ticket_sales": options | {"sheet": "Friday"}})
    assert "'Monday', 'Sunday'" in problem.cure


def test_columns_are_mapped_by_heading_or_position(tmp_path):
    files = {"ticket_sales.csv": "a,b,first,second\nB,Z,1,10\nZ,B,1,3\n"}
    columns = {"origin_zone_id": 2, "destination_zone_id": "A", "trips": "second"}
    tables = read_railway(tmp_path, files, tables={"ticket_sales": {"columns": columns}})
    assert tables[TicketSale].rows() == TRIPS


def test_ticket_files_and_products_add_up_in_trips(tmp_path):
    files = {
        "ticket_sales.csv": f"product,{HEADER}single,Z,B,1\nReturn,Z,B,10\n",
        "ticket_sales_season.csv": f"{HEADER}Z,B,100\n",
    }
    options = {
        "ticket_sales": {"products": {"single": 1, "return": 2}},
        "ticket_sales_season": {"trips_per_ticket": 40},
    }
    assert read_railway(tmp_path, files, tables=options)[TicketSale].rows() == [("Z", "B", 4021)]
    options["ticket_sales"] = {"products": {"single": 1}}
    (problem,) = refusal(tmp_path, files, tables=options)
    assert (problem.row, problem.column) == (3, "product")


def test_a_sum_hides_no_negative_row(tmp_path):
    (problem,) = refusal(tmp_path, {"ticket_sales.csv": f"{HEADER}Z,B,10\nZ,B,-1\n"})
    assert (problem.row, problem.column) == (3, "trips")


def test_an_alias_wins_over_an_id_that_is_spelt_alike(tmp_path):
    files = {
        "ticket_sales.csv": f"{HEADER}Z,12,5\n",
        "station_aliases.csv": "code,stop\nZ,NA\n12,B\n",
    }
    assert read_railway(tmp_path, files)[TicketSale].rows() == [("NA", "B", 5)]


def test_unmatched_stations_are_listed_and_above_the_share_refused(tmp_path):
    files = {"ticket_sales.csv": f"{HEADER}Z,B,96\nZ,Bruges,4\n"}
    tables = read_railway(tmp_path, files)
    assert "'Bruges' (4.0 trips; nearest: 'Brugge')" in notes(tables)
    assert tables[TicketSale]["trips"].sum() == 100
    summary, station = refusal(tmp_path, files, max_unmatched_share=0.03)
    assert "4.0% of the trips" in summary.message
    assert (station.row, "'Bruges'" in station.message) == (3, True)


def test_counts_are_matched_by_uri_and_a_doubled_id_by_its_name(tmp_path):
    rows = "uri,label,entries\nhttp://x/008895000,AALST,70\nhttp://x/008895000,LIEGE,20\n"
    tables = read_railway(tmp_path, {"station_counts.csv": rows + "B,,4\nB,,5\nGone,,1\nNA,,\n"})
    counts = tables[StationCount].select("station_id", "boardings").rows()
    assert counts == [("007", 20), ("8895000", 70), ("B", 9)]
    for told in "row 3 from '8895000' to '007'", "'Gone' (1.0 boardings", "without a count: 'NA'":
        assert told in notes(tables)


def attached(folder, base, **files):
    settings = Settings(files=attach_demand(DemandFiles(**files), folder))
    return read_inputs([base, folder], settings)


@pytest.fixture
def bart(tmp_path):
    codes = pl.read_csv(DATA / "raw/us-bart/station_codes.csv", infer_schema=False)
    stations = codes.filter(~pl.col("alias").is_in(["ML", "BE"])).select("station_id").write_csv()
    calls = "train_id,sequence,station_id,min_ride_s\nT,1,RICH,\nT,2,EMBR,60\n"
    files = {"stations.csv": stations, "trains.csv": "train_id\nT\n", "calls.csv": calls}
    base, aliases = write_files(tmp_path / "base", files), DATA / "raw/us-bart/station_codes.csv"
    return lambda name: attached(
        tmp_path / "season", base, sales=(DATA / "raw/us-bart" / name,), aliases=aliases
    )[TicketSale]


@needs_shared
def test_barts_workbook_gives_its_published_totals_and_directions(bart):
    trips = {row[:2]: row[2] for row in bart("Ridership_201810.xlsx").rows()}
    assert sum(trips.values()) == pytest.approx(426_828.8, abs=0.05)
    assert sum(n for (a, b), n in trips.items() if a == b) == pytest.approx(1785.5, abs=0.05)
    assert trips["RICH", "EMBR"] == pytest.approx(538.27, abs=0.005)
    assert trips["EMBR", "RICH"] == pytest.approx(418.68, abs=0.005)


@needs_shared
def test_barts_dated_rows_are_summed(bart):
    name = "date-hour-soo-dest-2018-sample.csv"
    rows = pl.read_csv(DATA / "raw/us-bart" / name, has_header=False)
    origin, destination, trips = rows.columns[2:]
    expected = rows.group_by(origin, destination).agg(pl.col(trips).sum()).sort(origin, destination)
    assert bart(name).rows() == expected.rows()


@needs_shared
def test_irails_counts_need_no_setting(tmp_path):
    for name in "stations.csv", "trains.csv", "calls.csv":
        shutil.copyfile(DATA / "belgium-2019" / name, tmp_path / name)
    file = DATA / "raw/be-irail-stations/embarkment_statistics.csv"
    tables = attached(tmp_path / "counts", tmp_path, counts=file)
    counts = dict(tables[StationCount].select("station_id", "boardings").rows())
    aalst, guillemins, carre, chatelet = "8895000", "8841004", "8841558", "8874005"
    assert [counts[s] for s in (aalst, guillemins, carre, chatelet)] == [5827, 21313, 1911, 674]
