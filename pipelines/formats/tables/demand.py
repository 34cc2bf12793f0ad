"""Bring ticket sales and counts to one row per known zone pair or station."""

import polars as pl

from models.problems import nearest_names
from models.schema.demand import StationCount, TicketSale
from models.validation import value_problems
from models.wording import counted, listing
from pipelines.formats.tables.grid import Grid
from pipelines.formats.tables.names import Names
from pipelines.formats.tables.places import ticket_places
from pipelines.formats.tables.reader import columns_of
from pipelines.formats.tables.source import ROW, Source

_LISTED = 8
"""So many unknown names are told one by one. More have a common cause, and get one message."""


def summed_sales(source: Source, rows: pl.DataFrame, zones: Names, most: float) -> pl.DataFrame:
    """Trips per pair of zones. Unknown zones stay, to be accounted for, up to the share `most`."""
    rows = _in_trips(source, _sound(source, rows))
    pairs = sum_by(rows, TicketSale.key)
    places = ticket_places(source, {t for n in TicketSale.key for t in pairs[n].unique()}, zones)
    pairs = pairs.with_columns(zones.rewrite(source, pairs[n], places) for n in TicketSale.key)
    pairs = sum_by(pairs, TicketSale.key)
    if pairs.height < rows.height:
        message = f"Summed {rows.height:,} rows to {counted(pairs.height, 'pair')} of zones."
        source.note("sum", "assumed", message, rows.height)
    pairs = pairs.filter(pl.col("trips") > 0)
    is_unknown = [~pl.col(name).is_in(list(places.values())) for name in TicketSale.key]
    unknown = pairs.filter(pl.any_horizontal(is_unknown))
    ends = pl.concat(
        unknown.filter(end).select(ROW, name=name, amount="trips", pair=pl.struct(TicketSale.key))
        for name, end in zip(TicketSale.key, is_unknown, strict=True)
    )
    share = _share(unknown["trips"], pairs["trips"])
    _report_unmatched(
        source, ends.unique(["name", "pair"]).drop("pair"), "trips", share, most, zones
    )
    return pairs


def summed_counts(
    source: Source, rows: pl.DataFrame, grid: Grid, stations: Names, most: float
) -> pl.DataFrame:
    """Counts per known station. Those of unknown ones are left out, up to the share `most`."""
    if (blank := rows.filter(pl.col("boardings").is_null())).height and not source.problems:
        message = f"Skipped stations without a count: {listing(map(repr, blank['station_id']))}."
        source.note("uncounted", "left out", message, blank.height)
        rows = rows.drop_nulls("boardings")
    rows = _sound(source, _with_names_for_ids(rows, grid))
    rows = rows.with_columns(stations.rewrite(source, rows["station_id"]))
    rows = _settle_by_name(source, rows, grid, stations)
    is_known = pl.col("station_id").is_in(list(stations.ids))
    unknown = rows.filter(~is_known).select(ROW, name="station_id", amount="boardings")
    share = _share(unknown["amount"], rows["boardings"])
    _report_unmatched(source, unknown, "boardings", share, most, stations)
    rows = rows.filter(is_known)
    if doubled := sorted(set(rows["station_id"].filter(rows["station_id"].is_duplicated()))):
        message = f"Summed the counts of stations with several rows: {listing(map(repr, doubled))}."
        source.note("sum", "assumed", message, len(doubled))
    return sum_by(rows, StationCount.key)


def sum_by(rows: pl.DataFrame, key: tuple[str, ...]) -> pl.DataFrame:
    """The figures summed per key, each with its first row. Figures that nobody gave stay empty."""
    figures = pl.exclude(ROW, *key)
    summed = rows.group_by(key).agg(
        pl.col(ROW).min(), pl.when(figures.count() > 0).then(figures.sum())
    )
    return summed.sort(key)


def _sound(source: Source, rows: pl.DataFrame) -> pl.DataFrame:
    """Check each row now: a sum would hide a negative or empty figure."""
    source.record(value_problems(source.table, rows.with_columns(index=ROW), columns_of(source)))
    filled = rows.drop_nulls([column.name for column in source.table.columns() if column.required])
    figures = pl.col(pl.Float64)
    return filled.filter(pl.all_horizontal((figures.is_finite() & (figures >= 0)).fill_null(True)))


def _in_trips(source: Source, rows: pl.DataFrame) -> pl.DataFrame:
    options = source.options
    factor = pl.col("trips_per_ticket")
    default = 1 if options.trips_per_ticket is None else options.trips_per_ticket
    if options.products and rows["product"].count():
        products = Names(options.products)
        spellings = rows["product"].unique().drop_nulls()
        factors = {
            text: options.products[name] for text in spellings if (name := products.resolve(text))
        }
        factor = factor.fill_null(
            pl.col("product").replace_strict(factors, default=None, return_dtype=pl.Float64)
        )
        source.reject(
            rows.filter(factor.is_null()).drop_nulls("product").unique("product", keep="first"),
            "product",
            "The product {product!r} has no trips per ticket.",
            f"Add it to {source.setting('products')}.",
        )
    counted = rows.select(ROW, *TicketSale.key, pl.col("trips") * factor.fill_null(default))
    tickets, trips = rows["trips"].sum(), counted["trips"].sum()
    if not rows["trips"].equals(counted["trips"]):
        source.note(
            "trips per ticket", "assumed", f"Counted {tickets:,.0f} tickets as {trips:,.0f} trips."
        )
    return counted


def _with_names_for_ids(rows: pl.DataFrame, grid: Grid) -> pl.DataFrame:
    """Where a count has no id, the first name in its row stands in, to be matched like any."""
    if not rows["station_id"].has_nulls():
        return rows
    cell = pl.col(grid.columns)
    names = grid.cells.select(ROW, name=pl.coalesce(pl.when(cell.str.contains(r"\pL")).then(cell)))
    named = rows.join(names, on=ROW, how="left", maintain_order="left")
    return named.with_columns(pl.col("station_id").fill_null(pl.col("name"))).drop("name")


def _settle_by_name(
    source: Source, rows: pl.DataFrame, grid: Grid, stations: Names
) -> pl.DataFrame:
    """Where an id stands twice and one of the rows also names another station, believe the name."""
    doubled = rows.filter(pl.col("station_id").is_duplicated())
    if doubled.is_empty() or doubled.height * 2 > max(rows.height, 10):  # Dated rows, to be summed.
        return rows
    named = Names((), stations.names)
    texts = {row[0]: row[1:] for row in grid.cells.select(ROW, *grid.columns).iter_rows()}
    station_of: dict[int, str] = dict(rows.select(ROW, "station_id").iter_rows())
    waiting, moves = list(doubled[ROW]), {}
    while waiting:
        row = waiting.pop(0)
        others = {named.resolve(text) for text in texts[row] if text} - {None, station_of[row]}
        if len(others) == 1 and row not in moves and (other := others.pop()):
            waiting += [rival for rival, station in station_of.items() if station == other]
            moves[row] = f"row {row} from {station_of[row]!r} to {other!r}"
            station_of[row] = other
    if moves:
        message = f"Some ids stood twice. Going by names, moved {listing(moves.values())}."
        source.note("doubled ids", "assumed", message, len(moves))
    return rows.with_columns(station_id=pl.Series(list(station_of.values()), dtype=pl.String))


def _report_unmatched(
    source: Source, rows: pl.DataFrame, unit: str, share: float, most: float, known: Names
) -> None:
    """List unknown names with their trips and the nearest known names; above `most`, refuse."""
    if rows.is_empty():
        return
    unknown = sum_by(rows, ("name",)).sort("amount", "name", descending=[True, False])
    summary = f"{share:.1%} of the {unit} have an unknown station or zone"
    told = [
        f"{name!r} ({amount:,.1f} {unit}{_nearest(name, known)})"
        for name, amount in unknown.select("name", "amount").head(_LISTED).iter_rows()
    ]
    more = f" and {unknown.height - _LISTED:,} smaller ones" if unknown.height > _LISTED else ""
    if share <= most:
        source.note("unmatched", "left out", f"{summary}: {', '.join(told)}{more}.", unknown.height)
        return
    cure = "Match them in station_aliases, or raise files.max_unmatched_share in scenario.toml."
    summary += f"; the limit is {most:.1%}."
    if more:
        summary += f" Of {unknown.height:,} such names the largest are {', '.join(told[:3])}."
        cure += " The columns of station_aliases.csv are alias and station_id."
    source.problems += source.refusal(summary, cure).problems
    if more:
        return
    listed = unknown.with_columns(told=pl.Series(told))
    cure = "Correct it, or add it to station_aliases.csv, whose columns are alias and station_id."
    source.reject(listed, None, "Unknown station or zone {told}.", cure)


def _share(part: pl.Series, whole: pl.Series) -> float:
    return float(part.sum()) / float(whole.sum() or 1)


def _nearest(name: str, known: Names) -> str:
    if bearers := known.bearers(name):
        return f"; several stations have this name: {listing(map(repr, bearers))}"
    nearest = nearest_names(name, known.spellings)
    return f"; nearest: {', '.join(map(repr, nearest))}" if nearest else ""
