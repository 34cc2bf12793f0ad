"""The dashboard's server: `python -m dashboards.server HOST PORT`.

It listens only once it has loaded what the first visitor would otherwise wait for.
"""

import gc
import logging
import sys
from importlib import import_module
from importlib.resources import files
from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Libraries that Streamlit, and the Journeys view, import only when they first need them.
_IMPORTED_LATE = ("pandas", "pyarrow.pandas_compat", "streamlit.emojis", "models.flows.journeys")


def serve(host: str, port: int) -> None:
    # Modules last as long as the process: the collector would go through them again and again.
    gc.disable()
    try:
        _warm_up()
    except Exception:  # the page that runs into it explains it to the visitor
        logging.exception("Not everything could be loaded ahead.")
    gc.freeze()
    gc.enable()
    app = st.App(Path(__file__).with_name("app.py"), middleware=[Middleware(_announce_plotly)])
    app.run(config={"server.address": host, "server.port": port})


def _warm_up() -> None:
    """Import every page, and read the scenario that opens first."""
    from dashboards.app import PAGES
    from dashboards.charts.bars import ranking
    from dashboards.figures.network import network_map
    from dashboards.indicators import overview_cards
    from dashboards.page import results_in
    from pipelines.results import Workspace, all_scenarios, scenario_status
    from pipelines.results.what_if import newest_season

    for module in *(f"dashboards.views.{page}" for page in PAGES), *_IMPORTED_LATE:
        import_module(module)
    ranking(["Plotly loads its validators on first use"], [1], "").to_json()
    workspace = Workspace.from_environment()
    if not (names := all_scenarios(workspace)):
        return
    if snapshot := scenario_status(workspace, newest_season(workspace, names)).snapshot:
        results = results_in(snapshot.folder)
        overview_cards(results)
        network_map(results)


def _announce_plotly(app: ASGIApp) -> ASGIApp:
    """Have the browser fetch and compile Plotly's 5 MB while it starts the page, not after."""
    scripts = Path(str(files("streamlit"))).glob("static/static/js/PlotlyChart.*.js")
    links = [(b"link", f"<static/js/{s.name}>; rel=modulepreload".encode()) for s in scripts]

    async def announcing(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_links(message: Message) -> None:
            if (b"content-type", b"text/html; charset=utf-8") in message.get("headers", ()):
                message["headers"] = [*message["headers"], *links]
            await send(message)

        await app(scope, receive, send_with_links)

    return announcing


if __name__ == "__main__":
    serve(sys.argv[1], int(sys.argv[2]))
