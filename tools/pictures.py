"""Take the guide's pictures from a planned example: `python -m tools.pictures WORKSPACE`."""

import sys
from io import BytesIO
from pathlib import Path

from PIL import Image

from pipelines.workspace.layout import Workspace
from tools.browser import dashboard_in_browser, visit

FOLDER = Path(__file__).parents[1] / "docs" / "images"
PICTURES = {
    # name: page, height in pixels, selections
    "dashboard": ("overview", 960, {}),
    "acceptance": ("timetable", 950, {"view": "acceptance"}),
    "seasons": ("seasons", 970, {}),
    "flow-map": ("passengers", 830, {}),
    "time-distance": ("timetable", 860, {"from": "OST", "to": "LEU", "direction": "there"}),
    "netgraph": ("documents", 1100, {"part": "around_a_station", "station": "LEU", "reach": "1"}),
    "station-clock": ("documents", 1130, {"view": "station_clock", "station": "LEU"}),
    "occupation": ("platforms", 790, {"view": "occupation_chart", "station": "BXN"}),
    "works": ("possessions", 860, {"view": "trains", "plan": "Easter works"}),
    "lineage": ("lineage", 790, {}),
}
_WIDTH = 1366
_COLOURS = 96  # a palette makes the files a third of the size


def take_pictures(workspace: Workspace) -> None:
    FOLDER.mkdir(exist_ok=True)
    with dashboard_in_browser(workspace) as page:
        for name, (shown, height, selections) in PICTURES.items():
            page.set_viewport_size({"width": _WIDTH, "height": height})
            visit(page, shown, **selections)
            page.get_by_text("Made-up data").wait_for()  # real data stays out of the docs
            page.wait_for_timeout(1000)
            picture = Image.open(BytesIO(page.screenshot())).convert("RGB")
            reduced = picture.quantize(
                _COLOURS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE
            )
            reduced.save(FOLDER / f"{name}.png", optimize=True)


if __name__ == "__main__":
    take_pictures(Workspace(Path(sys.argv[1])))
