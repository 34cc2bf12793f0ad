"""The credit that OpenStreetMap's licence asks for, and how a run reports what came from it."""

from collections.abc import Iterator

from models.schema.layouts import LayoutNote
from models.schema.railway import Station
from models.schema.tables import Tables
from models.wording import counted

SOURCE = "OpenStreetMap"
CREDIT = (
    "Derived from OpenStreetMap, © OpenStreetMap contributors, under the Open Database License "
    "(ODbL): openstreetmap.org/copyright."
)


def map_notes(tables: Tables) -> Iterator[dict[str, object]]:
    """Rows of `assumptions`: one for each subject of `layout_notes`, told of its first station."""
    names = dict(tables[Station].select("station_id", "name").rows())
    for (subject,), notes in tables[LayoutNote].group_by("subject", maintain_order=True):
        first = notes.row(0, named=True)
        message = first["message"]
        if station := first["station_id"]:
            more = f" (and {counted(len(notes) - 1, 'more station')})" if len(notes) > 1 else ""
            message = f"{names.get(station) or station}{more}: {message}"
        rows = notes["rows"].sum()
        yield {
            "subject": f"map: {subject}",
            "kind": first["kind"],
            "rows": rows,
            "message": message,
        }
