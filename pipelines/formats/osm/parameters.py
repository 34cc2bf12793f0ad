"""The distances and angles by which a map is read as a railway."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MapParameters:
    step_m: float = 40
    """Longer pieces of track are divided, so that a node lies near every place on the track."""
    longest_piece_m: float = 20_000
    """A longer straight piece is a misplaced node, and breaks the track."""
    sharpest_switch_deg: float = 50
    """A sharper turn at a switch is a reversal. Plain track may bend up to a right angle."""

    station_m: float = 450
    """Stop positions and platforms this near a station's centre may belong to it."""
    namesake_m: float = 1500
    """A station of the scenario is the mapped one of its name, if they are no further apart."""
    same_place_m: float = 250
    """Or a mapped one of any name, within this distance."""
    beside_m: float = 80
    """Where nothing says which tracks are a station's, it has those that pass this near."""

    platform_edge_m: float = 3.2
    """From a track's centre to the outline of a platform that serves it, at most."""
    platform_line_m: float = 6.5
    """The same for a platform that is mapped as a line down its middle."""
    shortest_platform_m: float = 30
    longest_platform_m: float = 700

    throat_m: float = 1200
    """No switch further from the platforms belongs to the station."""
    throat_gap_m: float = 450
    """Nor one that follows so much plain track beyond the platforms' ends."""
    clearance_m: float = 30
    """An open line begins this far beyond its last switch."""
    open_line_m: float = 300
    """A track that ends within this distance of the platform is no open line."""
    switch_cost_m: float = 15
    """Routes are ranked by their length, plus this for each switch or crossing."""
    yard_cost: float = 3
    """And a metre of yard track or spur counts as so many."""
    paths_tried: int = 12
    routes_kept: int = 2
    """Of the best paths between a line and a platform: the first, and those least like it."""
    fastest_route_kmh: float = 80
    """Routes are timed at one speed, so line speed would be too fast for a train that stops."""

    detour: float = 1.15
    detour_m: float = 400
    """A way to a neighbour counts if it is within this factor and distance of the shortest."""
    off_track_cost: float = 2
    """Towards a neighbour off the map, a metre as the crow flies counts as so many on track."""
    search_m: float = 60_000
    """Lines are followed no further."""
    section_margin_m: float = 700
    """Tracks are counted outside the stations: this far from each, or a third of the way."""
    cut_spacing_m: float = 100
    junction_m: float = 500
    """A stretch with fewer tracks that is shorter than this is a junction, and does not count."""
    parallel_m: float = 12
    """A track this near another runs beside it."""
    usually: float = 0.85
    """What holds at this share of the places looked at is taken to hold everywhere."""


MAP = MapParameters()
