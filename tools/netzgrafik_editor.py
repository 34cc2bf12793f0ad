"""Load an exported Netzgrafik into the editor itself, and see what it makes of it.

    npm pack @osrd-project/netzgrafik-frontend && tar xzf osrd-project-netzgrafik-frontend-*.tgz
    python -m tools.netzgrafik_editor package netzgrafik.json

The editor runs in Chromium from the package's files. It counts the hours anew while loading, so
its times are compared with the file's, whole periods aside. Nothing is fetched.
"""

import json
import sys
from pathlib import Path
from shutil import which
from typing import Any
from urllib.parse import urlsplit

from playwright.sync_api import Route, sync_playwright

_SITE = "http://editor.invalid"
_LOAD = """document => {
    const editor = window.document.querySelector("sbb-root");
    editor.netzgrafikDto = document;
    return editor.netzgrafikDto;
}"""


def loaded(package: Path, documents: list[Any]) -> list[Any]:
    """Each document as the editor holds it once it is loaded."""

    def serve(route: Route) -> None:
        path = package / "dist" / "netzgrafik-frontend" / urlsplit(route.request.url).path[1:]
        if route.request.url.startswith(_SITE) and path.is_file():
            route.fulfill(path=path)
        else:
            route.abort()

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=which("chromium")).new_page()
        page.route("**/*", serve)
        page.goto(f"{_SITE}/en/index.html")
        page.wait_for_function("document.querySelector('sbb-root').netzgrafikDto?.nodes")
        return [page.evaluate(_LOAD, document) for document in documents]


def findings(written: Any, held: Any) -> dict[str, int]:
    """How many sections the editor drew, and how many trains it moved or warns about."""
    period = written["metadata"]["trainrunFrequencies"][0]["frequency"]
    sections = {section["id"]: section for section in held["trainrunSections"]}
    moved, warned = set(), set()
    for ours in written["trainrunSections"]:
        theirs = sections[ours["id"]]
        for name in "sourceDeparture", "targetArrival":
            if (theirs[name]["consecutiveTime"] - ours[name]["consecutiveTime"]) % period:
                moved.add(ours["trainrunId"])
        if theirs["targetArrival"]["warning"] or theirs["sourceArrival"]["warning"]:
            warned.add(ours["trainrunId"])
    return {
        "sections": len(written["trainrunSections"]),
        "sections drawn": sum(bool(section["path"]["path"]) for section in sections.values()),
        "trains": len(written["trainruns"]),
        "trains moved": len(moved),
        "trains with an unreachable arrival": len(warned),
    }


if __name__ == "__main__":
    files = [json.loads(Path(name).read_bytes()) for name in sys.argv[2:]]
    for name, ours, theirs in zip(
        sys.argv[2:], files, loaded(Path(sys.argv[1]), files), strict=True
    ):
        print(name, findings(ours, theirs))
