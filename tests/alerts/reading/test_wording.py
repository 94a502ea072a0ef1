"""Invented alerts, in the manner of each agency, whose meaning is in their words."""

import pytest

from tests.support import gtfs
from tests.support.town import brief, reading

ENGLISH = {
    "Red B-C-D-E": [
        "No trains between Birch Street and Elm Avenue",
        "NO TRAIN SERVICE BETWEEN ELM AVE AND BIRCH ST DUE TO POLICE ACTIVITY",
        "no service between birch st. and elm av.",
        "<p>No trains between <b>Birch Street</b> &amp; <b>Elm Avenue</b></p>",
        "Shuttle buses will replace service between Birch St. and Elm Ave. Trains run elsewhere.",
        "Trains will not operate from Birch Street Station to Elm Avenue from 9 p.m. Friday to Monday",
        "Service is suspended between 9:00 PM and midnight between Birch Street and Elm Avenue",
        "Service between Birch Street and Elm Avenue is suspended",
        "Trains run between Alder Park and Birch Street, but service between Birch and Elm is suspended",
        "Due to a fire between Cedar Square and Dock Road, there is no service between Birch St and Elm Av",
        "The line is closed between Birch Street and Elm Avenue until service is restored",
        "Service suspended: Birch Street - Elm Avenue",
        "Birch Street to Elm Avenue: no trains",
        "Service has resumed between Fenwick and Granite Hill, no trains between Birch Street and Elm Avenue",
        "Replacement buses between Birch Street and Elm Avenue",
        "No trains are running between Birch Street and Elm Avenue",
        "Service between Birch Street and Elm Avenue has been cancelled",
        "Eastbound trains terminate at Birch Street. Westbound trains terminate at Elm Avenue.",
        "Trains run in two sections while we fix a rail:\n1. Between Alder Park and Birch Street\n"
        "2. Between Elm Avenue and Granite Hill",
        "No trains between Birch Street and Elm Avenue for work on the pedestrian bridge",
    ],
    "Red A-B; Red F-G": [
        "No trains between Alder Park and Birch Street and between Fenwick and Granite Hill"
    ],
    "Red D-E-F-G; Red D-E-H-I": ["No trains between Old Harbour and Granite Hill/Ivy Cross"],
    "Red E-H; Red F-E": ["No trains between Fenwick and Holly Green"],
    "Red B-C (0)": ["No eastbound trains between Birch Street and Cedar Square"],
    "Red F-G": [
        "No trains at Granite Hill",
        "No service to Granite Hill",
        "No service to/from Granite Hill",
        "No trains east of Fenwick",
        "Trains terminate at Fenwick and will not serve Granite Hill",
    ],
    "Red D-E-F-G": [
        "The last stop on Granite Hill-bound trains will be Dock Road",
        "Trains are ending at Dock Road. There is no service to Granite Hill.",
    ],
    "Red skips C": [
        "Cedar Square station is closed",
        "Cedar is temporarily closed due to an escalator fire",
        "Due to flooding in the lobby, Cedar Square station is closed",
        "Trains are running through Cedar Square without stopping",
        "Station closed: Cedar Square",
        "Cedar Square [Red] station is closed",
        "Trains skip Cedar Square. Trains terminate at Fenwick.",
    ],
    "Red skips B,C,D": ["Trains will not stop at Birch St, Cedar Sq, or Dock Rd today"],
    "Red skips C (1)": [
        "Alder Park-bound trains skip Cedar Square",
        "Trains toward Alder Park will bypass Cedar Square",
        "The westbound platform at Cedar Square station will be closed",
    ],
    "Red closed": ["Red Line service is suspended", "No trains on the entire line"],
    "ignored": [
        "Delays of 20 minutes between Birch Street and Elm Avenue",
        "Trains run between Birch Street and Elm Avenue",
        "Trains run local between Alder Park and Elm Avenue",
        "Service has resumed between Birch Street and Elm Avenue",
        "Trains are running between Birch Street and Elm Avenue following an earlier suspension",
        "Service is not suspended between Birch Street and Elm Avenue",
        "There is no change to service between Birch Street and Elm Avenue",
        "No express service between Alder Park and Elm Avenue",
        "No bikes on trains between Birch Street and Elm Avenue",
        "Shuttle buses are supplementing service between Birch Street and Elm Avenue",
        "Some trains will not run between Birch Street and Elm Avenue",
        "The elevator at Cedar Square is out of service",
        "The Main St entrance at Cedar Square Station is closed",
        "Cedar Square Station House is closed",
        "Cedar Square Newsstand is closed",
        "Cedar Square station will not be closed this weekend",
        "Extra trains between Birch Street and Elm Avenue",
        "Trains run in two sections:\nBetween Alder Park and Elm Avenue\nBetween Elm Avenue and Granite Hill",
        "During the Blue Line closure between Cedar Square and Cedar Heights, trains will be longer",
        "Cedar Square station was closed earlier and is now open",
        "Fare collection is suspended at Fenwick",
        "The elevators are out of service. Shuttle buses run between Fenwick and Granite Hill.",
    ],
    "review": [
        "No trains between Birch Street and Atlantis",
        "No trains between Birch Street and Cedar Heights",
        "No trains between Alder Park and Birch Street or between Fenwick and Atlantis",
        "Trains skip Birch Street, Atlantis and Fenwick",
        "No trains near Fenwick",
        "The line closure planned for Sunday between Birch Street and Elm Avenue has been cancelled",
        "Riders are being ferried between Birch Street and Elm Avenue",
        "Eastbound trains may terminate at Fenwick",
        "Eastbound trains terminate at Fenwick. Westbound trains terminate at Fenwick.",
        "Service is suspended at Cedar Square",
        "Due to a fire between Birch Street and Cedar Square, service is suspended",
        "Service may be suspended between Birch Street and Elm Avenue",
        "Service was suspended between Birch Street and Elm Avenue",
        "No trains between Birch Street and Elm Avenue. Update: service has resumed.",
        "The towpath is closed between Birch Street and Elm Avenue",
        "Shuttle buses run between Birch Street and Elm Avenue",
        "Trains are terminating at Fenwick",
        "Train 12 has failed, no service between Birch Street and Elm Avenue",
    ],
}

C4 = "10T0001C4+10T0002C4"
SPANISH = {
    f"{C4} L-M-N": [
        "#VilC4 Por avería, se encuentra interrumpido el servicio "
        "entre las estaciones de Las Lomas y Navalta Universidad.",
        "SERVICIO ALTERNATIVO POR AUTOBÚS entre Lomas de Abajo y Navalta Univ por obras.",
        "Suspendido el servicio entre Las Lomas-Mirador-Navalta Universidad.",
        "Por obras, entre Las Lomas y Navalta-Universidad el servicio se realizará por carretera.",
        "Sin servicio desde Las Lomas hasta Navalta Universidad entre las 10:00h y las 12:00h.",
        "Corte entre Las Lomas y Navalta Universidad. Servicio alternativo entre Río Frío y Navalta.",
        "Circulación ferroviaria entre Rio Frio - Las Lomas. "
        "Servicio alternativo entre Rio Frio - Navalta Universidad.",
        "Restablecido el servicio entre Río Frío y Las Lomas. "
        "Continúa interrumpido entre Las Lomas y Navalta Universidad.",
        "Tall de circulació entre Las Lomas i Navalta Universidad.",
        "Los viajeros serán transbordados por carretera entre Las Lomas y Navalta Universidad.",
        "El tramo Las Lomas - Navalta Universidad permanecerá cerrado.",
        "Servei interromput entre Las Lomas i Navalta Universidad per obres.",
    ],
    f"{C4} M-N-O": [
        "No hay trenes entre Mirador y Navalta.",
        "Los trenes con destino Navalta finalizan su recorrido en Mirador.",
        "Los trenes solo circulan entre Río Frío y Mirador.",
    ],
    f"{C4} skips M": [
        "Por el temporal, la estación de Mirador se encuentra cerrada.",
        "Cerrada la estación de Mirador.",
        "Los trenes no efectúan parada en Mirador.",
        "Se suprime la parada en Mirador.",
    ],
    f"{C4} skips L,M": ["Los trenes no efectúan parada en Mirador ni en Las Lomas."],
    f"{C4} closed": [
        "Servicio suspendido en toda la línea.",
        "Sin servicio ferroviario por obras.",
        "Servicio alternativo por carretera en todo su recorrido.",
    ],
    "ignored": [
        "Los trenes sufren demoras entre las estaciones de Mirador y Navalta.",
        "Circulación ferroviaria entre Mirador y Navalta.",
        "Se restablece el servicio que se encontraba interrumpido entre Mirador y Navalta.",
        "Ascensor de la estación de Mirador fuera de servicio. La estación queda inaccesible.",
        "Cerrado el acceso a la estación de Mirador.",
        "La vía 2 de la estación de Mirador se encuentra fuera de servicio.",
        "Los trenes CIVIS no efectúan parada en Mirador.",
        "Por el corte de la línea 6 de Metro entre Mirador y Navalta, se refuerza el servicio.",
        "Suspendida la venta de billetes en Mirador.",
        "Tren con destino Navalta y salida a las 06:10h, hoy no presta servicio.",
    ],
    "review": [
        "Por una persona en las vías en Mirador, se encuentra interrumpido el servicio.",
        "Plan alternativo de transporte por carretera. Más información: https://example.org/plan.html",
        "Interrumpido el servicio entre Mirador y Macondo.",
        "Los trenes finalizarán su recorrido en Mirador.",
    ],
}


def cases(table):
    return [(text, expected) for expected, texts in table.items() for text in texts]


@pytest.mark.parametrize(("header", "expected"), cases(ENGLISH))
def test_english(network, header, expected):
    assert brief(reading(network, effect=None, header=header)) == expected


@pytest.mark.parametrize(("text", "expected"), cases(SPANISH))
def test_renfe_under_a_route_id_newer_than_the_timetable(network, text, expected):
    assert brief(reading(network, "renfe", route="10T0999C4", effect=None, description=text)) == expected


@pytest.mark.parametrize(
    ("category", "stops", "text", "expected"),
    [
        ("Planned - Part Suspended", "P R", "No [O] between Station P and Station R", "O P-Q-R"),
        ("Planned - Part Suspended", "P R", "Service change", "O P-Q-R"),
        ("Planned - Part Suspended", "P T", "No [O] between Station P and Station T", "review"),
        ("Planned - Part Suspended", "B", "No late night [Red] between Birch St and Dock Rd", "Red B-C-D"),
        ("Planned - Part Suspended", "B D", "No [Red] between Birch St and Dock Rd-New Quay", "Red B-C-D"),
        ("Planned - Part Suspended", "G", "No [Red] at Granite Hill", "Red F-G"),
        (
            "Planned - Part Suspended",
            "A B E",
            "No [Red] between Alder Park and Birch St\nBoard at Elm Av",
            "Red A-B",
        ),
        ("Planned - Part Suspended", "", "No [Red] uptown|[Red] runs between Dock Rd and Fenwick", "review"),
        (
            "Planned - Part Suspended",
            "",
            "No [Blue] in Queens|[Blue] runs between Cedar Sq and Cedar Hts",
            "Blue C-X-Y",
        ),
        (
            "Planned - Suspended",
            "",
            "[Red] ends early - take the [Blue] at Cedar Sq|Buses skip Fenwick",
            "Red closed",
        ),
        ("Planned - Suspended", "B", "No overnight [Red] between Alder Park and Birch St", "Red A-B"),
        ("Planned - Stops Skipped", "B", "Downtown [Red] skips Birch St and Dock Rd", "Red skips B,D (1)"),
        ("Planned - Stops Skipped", "A E", "[Red] runs express from Alder Park to Elm Av", "Red skips B,D"),
        ("Station Notice", "C", "[Red][Blue] skips Cedar Sq", "Blue+Red skips C"),
        ("Planned - Reroute", "B D", "[Red] runs via the [Blue] between Birch St and Dock Rd", "review"),
        ("Planned - Express to Local", "A E", "[Red] runs local between Alder Park and Elm Av", "ignored"),
        ("Planned - Express to Local", "A E", "No [Red] express between Alder Park and Elm Av", "ignored"),
        ("Some Reroutes", "", "Some eastbound [Red] trains are ending at Elm Av", "ignored"),
        ("Delays", "", "[Red] is replaced by free shuttle buses between Birch St and Cedar Sq", "Red B-C"),
        ("No Scheduled Service", "", "No [Red] trains running", "ignored"),
        ("Delays", "C", "[Red] trains are delayed|No [Blue] between Cedar Hts and Cedar Sq", "ignored"),
        ("Delays", "C", "[Red] trains are delayed|No [Red] between Birch St and Cedar Sq", "Red B-C"),
    ],
)
def test_mta(network, category, stops, text, expected):
    header, _, description = text.partition("|")
    route = header.partition("[")[2].partition("]")[0] or "O"
    selectors = [{"agency_id": "OTHER", "route_id": route}, *({"stop_id": stop} for stop in stops.split())]
    mercury = {"transit_realtime.mercury_alert": {"alert_type": category}}
    found = reading(
        network, "mta", effect=None, selectors=selectors, header=header, description=description, **mercury
    )
    assert brief(found) == expected


@pytest.mark.parametrize(
    ("stops", "header", "expected", "basis"),
    [
        ("", "No trains between Birch Street and Dock Road", "Red B-C-D", "text"),
        ("", "No trains between Birch Street and Atlantis", "review", "text"),
        ("", "The 7:40 am train is cancelled", "review", "entities"),
        ("", "Service suspended - buses available", "Red closed", "entities"),
        ("C", "No trains between Birch Street and Dock Road", "Red B-C-D", "text"),
        ("C D", "Trains pass through without stopping", "Red skips C,D", "entities"),
        ("C D", "No trains between Alder Park and Fenwick", "Red B-C-D-E", "entities"),
        ("B C D", "No trains between Birch Street and Dock Road", "Red B-C-D", "text"),
        ("C", "No trains between Alder Park and Elm Avenue", "Red A-B-C-D-E", "text"),
        ("gone", "No trains", "review", "entities"),
        ("C", "Elevator out of service", "ignored", "text"),
        ("C D", "Service has resumed", "review", "text"),
    ],
)
def test_no_service_with_words(network, stops, header, expected, basis):
    found = reading(network, stops=stops, header=header)
    assert (brief(found), found.basis) == (expected, basis)


def test_an_alert_for_the_whole_agency_is_placed_by_its_words(network):
    def read(header):
        return brief(
            reading(network, effect="SIGNIFICANT_DELAYS", selectors=[{"agency_id": "metro"}], header=header)
        )

    assert read("There is a major delay at Cedar Sq. Cedar Square station is closed.") == "Blue+Red skips C"
    assert read("Blue Line trains skip Cedar Square") == "Blue skips C"
    assert read("Cedar station is closed") == "review"


def test_a_tag_says_which_station_is_this_station(network):
    found = reading(
        network, "renfe", route=None, stops="M", effect=None, description="Estación cerrada por obras."
    )
    assert brief(found) == f"{C4} skips M"


@pytest.mark.parametrize(
    "text", ["closed " * 500, "No trains at Fenwick. " * 200], ids=["words", "statements"]
)
def test_a_text_too_long_to_read_goes_to_review(network, text):
    found = reading(network, effect=None, header=text)
    assert (found.verdict, "too long" in found.reason) == ("review", True)


def test_a_point_inside_a_stations_name_does_not_end_the_sentence(tmp_path):
    network = gtfs.network(tmp_path, [gtfs.Line("Red", "A B C D")], names={"B": "Polid. Norte", "C": "Norte"})
    assert brief(reading(network, effect=None, header="Trains skip Polid. Norte")) == "Red skips B"


def test_an_extension_that_few_trains_make_is_not_missed(tmp_path):
    lines = [gtfs.Line("Red", "B C D E", 20), gtfs.Line("Red", "A B C D E", 120)]
    found = reading(gtfs.network(tmp_path, lines), header="Trains only run between Station B and Station D")
    assert brief(found) == "Red D-E"
