"""The made-up railway: its stations, sections, lines and works."""

from math import cos, hypot, radians
from typing import NamedTuple


class Place(NamedTuple):
    name: str
    latitude: float
    longitude: float
    tracks: int
    boardings: int  # on a weekday
    zone: str | None = None

    @property
    def is_hub(self) -> bool:
        return self.tracks >= 6


class Line(NamedTuple):
    """`route` runs outward; `~` marks a pass. `slow` lines take tracks 3 and 4 where there are."""

    route: str
    minute: int  # at which its first train leaves
    length_m: int
    seats: int
    per_hour: int = 1
    slow: bool = False

    @property
    def stations(self) -> list[str]:
        return self.route.replace("~", "").split()

    @property
    def stops(self) -> list[bool]:
        return [not call.startswith("~") for call in self.route.split()]


PLACES = {
    "AAL": Place("Aalst", 50.943, 4.039, 4, 4200),
    "AAR": Place("Aarschot", 50.984, 4.824, 4, 2600),
    "AIR": Place("Brussels Airport", 50.898, 4.482, 3, 4500),
    "ANT": Place("Antwerp-Central", 51.217, 4.421, 8, 15000, "Antwerp"),
    "ARL": Place("Arlon", 49.680, 5.810, 3, 900),
    "ATH": Place("Ath", 50.627, 3.777, 3, 1500),
    "ATR": Place("Aalter", 51.092, 3.448, 2, 1100),
    "BER": Place("Antwerp-Berchem", 51.199, 4.432, 6, 6500, "Antwerp"),
    "BLA": Place("Blankenberge", 51.312, 3.134, 2, 800),
    "BLC": Place("Braine-le-Comte", 50.605, 4.137, 4, 1800),
    "BRG": Place("Bruges", 51.197, 3.217, 7, 8000),
    "BXC": Place("Brussels-Central", 50.845, 4.357, 6, 21000, "Brussels"),
    "BXN": Place("Brussels-North", 50.860, 4.361, 8, 19000, "Brussels"),
    "BXS": Place("Brussels-South", 50.836, 4.336, 10, 20000, "Brussels"),
    "CHA": Place("Charleroi", 50.405, 4.439, 6, 4500),
    "DEI": Place("Deinze", 50.978, 3.535, 2, 1200),
    "GDP": Place("Ghent-Dampoort", 51.056, 3.741, 2, 2400, "Ghent"),
    "GEM": Place("Gembloux", 50.570, 4.691, 4, 2200),
    "GSP": Place("Ghent-Sint-Pieters", 51.036, 3.711, 8, 18000, "Ghent"),
    "HAL": Place("Halle", 50.734, 4.240, 4, 3000),
    "HAS": Place("Hasselt", 50.931, 5.327, 5, 3200),
    "HER": Place("Herentals", 51.181, 4.829, 3, 1400),
    "HUY": Place("Huy", 50.527, 5.234, 2, 1300),
    "KNO": Place("Knokke", 51.340, 3.285, 2, 600),
    "KOR": Place("Kortrijk", 50.824, 3.264, 6, 4000),
    "LAN": Place("Landen", 50.748, 5.080, 4, 1200),
    "LEU": Place("Leuven", 50.881, 4.716, 8, 13000),
    "LGE": Place("Liège-Guillemins", 50.624, 5.567, 7, 7500),
    "LIB": Place("Libramont", 49.920, 5.379, 3, 600),
    "LIE": Place("Lier", 51.136, 4.560, 4, 2300),
    "MEC": Place("Mechelen", 51.018, 4.483, 7, 9000),
    "MON": Place("Mons", 50.454, 3.942, 5, 3400),
    "NAM": Place("Namur", 50.469, 4.862, 7, 7000),
    "NIV": Place("Nivelles", 50.600, 4.335, 4, 2100),
    "OST": Place("Ostend", 51.228, 2.926, 4, 3200),
    "OTT": Place("Ottignies", 50.673, 4.570, 6, 5500),
    "SNI": Place("Sint-Niklaas", 51.171, 4.143, 4, 3000),
    "TIE": Place("Tielen", 51.242, 4.894, 2, 350),
    "TNN": Place("Tienen", 50.808, 4.926, 3, 1700),
    "TOU": Place("Tournai", 50.613, 3.397, 4, 2300),
    "TUR": Place("Turnhout", 51.322, 4.937, 2, 1000),
    "VER": Place("Verviers", 50.588, 5.855, 3, 1500),
    "VIL": Place("Vilvoorde", 50.924, 4.433, 4, 2400),
}

# The minutes were chosen a line at a time, for good connections, even gaps and short turns.
LINES = {
    "IC1": Line("OST BRG ~ATR GSP ~AAL BXS BXC BXN LEU ~TNN ~LAN LGE VER", 57, 320, 1100),
    "IC2": Line("BLA BRG ~ATR GSP ~AAL BXS BXC BXN LEU TNN LAN HAS", 42, 160, 560),
    "IC2K": Line("KNO BRG ~ATR GSP ~AAL BXS BXC BXN LEU TNN LAN HAS", 38, 160, 560),
    "IC3": Line("ANT BER MEC ~VIL BXN BXC BXS NIV CHA", 26, 270, 950, per_hour=2),
    "IC4": Line("BXS BXC BXN VIL MEC LIE HER TIE TUR", 43, 160, 560, slow=True),
    "L1": Line("ANT BER LIE HER TIE TUR", 8, 80, 280),
    "IC5": Line("MON BLC ~HAL BXS BXC BXN LEU ~TNN ~LAN LGE", 49, 270, 950),
    "IC6": Line("KOR ~DEI GSP AAL BXS BXC BXN AIR", 3, 270, 950),
    "IC7": Line("BXS BXC BXN OTT GEM NAM LIB ARL", 4, 240, 800, slow=True),
    "IC8": Line("TOU ATH HAL BXS BXC BXN AIR LEU", 42, 240, 800),
    "IC9": Line("BXS BXC BXN OTT ~GEM NAM HUY LGE", 35, 240, 800, slow=True),
    "IC10": Line("ANT BER SNI GDP GSP ATR BRG OST", 5, 240, 800),
    "IC11": Line("ANT BER SNI GDP GSP ~DEI KOR", 44, 240, 800),
    "IC12": Line("TOU MON CHA NAM HUY LGE", 36, 160, 560),
    "IC13": Line("ANT BER LIE AAR HAS", 35, 160, 560),
    "L2": Line("ANT BER MEC VIL BXN BXC BXS HAL BLC", 14, 160, 560, slow=True),
    "L3": Line("BRG ATR GSP AAL BXS BXC BXN", 21, 240, 800, slow=True),
    "L4": Line("NIV BXS BXC BXN VIL MEC", 11, 160, 560, slow=True),
    "L5": Line("SNI MEC LEU OTT", 26, 160, 560),
    "L6": Line("LEU TNN LAN LGE VER", 7, 160, 560),
    "L7": Line("LEU AAR HAS", 18, 160, 560),
    "L8": Line("GSP DEI KOR TOU", 38, 160, 560),
    "L9": Line("OTT GEM NAM CHA", 5, 80, 280),
    "L10": Line("BRG KOR", 37, 80, 280),
}

PORTIONS = {"IC2K": "IC2"}
"""Lines that join another at their second station on the way out, and split off on the way back."""

_TRACKS = {
    ("HER", "TIE"): 1,
    ("TIE", "TUR"): 1,
    ("BXC", "BXS"): 4,
    ("BXC", "BXN"): 4,
    ("BXN", "VIL"): 4,
    ("MEC", "VIL"): 4,
}

POSSESSIONS = [
    # id, plan, station, other end of the line, closed tracks, first day, last day
    ("E1", "Easter works", "TNN", "LAN", None, "2026-04-04", "2026-04-06"),
    ("E2", "Easter works", "GSP", "DEI", 1, "2026-04-04", "2026-04-06"),
    ("E3", "Easter works", "MEC", None, 3, "2026-04-04", "2026-04-06"),
    ("N1", "November works", "OTT", "GEM", None, "2026-11-07", "2026-11-11"),
    ("N2", "November works", "BER", "LIE", 1, "2026-11-07", "2026-11-11"),
    ("N3", "November works", "BXC", None, 2, "2026-11-07", "2026-11-11"),
]

_KM_PER_DEGREE = 111.2
_WINDING = 1.08


def section_tracks(one: str, other: str) -> int:
    return _TRACKS.get((min(one, other), max(one, other)), 2)


def distance_km(one: str, other: str) -> float:
    """As the crow flies, and a little more for the bends."""
    start, end = PLACES[one], PLACES[other]
    east = (end.longitude - start.longitude) * cos(radians((start.latitude + end.latitude) / 2))
    return round(hypot(east, end.latitude - start.latitude) * _KM_PER_DEGREE * _WINDING, 1)
