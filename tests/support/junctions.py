"""An invented network whose routes share track in every way that matters."""

from busbridge.railway.gtfs.load import load_network
from busbridge.settings.timetable import TimetableSettings
from tests.support import gtfs
from tests.support.gtfs import Line

KM = 1 / 111.2
PLACES = {
    **{station: (0, n) for n, station in enumerate("ABCDEFG")},
    **{"P": (2, 2), "Q": (2, 4), "W": (2.5, 3), "T": (-2, 0)},
    # A stem with a loop at its end, and a line whose directions use streets 100 m apart.
    **{"l1": (10, 0), "l2": (10, 1), "l3": (10, 2), "l4": (11, 3), "l5": (11, 4), "l6": (10, 5)},
    **{"l7": (9, 4), "l8": (9, 3)},
    **{"s1": (20, 0), "s2": (20, 1), "e3": (20, 2), "e4": (20, 3), "w3": (20.1, 2), "w4": (20.1, 3)},
    **{"s5": (20, 4)},
}
NAMES = {"B": "Birch North", "C": "Birch South", "P": "Elm", "E": "Elm Park", "l1": "Elm Park"}


def write_junctions(folder):
    """Local and Express share A to G, and Branch shares C to E, with its directions numbered the other way.

    Round calls at C and E by way of W. Tram joins A and B by its own tracks, and Deep joins F and G from
    platforms of its own. Night runs on A to C before five.
    """
    lines = [
        Line("Local", "A B C D E F G", 30, first="10:00"),
        Line("Express", "A E G", 30),
        Line("Branch", "Q E D C P", 30),
        Line("Round", "C W E", 30),
        Line("Tram", "T A B", 30, route_type=0),
        Line("Deep", "F G", 30),
        Line("Night", "A B C", 30, first="01:00", last="04:00"),
        Line("Loop", "l1 l2 l3 l4 l5 l6 l7 l8 l3 l2 l1", 30),
        Line("Pair", "s1 s2 e3 e4 s5", 30, both_ways=False),
        Line("Pair", "s5 w4 w3 s2 s1", 30, both_ways=False),
    ]
    tables = gtfs.tables(
        lines, names=NAMES, places={s: (1 + y * KM, 1 + x * KM) for s, (y, x) in PLACES.items()}
    )
    tables["stops"] += [[f"{s}-deep", "", "", "", 0, s] for s in "FG"]
    deep = {trip for route, _, trip, _ in tables["trips"] if route == "Deep"}
    for call in tables["stop_times"]:
        call[3] += "-deep" * (call[0] in deep)
    for trip in tables["trips"]:
        trip[3] = 1 if trip[1] == f"s{len(lines) - 1}" else trip[3]
    return gtfs.write_tables(folder, tables)


def junctions(folder):
    return load_network(write_junctions(folder), TimetableSettings(cache=False))


def brief(closures):
    """Such as "Express+Local A-B-C; Branch C-D (1)"."""
    return "; ".join(
        f"{'+'.join(sorted(c.route_ids))} {'-'.join(c.stations)}"
        + ("" if c.direction_id is None else f" ({c.direction_id})")
        for c in closures
    )
