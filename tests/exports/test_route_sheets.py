import csv
import io
import re

import pytest

from busbridge.exports.drivers.lettering import shortened
from busbridge.exports.drivers.routes import route_pages
from busbridge.exports.drivers.sheets import driver_sheets
from busbridge.exports.orders import orders_csv
from busbridge.messages.plan.model import Plan
from tests.support.browser import chromium
from tests.support.invented_plan import invented_plan
from tests.support.routed_plan import routed_plan


def pages(plan, start):
    found = driver_sheets([plan]).decode().split(start)[1:]
    return [" ".join(re.sub("<[^>]+>", " ", page.split("</footer>")[0]).split()) for page in found]


def test_each_line_has_a_page_with_its_kerbs_its_turns_a_caution_and_the_number():
    stopping, express = pages(routed_plan(), '<section class="route')
    assert "1 Station B Gate Bn (Bn) Turn right onto North Road for 100 m." in stopping
    assert "2 Station E Gate En (En) Stop for Station E. Go round the square. Towards Station B" in express
    for said in ("has not been surveyed", "call the control room: +34 900 000 000", "© OpenStreetMap"):
        assert said in express
    assert "not known" not in stopping
    assert "Part of the way is not known" in pages(routed_plan(unknown=[1]), '<section class="route')[0]
    assert pages(invented_plan(), '<section class="route') == []


def test_a_buss_page_has_its_kerbs_and_the_way_from_its_depot():
    first, second, _ = pages(routed_plan(), "<article>")
    assert "Be at Station B 08:09 Gate Bn (Bn)" in first
    kerbs_alone = [line.model_copy(update={"legs": ()}) for line in routed_plan().lines]
    assert (
        "0 Station E Gate Es (Es) 4 Station D Gate Ds (Ds)"
        in pages(invented_plan(lines=kerbs_alone), "<article>")[0]
    )
    assert ("Leave by Depot Road." in first, "Leave by Depot Road." in second) == (True, False)
    row = next(csv.DictReader(io.StringIO(orders_csv([routed_plan()]).decode())))
    assert (row["first_kerb"], row["first_kerb_stop_id"]) == ("Gate Bn", "Bn")


def test_markup_in_a_streets_name_is_text():
    assert "<script" not in driver_sheets([routed_plan(street="<script>x</script>")]).decode()


def test_north_is_up_and_an_unknown_hop_is_not_drawn_as_a_street():
    out, back = next(route_pages([routed_plan(unknown=[1])])).ways
    assert (
        out.map.stops[0].real < out.map.stops[-1].real,
        back.map.stops[0].real > back.map.stops[-1].real,
    ) == (True, True)
    assert min(at.imag for at, _ in out.map.arrows) < out.map.stops[0].imag
    assert (out.map.riders.count("M"), out.map.unknown.count("M"), back.map.unknown) == (2, 1, "")


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def printed_pages(page, paper):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))


def long_plan(stops, steps):
    """One bus on one line, with so many stops and so many steps between each two."""
    plan, ids = routed_plan(steps=steps, street="Rua de Fernandes Tomás").model_dump(), ["B"]
    ids += [*map(str, range(stops - 2)), "E"]
    line = plan["lines"][0]
    kerbs = [line["outbound_kerbs"][0] | {"station_id": each} for each in ids]
    line |= {"stops": ids, "stop_names": [f"Station {each}" for each in ids], "outbound_kerbs": kerbs}
    line |= {"outbound_min": range(stops), "inbound_min": range(stops), "inbound_kerbs": kerbs[::-1]}
    line["legs"] = [*[line["legs"][0]] * (stops - 2), line["legs"][2]] * 2
    return Plan.model_validate(plan | {"lines": [line], "assignments": plan["assignments"][:1]})


@pytest.mark.parametrize(
    ("stops", "steps", "fit"),
    [
        (4, 4, "large"),
        (4, 9, "listed"),
        (12, 4, "close brief"),
        (14, 4, "small brief"),
        (22, 4, "dense brief"),
    ],
)
def test_a_line_and_its_bus_print_on_one_page_each_and_fit_a_phone(browser, stops, steps, fit):
    plan = long_plan(stops, steps)
    assert next(route_pages([plan])).lettering.name == fit
    page = browser.new_page(viewport={"width": 360, "height": 700})
    page.set_content(driver_sheets([plan]).decode())
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert printed_pages(page, "A4") == printed_pages(page, "Letter") == len(["instructions", "line", "bus"])


def test_a_line_too_long_for_small_print_takes_a_page_each_way(browser):
    page = browser.new_page()
    page.set_content(driver_sheets([long_plan(30, 4)]).decode())
    assert printed_pages(page, "Letter") == len(["instructions", "out", "back", "bus"])


@pytest.mark.parametrize(
    ("step", "short"),
    [
        ("Turn left onto EN 1 for 380 m.", "Left: EN 1, 380 m"),
        ("Drive southwest on Walk on the Hill for 1.2 km.", "Southwest: Walk on the Hill, 1.2 km"),
        (
            "At the roundabout, take the 2nd exit onto High St. for 90 m.",
            "Roundabout, 2nd exit: High St., 90 m",
        ),
        ("Keep right to stay on High Street for 90 m.", "Keep right, 90 m"),
        ("Take the exit on the left for 120 m.", "Take the exit on the left, 120 m"),
        ("Keep left to take Stow on Wye Road for 90 m.", "Keep left to take Stow on Wye Road, 90 m"),
        (
            "Turn right for 70 m. Tight turn: check that there is room.",
            "Right, 70 m. Tight turn: check that there is room",
        ),
        ("Load for the way back at Elm, on Main Street.", "Load for the way back at Elm, on Main Street"),
    ],
)
def test_a_shortened_step_keeps_its_turn_its_distance_and_its_caution(step, short):
    assert shortened(step) == short
