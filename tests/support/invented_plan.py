"""A small plan with known figures, for the board and the exports. It fits `tests.support.gtfs`'s route R."""

from datetime import UTC, datetime, timedelta

from busbridge.messages.plan.model import Plan

AT = datetime(2026, 3, 3, 7, tzinfo=UTC)
ZONE = "Europe/Madrid"


def invented_plan(*, at=AT, names=None, depot="North depot", **changes):
    """B to E is closed. Line A (all stops) has buses 101 and 102; line B (non-stop) has 201."""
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
        "solve": {"status": "feasible", "seconds": 1},
    }
    return Plan.model_validate(fields | changes)
