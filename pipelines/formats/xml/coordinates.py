"""Which coordinates can be taken as they are."""

import re
from collections.abc import Sequence

_IN_DEGREES = re.compile(r"4326|4258|4979|wgs ?84|etrs ?89", re.IGNORECASE)
"""WGS 84, and ETRS89, which lies within a metre of it. Both give the latitude first."""


def degrees(numbers: Sequence[float], system: str | None) -> tuple[float | None, float | None]:
    """Latitude and longitude; unknown for a point of a national grid or of a drawing."""
    on_globe = len(numbers) >= 2 and abs(numbers[0]) <= 90 and abs(numbers[1]) <= 180
    if on_globe and (not system or _IN_DEGREES.search(system)):
        return numbers[0], numbers[1]
    return None, None
