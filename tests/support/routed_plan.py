"""`invented_plan` with kerbs and legs, made without a router."""

from itertools import pairwise

from busbridge.messages.plan.model import Plan
from busbridge.messages.plan.routes.paths import encoded, length_km
from tests.support.invented_plan import invented_plan

NORTH = 0.004
"""Between stops, buses go this far north of the railway on the way out, and as far south on the way back."""
LONS = {station: round(-3 + 0.012 * n, 3) for n, station in enumerate("BCDE", 2)}


def _kerb(station, side):
    place = {"lat": 40 + 0.0005 * side, "lon": LONS[station], "source": "regular_bus", "walk_min": 1}
    stop_id = f"{station}{'n' if side > 0 else 's'}"
    return {"station_id": station, "stop_id": stop_id, "name": f"Gate {stop_id}", **place}


def _legs(stops, side, street, steps):
    for start, end in pairwise(stops):
        near, far, last = 40 + 0.0005 * side, 40 + NORTH * side, end == stops[-1]
        path = [(LONS[start], near), (LONS[start], far), (LONS[end], far), (LONS[end], near)]
        path += [(LONS[end] + 0.002 * side, 40), (LONS[end], 40 - 0.0005 * side)] * last
        said = [f"Turn right onto {street} for {100 + 10 * n} m." for n in range(steps)]
        yield {
            **{"to_station": end, "source": "map", "km": round(length_km(path), 2), "drive_min": 3},
            **{"path": path, "set_down_point": 3 if last else None, "arrival_step": steps},
            "directions": [*said, f"Stop for Station {end}.", *["Go round the square."] * last],
            "streets": [{"name": name, "first_point": n} for n, name in enumerate(["", street, "Gate Lane"])],
        }


def routed_plan(street="North Road", steps=2, unknown=(), **changes):
    """`unknown` has the numbers of line A's legs for which there is no way."""
    plan = invented_plan(**changes).model_dump()
    for line in plan["lines"]:
        out, back = line["stops"], line["stops"][::-1]
        line["outbound_kerbs"], line["inbound_kerbs"] = (
            [_kerb(s, 1) for s in out],
            [_kerb(s, -1) for s in back],
        )
        line["legs"] = [*_legs(out, 1, street, steps), *_legs(back, -1, "South Road", steps)]
    for leg in (plan["lines"][0]["legs"][n] for n in unknown):
        leg |= {
            "source": "none",
            "path": [leg["path"][0], leg["path"][-1]],
            "streets": [],
            "set_down_point": None,
        }
    approach = plan["lines"][1]["legs"][1] | {"directions": ["Leave by Depot Road."], "set_down_point": None}
    plan["empty_drives"] = [{"bus_ids": ["101"], "from_name": "North depot", "leg": approach}]
    plan["main_streets"] = [encoded([(-3, 40.002), (-2.9, 40.002)])]
    return Plan.model_validate(plan | {"control_room_phone": "+34 900 000 000"})
