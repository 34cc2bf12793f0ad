"""Made-up OpenStreetMap extracts, drawn in metres east and north."""

from math import cos, radians
from xml.sax.saxutils import quoteattr

from models.schema.railway import Call, Station, Train
from models.schema.tables import Tables

LONGITUDE, LATITUDE = 5.0, 60.0
METRES_PER_DEGREE = 111_194.9


def degrees(east, north):
    longitude = LONGITUDE + east / METRES_PER_DEGREE / cos(radians(LATITUDE))
    return round(longitude, 7), round(LATITUDE + north / METRES_PER_DEGREE, 7)


class Map:
    """Ways through the same point share a node. In tags, `__` stands for a colon."""

    def __init__(self):
        self.ids, self.tags, self.ways, self.relations = {}, {}, [], []

    def node(self, point, **tags):
        number = self.ids.setdefault(point, len(self.ids) + 1)
        self.tags[number] = self.tags.get(number, {}) | tags
        return number

    def way(self, *points, **tags):
        self.ways.append(([self.node(point) for point in points], tags))
        return len(self.ways)

    def track(self, *points, **tags):
        return self.way(*points, **{"railway": "rail"} | tags)

    def stop(self, point, name, number=None):
        self.node(point, railway="stop", name=name, **({"local_ref": number} if number else {}))

    def elements(self):
        for point, number in self.ids.items():
            longitude, latitude = degrees(*point)
            place = f'lat="{latitude}" lon="{longitude}"'
            yield f'<node id="{number}" {place}>{_tags(self.tags[number])}</node>'
        for number, (nodes, tags) in enumerate(self.ways, 1):
            refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
            yield f'<way id="{number}">{refs}{_tags(tags)}</way>'
        for number, (ways, tags) in enumerate(self.relations, 1):
            members = "".join(f'<member type="way" ref="{way}" role="outer"/>' for way in ways)
            yield f'<relation id="{number}">{members}{_tags(tags)}</relation>'

    def write(self, path):
        path.write_text(document(self.elements()), encoding="utf-8")
        return path


def document(elements):
    return "\n".join(
        ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">', *elements, "</osm>"]
    )


def _tags(tags):
    return "".join(f'<tag k="{k.replace("__", ":")}" v={quoteattr(v)}/>' for k, v in tags.items())


DIAMOND = 450, 5


def junction():
    """Mühlen has three tracks, and a branch to Nord that crosses track 2 on the flat.

                                3 ______________             ___ Nord
                                 /      ====    \\           /
        West ---<-------------2-+----------------+---------X-----<--- Ost
                     \\   /                                /
        West --->-------------1--------------------------+------->--- Ost

    A disused crossover and a tram of the same name lie there too.
    """
    drawn = Map()
    usual = {"railway__preferred_direction": "forward", "maxspeed": "120"}
    drawn.track(*((x, 0) for x in (-3500, -3000, -560, -500, 0, 400, 600, 3000, 3500)), **usual)
    westwards = 3500, 3000, 660, 450, 300, 0, -300, -440, -620, -3000, -3500
    drawn.track(*((x, 5) for x in westwards), **usual)
    drawn.track((-620, 5), (-560, 0), service="crossover")
    drawn.track((-500, 0), (-440, 5), service="crossover")
    drawn.track(
        (-300, 5), (-200, 18), (0, 18), (200, 18), (300, 5), service="siding", maxspeed="60"
    )
    drawn.track((400, 0), DIAMOND, (700, 30), (2500, 1000), (2700, 1100))
    drawn.node(DIAMOND, railway="railway_crossing")
    drawn.node((2700, 1100), railway="buffer_stop")
    drawn.way((600, 0), (660, 5), railway="disused", service="crossover")
    drawn.way((-100, -300), (0, -30), (100, 300), railway="tram")
    drawn.stop((0, -30), "Mühlen", "9")
    island = (-150, 6.7), (150, 6.7), (150, 16.3), (-150, 16.3), (-150, 6.7)
    drawn.way(*island, railway="platform", ref="2;3")
    for number, north in enumerate((0, 5, 18), 1):
        drawn.stop((0, north), "Mühlen", str(number))
    for name, east in ("West", -3000), ("Ost", 3000):
        drawn.stop((east, 0), name, "1")
        drawn.stop((east, 5), name, "2")
    drawn.stop((2500, 1000), "Nord")
    return drawn


PLACES = {"W": (-3000, 0), "M": (0, 0), "O": (3000, 0), "N": (2500, 1000)}


def railway(runs=None, places=PLACES):
    """Tables in which each run, such as `WMO`, leaves at its second and takes 240 s a call."""
    runs = runs or {"WMO": 0, "OMW": 900, "WMN": 1800, "NMW": 2700}
    stations = [
        dict(zip(("longitude", "latitude"), degrees(*place), strict=True), station_id=station)
        for station, place in places.items()
    ]
    calls = [
        {"train_id": run, "sequence": number, "station_id": station}
        | {"arrival_s": start + 240 * number, "departure_s": start + 240 * number + 60}
        for run, start in runs.items()
        for number, station in enumerate(run)
    ]
    return Tables({Station: stations, Train: {"train_id": list(runs)}, Call: calls})
