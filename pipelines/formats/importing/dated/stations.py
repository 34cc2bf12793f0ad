"""From a source's stops to stations, platforms, zones, transfer times and walks."""

from collections.abc import Sequence

import polars as pl

from models.network.assumptions import Assumptions
from models.network.geography import great_circle_km
from models.schema.railway import Platform, Section, Station, Walk
from models.wording import listing
from pipelines.formats.importing.named_stations import station_named

SAME_STATION_KM = 0.3
_PLATFORM_IN_NAME = (
    r"(?i)[\s,(-]+((platform|track|gleis|spoor|voie|binario|peron) (\d{1,2}[a-z]?|[a-z])"
    r"|(north|south|east|west|in|out)bound( platform)?)\)?$"
)
_STOP, _STATION, _PARENT = pl.col("stop_id"), pl.col("station_id"), pl.col("parent_id")
_AT_ZERO = ((pl.col("latitude") == 0) & (pl.col("longitude") == 0)).fill_null(False)


class Places:
    """The stops of the stations at which trains call. `used` holds the ids that calls name."""

    def __init__(
        self,
        stops: pl.DataFrame,
        used: pl.Series,
        merged: Sequence[tuple[str, str]],
        notes: Assumptions,
    ) -> None:
        stops = stops.unique("stop_id", keep="first", maintain_order=True).with_columns(
            pl.col("name").str.replace(_PLATFORM_IN_NAME, ""), used=_STOP.is_in(used.implode())
        )
        stops = _with_stations(stops, notes).filter(pl.col("used").any().over(_STATION))
        self.stops = _merged(_without_null_island(stops, notes), merged, notes)

    def station_of(self, column: str) -> pl.Expr:
        """The station of the stop in this column; null where no train calls there."""
        stops = self.stops
        return pl.col(column).replace_strict(
            stops["stop_id"], stops["station_id"], default=None, return_dtype=pl.String
        )

    def stations(self, transfers: pl.DataFrame) -> pl.DataFrame:
        """With the longest of each station's transfer times between stops of trains."""
        within = self._between_trains(transfers).filter(
            pl.col("from_station_id") == pl.col("to_station_id")
        )
        longest = within.group_by(station_id="from_station_id").agg(pl.max("min_transfer_s"))
        return Station.selected_from(
            _station_rows(self.stops).join(longest, "station_id", "left", maintain_order="left")
        )

    def walks(self, transfers: pl.DataFrame) -> pl.DataFrame:
        """The transfers between two stations. Of several times one way, the longest."""
        apart = self._between_trains(transfers).filter(
            pl.col("from_station_id") != pl.col("to_station_id")
        )
        walks = apart.group_by(Walk.key).agg(walk_s=pl.max("min_transfer_s"))
        return Walk.frame(walks.sort(Walk.key))

    def _between_trains(self, transfers: pl.DataFrame) -> pl.DataFrame:
        """The transfers that are not to or from a bus bay, with their stations."""
        rail = self.stops.filter(pl.col("used") | _STOP.is_in(_PARENT.implode()))["stop_id"]
        ends = pl.col("from_stop_id", "to_stop_id")
        return self._with_stations(transfers.filter(pl.all_horizontal(ends.is_in(rail.implode()))))

    def platforms(self, calls: pl.DataFrame) -> pl.DataFrame:
        """The platforms that trains use. A bus bay of the same station is none of them."""
        called = calls.select("stop_id", "platform_id").drop_nulls().unique()
        named = pl.concat([self.stops.filter("used").select(called.columns), called]).drop_nulls()
        named = named.select(station_id=self.station_of("stop_id"), platform_id="platform_id")
        return Platform.frame(named.unique().sort("station_id", "platform_id"))

    def aliases(self) -> pl.DataFrame:
        """The stations' other stop ids, but for those that are a zone's id too."""
        is_zone = _STOP.is_in(pl.col("zone_id").drop_nulls().implode())
        others = self.stops.filter(_STOP != _STATION, ~is_zone)
        return others.select(alias="stop_id", station_id="station_id")

    def sections(self, lines: pl.DataFrame) -> pl.DataFrame:
        ends = pl.col("from_station_id") != pl.col("to_station_id")
        return Section.selected_from(self._with_stations(lines).filter(ends))

    def _with_stations(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(
            from_station_id=self.station_of("from_stop_id"),
            to_station_id=self.station_of("to_stop_id"),
        )


def _with_stations(stops: pl.DataFrame, notes: Assumptions) -> pl.DataFrame:
    """A stop's station is the one given, its parent, its first namesake nearby, or itself."""
    namesakes = _namesakes(stops.filter("used", _PARENT.is_null(), _STATION.is_null()))
    message = f"Stops of one name within {SAME_STATION_KM * 1000:.0f} m are one station."
    notes.note("stops", len(namesakes), f"{message} It has the first of their ids.")
    own = pl.coalesce(_PARENT, _STOP).replace(namesakes)
    return stops.with_columns(station_id=pl.coalesce(_STATION, own))


def _namesakes(stops: pl.DataFrame) -> dict[str, str]:
    stops = stops.filter(~_AT_ZERO)
    pairs = stops.join(stops, on="name").filter(
        pl.col("stop_id_right") < _STOP,
        great_circle_km(*(pl.col(a + s) for s in ("", "_right") for a in ("latitude", "longitude")))
        <= SAME_STATION_KM,
    )
    first: dict[str, str] = {}
    for stop_id, earlier in sorted(pairs.group_by("stop_id").agg(pl.min("stop_id_right")).rows()):
        first[stop_id] = first.get(earlier, earlier)
    return first


def _without_null_island(stops: pl.DataFrame, notes: Assumptions) -> pl.DataFrame:
    """Publishers write 0, 0 for a place that they do not know."""
    lost = stops.filter(_AT_ZERO, pl.col("used") | _PARENT.is_null())
    names = [f"{name} ({stop})" if name else stop for stop, name in lost["stop_id", "name"].rows()]
    message = (
        f"These stops lie at 0, 0, which was read as unknown: {listing(names)}. A station with no "
        "other place is missing from lengths and maps until stations.csv gives it one."
    )
    notes.note("stops at 0, 0", len(names), message, "left out")
    return stops.with_columns(pl.when(~_AT_ZERO).then(pl.col("latitude", "longitude")))


def _merged(
    stops: pl.DataFrame, merged: Sequence[tuple[str, str]], notes: Assumptions
) -> pl.DataFrame:
    """The first station of each pair takes the other's stops, and keeps its name and place."""
    stations = Station.selected_from(_station_rows(stops.with_columns(joined=False)))
    into: dict[str, str] = {}
    for pair in merged:
        kept, gone = (station_named(stations, text, "--merge-stations") for text in pair)
        kept, gone = into.get(kept, kept), into.get(gone, gone)
        if kept != gone:
            into = {old: kept if new == gone else new for old, new in into.items()} | {gone: kept}
    told = listing(f"{gone} of {kept}" for gone, kept in into.items())
    notes.note("merged stations", len(into), f"As you chose, these stations are part: {told}.")
    joined = _STATION.is_in(list(into))
    return stops.with_columns(
        _STATION.replace(into),
        # Both stations may have a platform 1.
        platform_id=pl.when(joined)
        .then(_STATION + "-" + pl.col("platform_id"))
        .otherwise("platform_id"),
        joined=joined,
    )


def _station_rows(stops: pl.DataFrame) -> pl.DataFrame:
    """A parent's name and place come before those of its platforms."""
    ranked = stops.filter(pl.col("used") | _STOP.is_in(_PARENT.implode())).sort(
        "station_id", "joined", _PARENT.is_not_null(), "stop_id"
    )
    return ranked.group_by("station_id", maintain_order=True).agg(
        pl.col("name", "latitude", "longitude").drop_nulls().first(),
        # GTFS ignores the zone of a parent, so it is the last resort.
        pl.col("zone_id").sort_by("joined", ~pl.col("used"), "stop_id").drop_nulls().first(),
    )
