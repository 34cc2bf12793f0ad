"""Our made-up NeTEx and railML files, read as they are or with some text replaced."""

from datetime import date
from pathlib import Path

from models.settings import Settings
from pipelines.formats.importing.dated.options import ImportOptions

SAMPLES = Path(__file__).parent / "samples"
NORDIC, EPIP, RAILML = SAMPLES / "nordic", SAMPLES / "epip.xml", SAMPLES / "timetable.railml"


def read(reader, *paths, day=17, hour=7, extra=None, **options):
    """The import of a day of March 2026, of which the 17th is a Tuesday."""
    start_s = None if hour is None else hour * 3600
    chosen = ImportOptions(day and date(2026, 3, day), start_s, **options)
    return reader(paths, chosen, Settings(), **(extra or {}))


def edited(sample, folder, *changes):
    """A copy of the sample with each (old, new) replaced."""
    text = sample.read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (folder / sample.name).write_text(text, encoding="utf-8")
    return folder / sample.name
