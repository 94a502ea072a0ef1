"""A small plan with known figures, for the board and the exports. It fits `tests.support.gtfs`'s route R."""

from datetime import UTC, datetime, timedelta

from busbridge.messages.plan.model import Plan

AT = datetime(2026, 3, 3, 7, tzinfo=UTC)
ZONE = "Europe/Madrid"


def invented_forecast(at, name):
    """An hour in steps of ten minutes. E overflows after twenty."""

    def station(station_id, crowd):
        return {
            **{"id": station_id, "name": name[station_id], "room": 300, "calls": [0, 1, 1, 1, 1, 1]},
            **{"crowd": crowd, "peak_crowd": max(crowd), "wait_min": [12, 14, 9, 8, 7, None]},
            **{"first_bus_at": at + timedelta(minutes=10), "mean_wait_min": 11, "riders_leaving": 30},
            "full_at": at + timedelta(minutes=20) if station_id == "E" else None,
        }

    ending = {"after_min": 30, "probability": 1, "buses": 3, "delay_min": 6000, "mean_wait_min": 11.4}
    return {
        **{"starts_at": at, "step_min": 10, "expected_cost": 900, "delay_min": 6000, "bus_hours": 2},
        **{"mean_wait_min": 11.4, "riders": 500, "riders_leaving": 60, "chance_trains_first": 0.15},
        **{"crowd": [150, 330, 380, 260, 180, 120], "wait_min": [12, 14, 9, 8, 7, None]},
        **{"first_bus_at": at + timedelta(minutes=10), "buses_in_service": [1, 2, 3, 3, 3, 3]},
        "stations": [station("B", [50, 80, 80, 60, 40, 20]), station("E", [100, 250, 300, 200, 140, 100])],
        "endings": [ending | {"riders_leaving": 60, "peak_crowd": 300}],
        "waves": [
            {"at": at, "buses": 2, "chance_needed": 1},
            {"at": at + timedelta(minutes=15), "buses": 1, "chance_needed": 0.8},
        ],
        "warnings": [
            {"station_id": "E", "at": at + timedelta(minutes=20), "chance": 0.7}
            | {"text": f"{name['E']} will be full at 08:20."}
        ],
        "no_buses": {"expected_cost": 1500, "delay_min": 15_000, "buses": 0, "saving": 0.4},
        "all_stops": {"expected_cost": 1000, "delay_min": 7000, "buses": 3, "saving": 0.1},
        "outlook": {"since": at, "soon_min": 10, "median_min": 30, "late_min": 90, "text": "Half an hour."},
    }


def invented_plan(*, at=AT, names=None, depot="North depot", **changes):
    """B to E is closed. Line A (all stops) has buses 101 and 102; line B (non-stop) has 201.

    102 is called a quarter of an hour after the others.
    """
    name = {station: f"Station {station}" for station in "BCDE"} | (names or {})

    def line(line_id, code, stops, buses, offsets_min):
        return {
            **{"id": line_id, "code": code, "name": f"{name['B']} – {name['E']} ({line_id})"},
            **{"stops": list(stops), "stop_names": [name[stop] for stop in stops], "standard": code == "A"},
            **{"packets": buses, "buses": buses, "runs": 4, "headway_min": 15, "cycle_min": 30},
            **{"outbound_min": offsets_min, "inbound_min": offsets_min, "riders": 300, "peak_load": 0.8},
        }

    def order(bus_id, line_id, packet, first_min):
        start = at + timedelta(minutes=first_min)
        return {
            **{"bus_id": bus_id, "line_id": line_id, "packet": packet, "capacity": 80, "depot": depot},
            **{
                "first_stop": "B",
                "first_stop_name": name["B"],
                "direction": "outbound",
                "towards": name["E"],
            },
            **{"leave_at": start - timedelta(minutes=9), "arrive_at": start - timedelta(minutes=1)},
            "call_at": at + timedelta(minutes=first_min - 10 if first_min > 20 else 0),
            "departures": [
                {"at": start, "stop": "B", "direction": "outbound"},
                {"at": start + timedelta(minutes=15), "stop": "E", "direction": "inbound"},
            ],
        }

    def station(station_id, place):
        return {
            **{
                "id": station_id,
                "name": name[station_id],
                "lat": 40.0,
                "lon": round(-2.976 + 0.012 * place, 3),
            },
            **{
                "calls": 8,
                "call_limit": 8 if station_id == "C" else 32,
                "berth_load": 0.2,
                "bus_delay_min": 0,
            },
            **{"boardings": 150, "wait_min": 7.5, "crowd": 19, "crowd_limit": 100},
            "left_over": 40 if station_id == "E" else 0,
        }

    fields = {
        **{"network_id": "metro", "incident_id": "metro-1", "alert_ids": ["1"], "timezone": ZONE},
        **{"agency_name": "Invented Metro", "agency_url": "https://example.org"},
        **{"title": f"R: no trains between {name['B']} and {name['E']}", "summary": "Send 3 buses."},
        "closures": [{"kind": "segment_closed", "route_ids": ["R"], "stations": list("BCDE")}],
        **{"made_at": at, "closed_from": at, "starts_at": at, "horizon_min": 60, "buses": 3},
        "lines": [line("local", "A", "BCDE", 2, [0, 4, 8, 12]), line("express", "B", "BE", 1, [0, 9])],
        "stations": [station(station_id, place) for place, station_id in enumerate("BCDE")],
        "assignments": [
            order("101", "local", 1, 10),
            order("102", "local", 2, 25),
            order("201", "express", 1, 12),
        ],
        "riders": {"total": 700, "carried": 600, "by_rail": 35, "on_foot": 25, "left_over": 40},
        "all_stops": {
            "cost": {"total": 100},
            "buses": 3,
            "left_over": 90,
            "runs": {"local": 6},
            "gain": 0.12,
        },
        "forecast": invented_forecast(at, name),
        "solve": {"status": "feasible", "seconds": 1},
    }
    return Plan.model_validate(fields | changes)


def one_way_plan():
    """One bus, which makes two trips from C to E and goes home."""
    trips = [{"at": AT + timedelta(minutes=m), "stop": "C", "direction": "outbound"} for m in (10, 30)]
    order = invented_plan().assignments[0].model_dump() | {"departures": trips, "pattern": "Twice from C."}
    order |= {"first_stop": "C", "first_stop_name": "Station C"}
    order["repeats"] = {"outbound_from": "C", "inbound_from": None, "then_home": True}
    return invented_plan(buses=1, assignments=[order])
