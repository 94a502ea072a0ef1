import pytest

from busbridge.exports.formats import FORMATS
from busbridge.messages.plan.model import Plan
from busbridge.messages.plan.revisions import ended
from tests.support.fake_board import review
from tests.support.invented_plan import AT, invented_plan

OVER = ended(invented_plan(incident_id="over"), AT, "the alert left the feed")


def test_plans_are_served_as_they_are_published(client):
    assert Plan.model_validate(client.get("/api/v1/plans/metro-1").json()) == invented_plan()
    assert client.get("/api/v1/plans/none").status_code == 404


@pytest.mark.parametrize(
    ("query", "ids"),
    [("", ["metro-1", "over", "far"]), ("status=active", ["metro-1", "far"]), ("network_id=other", ["far"])],
)
def test_plans_can_be_filtered(client, source, query, ids):
    source.show(plans=[invented_plan(), OVER, invented_plan(incident_id="far", network_id="other")])
    assert [plan["incident_id"] for plan in client.get(f"/api/v1/plans?{query}").json()["plans"]] == ids


def test_only_open_reviews_are_listed(client, source):
    source.show(reviews=[review("a"), review("b", status="dismissed")])
    assert [each["reading"]["alert_id"] for each in client.get("/api/v1/reviews").json()["reviews"]] == ["a"]


@pytest.mark.parametrize("name", FORMATS)
def test_exports_are_those_of_the_command_line(client, source, name):
    source.show(plans=[invented_plan(), OVER])
    one = client.get(f"/api/v1/plans/metro-1/exports/{name}")
    assert one.content == FORMATS[name].write([invented_plan()])
    assert f'filename="metro-1-r1{FORMATS[name].suffix}"' in one.headers["Content-Disposition"]
    assert client.get(f"/api/v1/networks/metro/exports/{name}").content == one.content
    assert client.get(f"/api/v1/plans/over/exports/{name}").status_code == 409


def test_an_export_that_cannot_be_made_says_why(client, source):
    source.show(plans=[invented_plan(agency_url="")])
    answer = client.get("/api/v1/plans/metro-1/exports/gtfs")
    assert answer.status_code == 422
    assert "agency.txt" in answer.json()["detail"]
