import csv
import io
import re

import pytest

from busbridge.exports.drivers.routes import route_pages
from busbridge.exports.drivers.sheets import driver_sheets
from busbridge.exports.orders import orders_csv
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


@pytest.mark.parametrize(("steps", "fit"), [(8, "large"), (10, "listed"), (14, "close"), (26, "dense")])
def test_a_line_prints_on_one_page_and_fits_a_phone(browser, steps, fit):
    plan = routed_plan(steps=steps)
    assert next(route_pages([plan])).lettering == fit
    page = browser.new_page(viewport={"width": 360, "height": 700})
    page.set_content(driver_sheets([plan]).decode())
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    for paper in ("A4", "Letter"):
        printed = len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))
        assert printed == 1 + len(plan.lines) + len(plan.assignments)
