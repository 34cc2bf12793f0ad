"""Time and memory of a large NeTEx import: python -m benchmarks.netex [--megabytes N]...

Each export is made up, and is one XML file in the European profile. Its lines have 20 stops and
two trains an hour each way from 05:00 to 23:00. Every journey is a train that runs every day,
which is the hardest case; `--variants` gives each line several timetables for different weeks. Each
size is imported by the command itself, in a fresh process, and must give the trains written.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import click

STOPS, HOURS, MINUTES = 20, range(5, 23), (0, 30)
_DIRECTIONS = {"out": range(STOPS), "back": range(STOPS - 1, -1, -1)}


def write_export(path: Path, megabytes: float, variants: int) -> int:
    """Add lines until the file has this size, and return their number."""
    with path.open("w", encoding="utf-8") as file:
        file.write('<PublicationDelivery xmlns="http://www.netex.org.uk/netex"><dataObjects>\n')
        file.writelines(_calendar(variants))
        lines = 0
        while file.tell() < megabytes * 1e6:
            lines += 1
            file.writelines(_network(lines))
            file.writelines(_timetable(lines, variants))
        file.write("</dataObjects></PublicationDelivery>\n")
    return lines


def _ref(kind: str, key: str) -> str:
    return f'<{kind}Ref ref="XX::{kind}:{key}::" version="1"/>'


def _open(kind: str, key: str, more: str = "") -> str:
    return f'<{kind} id="XX::{kind}:{key}::" version="1"{more}>'


def _calendar(variants: int) -> Iterator[str]:
    yield "<ServiceCalendarFrame><operatingPeriods>"
    for variant in range(variants):
        bits = "".join(str(int(day // 7 % variants == variant)) for day in range(364))
        yield (
            f"{_open('UicOperatingPeriod', str(variant))}<FromDate>2026-01-05T00:00:00</FromDate>"
            f"<ToDate>2027-01-03T00:00:00</ToDate><ValidDayBits>{bits}</ValidDayBits>"
            "</UicOperatingPeriod>\n"
        )
    yield "</operatingPeriods><dayTypeAssignments>"
    for name in map(str, range(variants)):
        when = _ref("UicOperatingPeriod", name) + _ref("DayType", name)
        yield f"{_open('DayTypeAssignment', name)}{when}</DayTypeAssignment>\n"
    yield "</dayTypeAssignments></ServiceCalendarFrame>\n"


def _network(line: int) -> Iterator[str]:
    keys = [f"{line}_{stop}" for stop in range(STOPS)]
    yield "<SiteFrame><stopPlaces>"
    for stop, key in enumerate(keys):
        yield (
            f"{_open('StopPlace', key)}<Name>Stop {key}</Name><Centroid><Location><Longitude>"
            f"{line / 20 % 180:.2f}</Longitude><Latitude>{45 + stop / 20:.2f}</Latitude></Location>"
            "</Centroid></StopPlace>\n"
        )
    yield f"</stopPlaces></SiteFrame><ServiceFrame><lines>{_open('Line', str(line))}"
    yield f"<Name>R{line}</Name><TransportMode>rail</TransportMode></Line></lines><stopAssignments>"
    for key in keys:
        ends = _ref("ScheduledStopPoint", key) + _ref("StopPlace", key)
        yield f"{_open('PassengerStopAssignment', key)}{ends}</PassengerStopAssignment>\n"
    yield "</stopAssignments><journeyPatterns>"
    for way, stops in _DIRECTIONS.items():
        yield f"{_open('ServiceJourneyPattern', f'{line}_{way}')}<pointsInSequence>"
        for order, stop in enumerate(stops, 1):
            yield _open("StopPointInJourneyPattern", f"{line}_{way}_{order}", f' order="{order}"')
            yield f"{_ref('ScheduledStopPoint', keys[stop])}</StopPointInJourneyPattern>\n"
        yield "</pointsInSequence></ServiceJourneyPattern>"
    yield "</journeyPatterns></ServiceFrame>\n"


def _timetable(line: int, variants: int) -> Iterator[str]:
    yield "<TimetableFrame><vehicleJourneys>"
    starts = [hour * 60 + minute + line % 30 for hour in HOURS for minute in MINUTES]
    for variant, way, start in (
        (v, w, s) for v in range(variants) for w in _DIRECTIONS for s in starts
    ):
        key = f"{line}_{variant}_{way}_{start}"
        yield f"{_open('ServiceJourney', key)}<dayTypes>{_ref('DayType', str(variant))}</dayTypes>"
        yield _ref("ServiceJourneyPattern", f"{line}_{way}") + _ref("Line", str(line))
        yield "<passingTimes>"
        for order in range(1, STOPS + 1):
            minute = start + 4 * (order - 1)
            yield _open("TimetabledPassingTime", f"{key}_{order}")
            yield _ref("StopPointInJourneyPattern", f"{line}_{way}_{order}")
            yield _time("Arrival", minute - 1) if order > 1 else ""
            yield _time("Departure", minute) if order < STOPS else ""
            yield "</TimetabledPassingTime>\n"
        yield "</passingTimes></ServiceJourney>\n"
    yield "</vehicleJourneys></TimetableFrame>\n"


def _time(event: str, minute: int) -> str:
    offset = f"<{event}DayOffset>1</{event}DayOffset>" if minute >= 1440 else ""
    return f"<{event}Time>{minute // 60 % 24:02}:{minute % 60:02}:00</{event}Time>{offset}"


def measured_import(path: Path) -> tuple[dict[str, int], float, float]:
    """The import's report, its CPU seconds and its peak memory in GB."""
    command = [sys.executable, "-m", "pipelines.cli", "import", "netex", str(path), "--json"]
    command += ["--date", "2026-03-17", "--hour", "7", "--to", str(path.parent / "scenario")]
    command += ["--workspace", str(path.parent)]
    with (path.parent / "report.json").open("w") as report:
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=report).pid, 0)
    if status:
        raise click.ClickException("The import failed.")
    facts = json.loads((path.parent / "report.json").read_text())
    return facts, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6


@click.command(help=__doc__)
@click.option("--megabytes", multiple=True, type=float, default=(100, 300, 1000), show_default=True)
@click.option("--variants", type=click.IntRange(1, 52), default=1, show_default=True)
def main(megabytes: tuple[float, ...], variants: int) -> None:
    print("| MB | Journeys | Trains that day | In the hour | CPU seconds | Peak GB |")
    print("|---:|---:|---:|---:|---:|---:|")
    for size in megabytes:
        with TemporaryDirectory() as name:
            path = Path(name) / "export.xml"
            hourly = write_export(path, size, variants) * len(_DIRECTIONS) * len(MINUTES)
            facts, seconds, peak_gb = measured_import(path)
            size_mb = path.stat().st_size / 1e6
        daily = hourly * len(HOURS)
        if facts["trains"] != hourly:
            raise click.ClickException(f"It read {facts['trains']} trains of {hourly}.")
        row = f"{size_mb:,.0f} | {daily * variants:,} | {daily:,} | {hourly:,}"
        print(f"| {row} | {seconds:.1f} | {peak_gb:.2f} |", flush=True)


if __name__ == "__main__":
    main()
