"""How long dated ticket rows take to load: python -m benchmarks.tables DATA [--rows N]

DATA holds belgium-2019. The rows are drawn at random from its zone pairs. Each form of the file is
read in a fresh process, with the rest of the scenario, and must give the trips that were written.
"""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import numpy as np
import polars as pl

from models.schema.demand import TicketSale
from models.settings import Settings
from pipelines.formats.scenario import read_inputs

FORMS = ("CSV", "CSV, semicolons and decimal commas", "CSV, all text in quotes", "Parquet")


def write_tickets(base: Path, folder: Path, form: str, rows: int) -> float:
    """Write the file, and return its trips."""
    random = np.random.default_rng(0)
    pairs = pl.read_csv(base / "ticket_sales.csv", infer_schema=False).select(TicketSale.key)
    days = pl.date_range(date(2019, 9, 1), date(2019, 11, 30), eager=True)
    tickets = pairs.sample(rows, with_replacement=True, seed=0).with_columns(
        date=days.sample(rows, with_replacement=True, seed=1),
        trips=pl.Series(random.integers(1, 2000, rows) / 4),
    )
    if form == "Parquet":
        tickets.write_parquet(folder / "ticket_sales.parquet")
    else:
        tickets.write_csv(
            folder / "ticket_sales.csv",
            separator=";" if "semicolons" in form else ",",
            decimal_comma="semicolons" in form,
            quote_style="non_numeric" if "quotes" in form else "necessary",
        )
    return float(tickets["trips"].sum())


def load(base: Path, folder: Path) -> tuple[float, float, float]:
    """The trips read, the seconds taken and the peak memory in GB."""
    started = time.perf_counter()
    trips = read_inputs([base, folder], Settings())[TicketSale]["trips"].sum()
    seconds = time.perf_counter() - started
    return float(trips), seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--rows", default=10_000_000, show_default=True)
def main(data: Path, rows: int) -> None:
    base = data / "belgium-2019"
    print(f"| {rows:,} ticket rows as | MB | Seconds | Peak GB |\n|---|---|---|---|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for form in FORMS:
            with TemporaryDirectory() as name:
                folder = Path(name)
                written = fresh.submit(write_tickets, base, folder, form, rows).result()
                trips, seconds, peak_gb = fresh.submit(load, base, folder).result()
                size_mb = next(folder.iterdir()).stat().st_size / 1e6
            if trips != written:
                raise click.ClickException(f"{form}: read {trips} trips of {written}.")
            print(f"| {form} | {size_mb:.0f} | {seconds:.1f} | {peak_gb:.1f} |", flush=True)


if __name__ == "__main__":
    main()
