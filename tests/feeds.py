"""Small GTFS feeds for tests, written as text."""

from datetime import date

from models.network.completion import complete_network
from models.network.network import Network
from models.schema.imports import ImportNote
from models.schema.railway import Call
from models.settings import Settings
from pipelines.formats.gtfs.reader import read_gtfs
from pipelines.formats.importing.dated.options import ImportOptions

TUESDAY = date(2026, 3, 17)

FILES = {
    "agency": "agency_id,agency_name,agency_url,agency_timezone\n"
    "1,Rail,https://example.org/rail,Europe/Brussels\n",
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
    "start_date,end_date\nweek,1,1,1,1,1,0,0,20260302,20260331\n",
    "routes": "route_id,route_short_name,route_long_name,route_type\n"
    "L,L1,Local,2\nX,IC,Express,102\nbus,9,Bus,700\n",
    # A to E lie 11 km apart on a meridian; Y lies east of D.
    "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
    + "".join(f"{name},{name}ton,{50 + n / 10},4\n" for n, name in enumerate("ABCDE"))
    + "Y,Yton,50.3,4.2\n",
}
_FLAGS = {"~": "1,1", "-": "1,0", "+": "0,1"}


def write_feed(folder, trips, **files):
    """A feed of trips such as {"t1": "A 7:00, B 7:10/7:11, ~C 7:15, D ?, E 7:30"}.

    A key may go on as "t1,route,service,number,block". `~` marks a pass, `-` a stop to set down
    only, `+` one to pick up only, and `?` blank times. `files` replace files; None removes one.
    """
    trip_rows = ["trip_id,route_id,service_id,trip_short_name,block_id,shape_id"]
    rows = ["trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type"]
    for key, text in trips.items():
        trip = key.split(",")
        trip += ["", "L", "week", "", "", ""][len(trip) :]
        trip_rows.append(",".join(trip))
        for sequence, (stop, times) in enumerate(map(str.split, text.split(",")), 1):
            both = ["" if time == "?" else f"{time}:00" for time in times.split("/")]
            flags = _FLAGS.get(stop[0], ",")
            rows.append(f"{trip[0]},{both[0]},{both[-1]},{stop.lstrip('~+-')},{sequence},{flags}")
    folder.mkdir(parents=True, exist_ok=True)
    made = {"trips": "\n".join(trip_rows) + "\n", "stop_times": "\n".join(rows) + "\n"}
    for name, text in (FILES | made | files).items():
        if text is not None:
            (folder / f"{name}.txt").write_text(text, encoding="utf-8")
    return folder


def read_feed(
    path, hour=7, day=TUESDAY, infrastructure=(), settings=None, route_types=(), **options
):
    start_s = None if hour is None else hour * 3600
    chosen = ImportOptions(day, start_s, infrastructure=tuple(infrastructure), **options)
    return read_gtfs(path, chosen, settings or Settings(), route_types)


def imported(folder, trips, hour=7, **files):
    """The tables of such a feed's trains."""
    return read_feed(write_feed(folder / "feed", trips, **files), hour).tables


def runs_of(tables):
    """By train, its calls as in "A 0, B 10/11, ~C 15", in minutes of the period."""
    runs = {}
    for call in tables[Call].iter_rows(named=True):
        times = dict.fromkeys((call["arrival_s"], call["departure_s"]))
        minutes = "/".join(f"{time / 60:g}" for time in times if time is not None)
        text = f"{'' if call['stops'] else '~'}{call['station_id']} {minutes}"
        runs.setdefault(call["train_id"], []).append(text)
    return {train_id: ", ".join(calls) for train_id, calls in runs.items()}


def notes_of(tables):
    return {note["subject"]: note for note in tables[ImportNote].iter_rows(named=True)}


def network_of(tables, period_s=3600):
    done = complete_network(tables, Settings(period_s=period_s))
    return Network.from_tables(tables | done, period_s)
