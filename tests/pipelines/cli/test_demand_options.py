import click
from click.testing import CliRunner

from models.schema.demand import StationCount, TicketSale
from models.settings import Settings
from pipelines.cli._demand_options import demand_options
from pipelines.formats.attach import attach_demand
from pipelines.formats.scenario import read_inputs
from tests.input_files import RAILWAY, write_files


def test_the_options_carry_files_and_their_settings_into_a_scenario(tmp_path):
    @click.command()
    @demand_options
    def command(demand):
        return attach_demand(demand, folder)

    folder = write_files(tmp_path / "scenario", RAILWAY)
    write_files(tmp_path, {"od.dat": ",Z,B\nZ,0,1.001\nB,2,0\n", "c.csv": "id,2025,2026\nB,1,2\n"})
    options = ["--sales", tmp_path / "od.dat"] * 2 + ["--counts", tmp_path / "c.csv"]
    options += ["--origins", "columns", "--decimal-mark", ",", "--column", "boardings=2026"]
    files = CliRunner().invoke(command, list(map(str, options)), standalone_mode=False).return_value
    tables = read_inputs([folder], Settings(files=files))
    assert tables[TicketSale].rows() == [("B", "Z", 2002), ("Z", "B", 4)]
    assert tables[StationCount].rows() == [("B", 2, None)]
