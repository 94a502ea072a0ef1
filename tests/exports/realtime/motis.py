"""Routes with MOTIS's engine. It runs as a script, since `pynigiri` may be in another Python than the tests.

Its arguments are a timetable, a feed of trip updates, two stop ids and a POSIX time. It prints what the
engine made of the feed, and each journey's legs before and after it.
"""

import json
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pynigiri as engine


def main(gtfs, feed, start, end, at):
    now = datetime.fromtimestamp(int(at), UTC)
    days = [str(now.date() + timedelta(days=n)) for n in (-1, 2)]
    timetable = engine.load_timetable([engine.TimetableSource("gtfs", gtfs)], *days)
    live = engine.create_rt_timetable(timetable, now)
    taken = engine.gtfsrt_update_from_bytes(
        timetable, live, engine.SourceIdx(0), "gtfs", Path(feed).read_bytes()
    )
    query = engine.Query()
    query.start_time = int(at) // 60
    query.start = [engine.Offset(timetable.find_location(start), 0, 0)]
    query.destination = [engine.Offset(timetable.find_location(end), 0, 0)]
    query.start_match_mode = query.dest_match_mode = engine.LocationMatchMode.EQUIVALENT
    query.max_transfers, query.max_travel_time = 6, 150

    def legs(journeys):
        name = timetable.get_location_name
        return [
            [
                [name(getattr(leg, "from")), name(leg.to), 60 * leg.dep_time, 60 * leg.arr_time]
                for leg in each.legs
            ]
            for each in sorted(journeys, key=lambda each: each.legs[-1].arr_time)
        ]

    found = {"entities": taken.total_entities, "taken": taken.total_entities_success}
    found |= {"before": legs(engine.route(timetable, query))}
    print(json.dumps(found | {"after": legs(engine.route_with_rt(timetable, live, query))}))


if __name__ == "__main__":
    main(*sys.argv[1:])
