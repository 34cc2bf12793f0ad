"""Input files for the tests of reading them."""

import io

import openpyxl
import pytest

from models.problems import InputError
from models.schema.reports import Assumption
from models.settings import Settings
from models.settings.files import FileSettings, TableOptions
from pipelines.formats.scenario import read_inputs
from pipelines.formats.tables.grid import read_grid
from pipelines.formats.tables.names import Names
from pipelines.formats.tables.reader import read_table
from pipelines.formats.tables.source import ROW, Source

RAILWAY = {
    "stations.csv": "station_id,name,zone_id\n007,Liège,Z\nNA,Namur,Z\nB,Brugge,\n8895000,Aalst,\n",
    "trains.csv": "train_id\nT\n",
    "calls.csv": "train_id,sequence,station_id,arrival_s,departure_s\nT,1,007,,0\nT,2,NA,600,\n",
}


def write_files(folder, files):
    """Text or bytes by file name. None stands for no file."""
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        if content is not None:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def workbook(**sheets):
    """The bytes of an xlsx file with these rows by sheet."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def read_file(folder, table, content, **options):
    """One file's rows, and its source with the problems and assumptions."""
    source = Source(
        table, write_files(folder, {"t.csv": content}) / "t.csv", TableOptions(**options)
    )
    frame = read_table(source, read_grid(source, FileSettings()), Names(()))
    return frame.drop(ROW), source


def read_railway(folder, files, **settings):
    """The tables of the small railway with these further or other files, under `[files]`."""
    return read_inputs([write_files(folder, RAILWAY | files)], Settings(files=settings))


def refusal(folder, files, **settings):
    """The problems for which `read_railway` is refused."""
    with pytest.raises(InputError) as error:
        read_railway(folder, files, **settings)
    return error.value.problems


def notes(tables):
    return " ".join(tables[Assumption]["message"])
