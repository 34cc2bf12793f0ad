"""JSON files."""

import json
from pathlib import Path
from typing import Any

from models.problems import InputError, Problem


def read_json(path: Path) -> Any:
    """The document, in any of JSON's encodings, with or without a byte-order mark."""
    try:
        return json.loads(path.read_bytes())
    except json.JSONDecodeError as error:
        message, row = f"It is not JSON: {error.msg.lower()}.", error.lineno
    except (UnicodeDecodeError, RecursionError):
        message, row = "It is not JSON text.", None
    raise InputError(Problem(message, "Export it again, as JSON.", file=str(path), row=row))
