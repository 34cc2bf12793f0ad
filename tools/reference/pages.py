"""Which pages there are."""

from pathlib import Path

from tools.reference.settings import settings_page
from tools.reference.tables import inputs_page, outputs_page

DOCS = Path(__file__).resolve().parents[2] / "docs"


def pages() -> dict[str, str]:
    """The text of each generated page, by its name in docs/."""
    return {
        "inputs.md": inputs_page(),
        "outputs.md": outputs_page(),
        "settings.md": settings_page(),
    }
