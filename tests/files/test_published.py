"""Tables of each kind in the forms that agencies publish. All figures are invented."""

from contextlib import suppress
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from busbridge.dispatch.borrowing.ridership import Ridership
from busbridge.dispatch.borrowing.routes import RegularRoutes
from busbridge.dispatch.fleet.file import load_fleet
from busbridge.errors import InputError
from busbridge.railway.buses.day import BusDays
from busbridge.railway.buses.load import load_buses
from busbridge.railway.gtfs.load import load_network
from busbridge.railway.network.hours import Hour
from busbridge.railway.network.lookup import StationLookup
from busbridge.settings.borrowing import BorrowingSettings
from busbridge.settings.demand import DemandSettings
from busbridge.settings.planning import FleetSettings
from busbridge.settings.roads import RoadSettings
from busbridge.settings.situation import OutageSettings
from busbridge.settings.timetable import TimetableSettings
from busbridge.situation.demand.file import read_counts
from busbridge.situation.duration.history import read_history
from busbridge.situation.roads.file import RoadFile
from tests.support.bus_town import AT
from tests.support.samples import write_table, write_town

UNCACHED = TimetableSettings(cache=False)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return write_town(tmp_path_factory.mktemp("gtfs"))


@pytest.fixture(scope="module")
def network(town):
    return load_network(town, UNCACHED)


@pytest.fixture(scope="module")
def buses(town):
    return BusDays(load_buses(town, UNCACHED))


def read_ridership(buses, path, **options):
    borrowing = BorrowingSettings(ridership=path, **options)
    return Ridership(RegularRoutes(buses.buses.listing, borrowing), borrowing, DemandSettings())


@pytest.mark.parametrize(
    "content",
    [
        "stop_name,average_flow,average_offs,average_ons\nHarbour,900,70,600",
        "station,passengers,entries,exits\nHarbour,1300,600,700",
        "station,on board,boardings\nHarbour,900,600",
        "station_id,station_name,entries\n105,Harbour,600\n101,University,5",
        "complex id,stop name,entries\n105,Harbour,600\n7,Central,5\n8,Old Town,5",
        "from id,from name,to id,to name,trips\n105,Harbour,101,University,600",
        "station,opened,entries\nHarbour,1987-05-03,600\nCentral,1990-01-07,5",
        "station,last updated,entries\nHarbour,2026-03-15,600\nCentral,2026-03-15,5",
        "business day,station,entries\n2026-03-17,Harbour,500\n2026-03-18,Harbour,700",
        "svc,station,entries\n17/03/2026,Harbour,500\n18/03/2026,Harbour,700\n21/03/2026,Harbour,9",
        "rating,station,entries\nFall 2024,Harbour,500\nFall 2025,Harbour,700",
        "FY,station,avg entries\n2024,Harbour,500\n2025,Harbour,700",
        "schedule,station,entries\nWeekday,Harbour,600\nSaturday,Harbour,9",
        "jour,heure,gare,validations\n2026-03-17,7,Harbour,250\n2026-03-17,8,Harbour,350",
        "station,day,entries\nHarbour,Weekday,600\nCentral,weekday.,5",
        "station,season,total_ons,number_service_days\nHarbour,Fall 2018,38500,77\nHarbour,Fall 2019,7000,10",
        "station,Passenger Load,Passengers On,Passengers Off\nHarbour,900,600,500",
        "station,direction,ons\nHarbour,In,250\nHarbour,Out,350",
        "station,Q1 2025,Q2 2025\nHarbour,500,700",
        "station_id,label,entries\n101,Harbour,600",
        "Bahnhof;Einsteiger;Aussteiger\nHarbour;600;9",
        "Estação;Embarques\nHarbour;600",
        "station,2013 ridership,2018 ridership\nHarbour,500,700",
        "station,FY2019,FY2020,change\nHarbour,500,700,200",
        "station,2018-19,2019-20\nHarbour,500,700",
        "station,Avg Weekday 2018,Avg Weekday 2019,Avg Weekend 2019\nHarbour,500,700,9",
        "station,entries_2025_01,entries_2025_02\nHarbour,500,700",
        "station,entries 2019,exits 2019,entries 2020,exits 2020\nHarbour,500,9,700,9",
        "station,Total Weekday,Avg Weekday,Total Saturday,Avg Saturday\nHarbour,12000,600,36,9",
        "line,station,entries\nBlue,Harbour,600\nBlue total,,600\n,Harbour Total,600",
        "station,fare,entries\nHarbour,Adult,500\nHarbour,Child,100\nHarbour,All fares,600",
        "station,day,entries\nHarbour,Weekday total,600\nHarbour,Weekend total,9",
        "hour,Harbour,Central,Old Town,Total\n7,250,5,5,260\n8,350,5,5,360",
        "Date,Central,Harbour\n2026-03-17,5,500\n2026-03-18,5,700",
    ],
)
def test_demand(network, tmp_path, content):
    counts = read_counts(write_table(tmp_path, content), network, StationLookup(network), DemandSettings())
    weekday = [trips for when, trips in counts.trips.items() if when.day in (None, "weekday")]
    assert sum(
        n for trips in weekday for (origin, _), n in trips.items() if origin == "101"
    ) == pytest.approx(600)


@pytest.mark.parametrize(
    "content",
    [
        "route,routename,Month_Beginning,Avg_Weekday_Rides,Avg_Saturday_Rides,MonthTotal\n"
        "10,x,01/01/2026,500,9,16000\n10,x,02/01/2026,700,9,16000",
        "route,date,daytype,rides\n10,03/16/2026,W,500\n10,03/17/2026,W,700\n"
        "10,03/21/2026,A,9\n10,03/22/2026,U,9",
        "route,month,avg boardings\n10,2026-01,600\n20,2026-01,99\n20,2026-02,99",
        "route_id,dir,stop_id,average_ons,average_offs,average_load\n10,in,1,250,9,99\n10,out,2,350,9,99",
        "timestamp,bus_route,fare,ridership\n2026-03-17T08:00:00,10,card,250\n2026-03-17T09:00:00,10,cash,350",
        "Route,2018,2019\nRoute 10,500,700\nSystem total,500,700",
        "Line,Weekday,Saturday,Sunday\n10 - Harbour,600,9,9",
        "Route No.,AM Peak,Midday,PM Peak,Evening\n010,200,100,200,100",
        "route,07:00-09:30,09:30-16:00\n10,250,350",
        "route,time,ons\n10,08:00,150\n10,08:05,150\n10,08:10,150\n10,08:15,150",
        "route,annual boardings\n10,186277.5",
        "route_id,route_short_name,boardings\n20,10,600",
        "route,day,hour,boardings\n10,WEEKDAY,7,250\n10,ｗｅｅｋｄａｙ,8,350",
        "Linie;Fahrgäste\n10;600",
        {
            "Saturday": "route,boardings\n10,9",
            "Weekday": "route,boardings\n10,600",
            "Notes": "Counted in May",
        },
    ],
)
def test_bus_ridership(buses, tmp_path, content):
    ridership = read_ridership(buses, write_table(tmp_path, content))
    runs = ridership.counted("10", buses.around(AT).of_route.get)
    assert sum(riders for run, riders in runs.items() if run.day == AT.date()) == pytest.approx(600)


@pytest.mark.parametrize(
    "content",
    [
        "from,to,time\nHarbour,Market St,5.5",
        "from_stop_id,to_stop_id,distance_km,travel_time_sec\n101,102,1.2,330",
        "Origin,Destination,Running time\nHarbour (Blue),Market Street Station,0:05:30",
        "from,to,drive time (mm:ss)\n101,102,5:30",
        "from,to,minutes\n,,min\n101,102,5.5 min\n102,103,n/a\n102,Depot,9\n"
        "103,104,4\n104,105,4\nTotal,,13.5",
        "from,to,hour,minutes\n101,102,8,0.1\n101,102,7-9,550\n101,102,,5.5\n102,103,,4\n103,104,,4",
        "from,to,min,mean,max\n101,102,3,5.5,9",
        "from,to,07:00-09:30,09:30-16:00\n101,102,5.5,3",
        "from,to,AM Peak,Midday\n101,102,5.5,3",
        "from,to,period,minutes\n101,102,AM Peak,5.5\n101,102,Off peak,3",
        "from,to,weekday minutes,weekend minutes\n101,102,5.5,3",
        "from,to,start time,end time,minutes\n101,102,07:00,09:00,5.5\n101,102,09:00,16:00,3",
        "date,from,to,minutes\n2026-03-17,101,102,5\n2026-03-18,101,102,6\n2026-03-21,101,102,3",
        "from,to,minutes,date\n101,102,5.5,2026-03-15",
        "from,to,minutes\n101,102,5\n101,102,6",
        "from \\ to,Harbour,Market Street\nHarbour,0,5.5\nMarket Street,9,-",
        "from id,from name,to id,to name,minutes\n104,Harbour,105,Market Street,5.5",
        {"Sunday": "from,to,minutes\n101,102,3", "Weekday": "from,to,minutes\n101,102,5.5"},
    ],
)
def test_road_times(network, tmp_path, content):
    file = RoadFile(write_table(tmp_path, content), network, StationLookup(network), RoadSettings())
    assert file.minutes(["101", "102"], Hour("weekday", 8, 1))[0, 1] == pytest.approx(5.5)


@pytest.mark.parametrize(
    "content",
    [
        "cause_en,start_time,end_time,duration_minutes\naccident,2026-01-01 08:00,2026-01-01 09:20,80",
        "cause_nl,cause_en,minutes\naanrijding,accident,80",
        "Incident type,Duration (s)\nAccident,4800\nAccident,30",
        "reason,duration_hours\naccident,1.3333333",
        "cause,Duration (hh:mm)\naccident,1:20",
        "date,description,cause,minutes\n2026-01-01,x,accident,80\n,Total,,80",
        "what,date,cause,minutes\nTotal loss of power,2026-01-01,accident,80",
        "start,end,length (km),cause\n08:00,09:20,14,accident",
        "line,start,minutes,cause\nA,2026-01-01 08:00,80,accident\nB,2026-01-01 08:00,80,accident",
        "cause,length\naccident,1h 20m",
        "cause,Min Delay,Min Gap\naccident,80,85",
        "date,start,end,cause\n01/02/2026,23:20,00:40,accident",
        "date,start time,end time,cause\n2026-01-01,2320,2440,accident",
        "Jour;Heure de l'incident;Heure de reprise;Cause primaire\n2026-01-01;24:10;25:30;Accident",
        "Start Date,Start Time,End Date,End Time,Cause\n31/01/2026,11:20 PM,01/02/2026,12:40 AM,accident",
        "reported,service restored,cause\n1/31/2026 23:20,2/1/2026 0:40,accident\n2/1/2026 9:00,,",
        "began,ended,cause\n2026-03-29T01:20+01:00,2026-03-29T03:40+02:00,accident",
        "start,end,cause\n1767254400,1767259200,accident",
        "start,end,cause\n46036.25,46036.305556,accident",
        "start,end,minutes,cause\n08:00,09:20,,accident",
        "start,line,minutes,cause\n2026-01-01 08:00,1,80,accident\n2026-01-01 08:00,1,80,accident",
        "month,minutes,cause\nJan,80,accident\nJan total,80,\nAverage,80,",
        {"Read me": "Delays by month", "Jan": "minutes,cause\n3,police", "Feb": "cause,minutes\naccident,80"},
    ],
)
def test_history(tmp_path, content):
    history = read_history(write_table(tmp_path, content), OutageSettings())
    assert history.outages == (("ACCIDENT", pytest.approx(80)),)


@pytest.mark.parametrize(
    "content",
    [
        "Fleet No.,Garage Name,Passenger capacity\n1401,North,90\n1402,North,90",
        "ID,Vehicle Number,Division,Seated,Standing\n1,1401,North,40,50\n2,1402,North,40,50",
        "bus,depot,capacity,status\n1401,North,90,Active\n1402.0,North,90,\n1403,North,90,Out of service",
        "bus,depot,capacity,available\n1401,North,90,yes\n1402,North,90,Y\n1403,North,90,no",
        "Fleet numbers,Quantity,Garage,Capacity\n1401-1402,2,North,90\n,2,North total,",
        "bus,depot id,depot name,capacity\n1401,7,North,90\n1402,7,North,90",
        "bus,depot,capacity\n1401,North,90\n1402,NORTH,90",
    ],
)
def test_fleet(tmp_path, content):
    fleet = load_fleet(FleetSettings(file=write_table(tmp_path, content)))
    assert [(bus.id, bus.depot.name, bus.capacity) for bus in fleet.listed] == [
        ("1401", "North", 90),
        ("1402", "North", 90),
    ]


def test_a_route_whose_count_is_missing_is_estimated_and_not_empty(buses, tmp_path):
    ridership = read_ridership(buses, write_table(tmp_path, "route,boardings\n10,n/a\n20,300"))
    assert ridership.counted("10", buses.around(AT).of_route.get) == {}


def test_a_fleets_counts_and_dates_in_an_agencys_own_form(tmp_path):
    path = write_table(tmp_path, "Spare buses\ngarage,buses available,ready at\nNorth,2,25/03/2026 09:30")
    free = [bus.available_from for bus in load_fleet(FleetSettings(file=path)).listed]
    assert free == [datetime.fromisoformat("2026-03-25 09:30")] * 2


def test_a_sheet_for_each_depot(tmp_path):
    path = write_table(tmp_path, {"North": "bus\n1401", "South": "bus\n1402"})
    assert "only the sheet North is read, not South" in load_fleet(FleetSettings(file=path)).notes[0]
    fleet = load_fleet(FleetSettings(file=path, sheet=["North", "South"]))
    assert [(bus.id, bus.depot.name) for bus in fleet.listed] == [("1401", "North"), ("1402", "South")]


HEADINGS = "minutes time boardings hour date day year month cause count status lat Harbour Central 8 Sat "
CELLS = "101 102 10 0 -1 1e308 8 08:00 25:61 2026-03-17 01/02/2026 1.234 Total n/a no Sun ² 1h 46036.5 "


@pytest.mark.slow
@settings(max_examples=100)
@given(
    st.sampled_from(["from,to", "from", "route", "start,end", "bus,from", "hour"]),
    st.lists(st.sampled_from(HEADINGS.split(" ")), max_size=3),
    st.lists(st.lists(st.sampled_from(CELLS.split(" ")), max_size=5), max_size=4),
    st.sampled_from([{}, {"drop": {"2": "8"}}, {"date_format": "%d/%m/%Y"}]),
)
def test_any_table_is_read_or_refused_with_an_input_error(
    network, buses, tmp_path_factory, start, headings, rows, options
):
    path = write_table(tmp_path_factory.getbasetemp(), "\n".join(map(",".join, [[start, *headings], *rows])))
    lookup = StationLookup(network)
    with suppress(InputError):
        assert all(
            10 <= minutes < 1e9 for _, minutes in read_history(path, OutageSettings(**options)).outages
        )
    with suppress(InputError):
        assert all(
            bus.id and bus.capacity > 0 for bus in load_fleet(FleetSettings(file=path, **options)).listed
        )
    with suppress(InputError):
        roads = RoadFile(path, network, lookup, RoadSettings(**options))
        assert roads.minutes(["101", "102"], Hour("weekday", 8, 1))[0, 1] > 0
    with suppress(InputError):
        runs = read_ridership(buses, path, **options).counted("10", buses.around(AT).of_route.get)
        assert all(0 <= riders < 1e18 for riders in runs.values())
    with suppress(InputError):
        assert read_counts(path, network, lookup, DemandSettings(**options)).trips
