"""What `railtakt layout import` found, for the user to check."""

from pathlib import Path

import click

from models.schema.layouts import Route
from models.schema.railway import Platform
from models.wording import counted, listing
from pipelines.cli._display.console import print_table
from pipelines.cli._options import print_json
from pipelines.formats.osm.layouts import ImportedLayouts
from pipelines.formats.osm.notes import CREDIT
from pipelines.formats.osm.station_layout import StationLayout

_MOST_IN_FULL = 5


def show_layouts(imported: ImportedLayouts, paths: list[Path], as_json: bool) -> None:
    if as_json:
        stations = [
            {
                "station_id": layout.station_id,
                "name": layout.name,
                "platforms": layout.tables[Platform]["platform_id"].to_list(),
                "open_lines": layout.lines,
                "routes": layout.tables[Route].height,
            }
            for layout in imported.layouts
        ]
        found = {"stations": stations, "sections": imported.sections, "notes": imported.notes}
        print_json(found | {"files": paths, "credit": CREDIT})
        return
    for layout in imported.layouts:
        platforms = listing(layout.tables[Platform]["platform_id"], 30)
        routes = counted(layout.tables[Route].height, "route")
        lines = counted(len(layout.lines), "open line")
        click.echo(f"{layout.name}: platform tracks {platforms}; {lines}; {routes}.")
        if len(imported.layouts) <= _MOST_IN_FULL:
            _print_lines(layout)
    if sections := imported.sections:
        single = sum(section["tracks"] == 1 for section in sections)
        changed = sum(section["before"] not in (None, section["tracks"]) for section in sections)
        click.echo(
            f"Counted the tracks of {counted(len(sections), 'section')}: {single:,} single track, "
            f"{changed:,} other than before."
        )
    notes = [note for note in imported.notes if CREDIT not in note["message"]]
    click.echo("Bear in mind:\n" * bool(notes), nl=False)
    for note in notes[: 4 * _MOST_IN_FULL]:
        click.echo(f"  {note['station_id'] or 'Sections'}: {note['message']}")
    if len(notes) > 4 * _MOST_IN_FULL:
        click.echo("  The rest is in layout_notes.csv.")
    written = (
        f"Wrote {', '.join(path.name for path in paths)} to {paths[0].parent}." if paths else ""
    )
    click.echo(written or "The folder holds all this already.")
    if imported.layouts:
        click.echo("To correct a neighbour, edit open_lines.csv or use --line LINE=ID --force.")
    click.echo(CREDIT)


def _print_lines(layout: StationLayout) -> None:
    rows = [
        (
            line["line"],
            ", ".join(f"{far} ({way})" for far, way in line["neighbours"].items()) or "none",
            line["next_on_map"],
            " ".join(line["platforms"]),
        )
        for line in layout.lines
    ]
    print_table(["Open line", "Neighbour", "Next on the map", "Reaches tracks"], rows)
