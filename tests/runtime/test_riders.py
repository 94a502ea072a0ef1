"""What the running service tells riders."""

from google.transit.gtfs_realtime_pb2 import FeedMessage

from tests.support import feeds
from tests.support.broker_process import free_port
from tests.support.service import EAST, LIFT, client, replace_file, until

FEEDS = "/api/v1/networks/default/gtfs-rt"


def entities(http, name):
    answer = http.get(f"{FEEDS}/{name}.pb")
    return list(FeedMessage.FromString(answer.content).entity) if answer.status_code == 200 else None


def test_the_public_address_has_the_riders_routes_and_nothing_that_is_held(start, tmp_path):
    replace_file(tmp_path / "feed.pb", feeds.feed(EAST))
    address = f"127.0.0.1:{free_port()}"
    flags = {"feed.source": str(tmp_path / "feed.pb"), "service.public_http": address}
    flags |= {"board.read_token": "invented-wall-token", "service.lifecycle.approval.always": True}
    service, public = start(flags).wait_ready(), client(f"http://{address}")
    assert service.status_of(f"{FEEDS}/alerts.pb") == service.status_of("/stations/default/C") == 401
    for path in (
        "/",
        "/api/v1/plans",
        "/metrics",
        "/openapi.json",
        "/board/live",
        "/stations/default/nowhere",
    ):
        assert public.get(path).status_code == 404

    service.http.headers["Authorization"] = "Bearer invented-wall-token"
    (record,) = until(lambda: [each for each in service.get("incidents")["incidents"] if each["held"]])
    assert entities(public, "alerts") == entities(public, "trip-updates") == []
    assert "No travel advice" in public.get("/stations/default/C").text

    def approved():
        held = service.get("incidents")["incidents"][0]["held"]
        if held:
            service.command(kind="approve", incident_id=record["incident_id"], proposal=held["number"])
        return entities(public, "alerts")

    until(approved, pause_s=0.5)
    assert entities(public, "trip-updates")
    assert "no trains between Station B and Station E" in public.get("/stations/default/C").text


def test_the_topics_carry_the_feeds_and_its_own_alerts_keep_no_incident_alive(start, deployment):
    deployment.create()
    service = start(deployment.flags).wait_ready()

    def last(role):
        records = deployment.has_records(role)
        assert not records or records[-1].key == b"default"
        return FeedMessage.FromString(records[-1].value) if records else None

    deployment.announce(EAST)
    until(
        lambda: all((sent := last(role)) and sent.entity for role in ("rider_alerts", "trip_updates")),
        pause_s=1,
    )
    echoed = feeds.feed_message(LIFT)
    for number, entity in enumerate(last("rider_alerts").entity):
        echoed.entity.add(id=f"agency-{number}", alert=entity.alert)
    deployment.put(echoed.SerializeToString())
    until(lambda: not (last("rider_alerts").entity or last("trip_updates").entity), pause_s=1)
    assert not service.plans() and len(service.plans("ended")) == 1 and not service.get("reviews")["reviews"]
