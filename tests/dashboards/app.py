"""The dashboard under AppTest, and what it shows."""

import json
import re
from html import unescape
from pathlib import Path

from streamlit.testing.v1 import AppTest

ROOT = Path(__file__).parents[2]
WINTER, SUMMER = "2026-1-winter", "2026-3-summer"
ODD_NAME = '<b>Leu</b>**ven** [x](y) <img src=x> $a$ :red[&amp;] "%{y}"'
"""The name of LEU, a hub that every page shows."""


def opened(page, **selections):
    app = AppTest.from_file(ROOT / "dashboards" / "app.py", default_timeout=300)
    app.query_params.update(selections)
    app.switch_page(f"views/{page}.py").run()
    assert not app.exception
    return app


def markup(app):
    return "\n".join(element.proto.body for element in app.get("html"))


def text(app):
    return unescape(re.sub(r"(<[^>]*>)+", " ", markup(app)))


def figures(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def trace(figure, name):
    return next(trace for trace in figure["data"] if trace.get("name") == name)


def table(app, column):
    """The first table that has this column."""
    return next(frame.value for frame in app.dataframe if column in frame.value.columns)
