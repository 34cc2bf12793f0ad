"""What the commands that plan share: their options, and what Ctrl-C does."""

import os
import signal
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import Any, TypeVar

import click

from pipelines.cli._options import Decorated

Result = TypeVar("Result")


def settings_options(command: Decorated) -> Decorated:
    """Passes `time_limit_s`, `seed`, `keep_timetable` and `from_last`: None unless given."""
    time_limit = click.option(
        "--time-limit",
        "time_limit_s",
        type=click.FloatRange(min=0, min_open=True),
        metavar="SECONDS",
        help="Time for timetable optimisation.  [default: the scenario's, or 60]",
    )
    seed = click.option("--seed", type=int, metavar="N", help="Seed of searches and simulations.")
    keep_timetable = click.option(
        "--keep-timetable/--optimise",
        default=None,
        help="Skip timetable optimisation: later steps work on the published times.",
    )
    from_last = click.option(
        "--from-last/--afresh",
        default=None,
        help="Start the search from the scenario's last result. A short --time-limit then does.",
    )
    return time_limit(seed(keep_timetable(from_last(command))))


force_option = click.option("--force", is_flag=True, help="Compute even what is up to date.")


def given(settings: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if value is not None}


def interruptibly(work: Callable[[], Result], stop: Event | None = None) -> Result:
    """Do the work on another thread, so that neither Dagster nor a solver swallows Ctrl-C.

    The first Ctrl-C sets `stop`, if there is one. The next ends the process at once, which is
    safe at any moment.
    """
    patient = [stop] if stop else []

    def on_interrupt(*_signal: object) -> None:
        # Written directly, as the interrupted code may hold the stream's lock.
        if patient:
            patient.pop().set()
            os.write(2, b"\nFinishing with the best timetable so far. Ctrl-C again aborts.\n")
        else:
            os.write(2, b"\nAborted. The last published results stand.\n")
            if os.isatty(2):
                os.write(2, b"\x1b[?25h")  # shows the cursor that the progress bar hid
            os._exit(1)

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        with ThreadPoolExecutor(1) as thread:
            outcome = thread.submit(work)
            while not wait([outcome], timeout=0.2).done:  # signals may reach another thread
                pass
            return outcome.result()
    finally:
        signal.signal(signal.SIGINT, previous)
