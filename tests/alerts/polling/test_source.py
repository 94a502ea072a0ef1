import gzip
import logging
import socket
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from busbridge.alerts.polling.source import FeedSource
from busbridge.errors import InputError
from busbridge.settings.feed import FeedSettings
from busbridge.settings.root import load_settings
from tests.support.agency import Agency, Reply

KEY = "invented-key-123"


def source(where, check=None, **settings):
    return FeedSource(FeedSettings(source=str(where), **settings), check)


def failure(feed):
    with pytest.raises(InputError) as raised:
        feed.fetch()
    return str(raised.value)


def test_a_file_is_new_only_when_its_bytes_change(tmp_path):
    path = tmp_path / "alerts.pb"
    feed = source(path)
    assert "alerts.pb" in failure(feed)
    path.write_bytes(b"one")
    assert [feed.fetch(), feed.fetch()] == [b"one", None]
    path.write_bytes(b"two")
    assert feed.fetch() == b"two"


def test_a_file_counts_from_the_settings_file(tmp_path):
    (tmp_path / "alerts.pb").write_bytes(b"one")
    (tmp_path / "busbridge.toml").write_text('feed.source = "alerts.pb"')
    assert FeedSource(load_settings(tmp_path / "busbridge.toml").feed).fetch() == b"one"


@pytest.mark.parametrize("mark", [{"ETag": '"1"'}, {"Last-Modified": "Mon, 02 Mar 2026 12:00:00 GMT"}])
def test_requests_are_conditional(mark):
    with Agency(*[Reply(b"one", headers=mark)] * 3, Reply(b"two")) as agency:
        feed = source(agency.url)
        assert [feed.fetch() for _ in range(5)] == [b"one", None, None, b"two", None]
    assert [request.status for request in agency.requests] == [200, 304, 304, 200, 200]


def test_a_body_that_fails_its_check_never_passes_for_unchanged():
    def check(body):
        raise InputError("feed", "an error page")

    with Agency(Reply(b"<html>", headers={"ETag": '"1"'})) as agency:
        feed = source(agency.url, check)
        assert failure(feed) == failure(feed) == "feed: an error page"
        assert feed.delay_s() > 30


def test_the_pause_doubles_to_its_limit_and_then_recovers():
    with Agency(*[Reply(status=500)] * 4, Reply(b"one")) as agency:
        feed = source(agency.url, interval_s=10, max_backoff_s=100)
        for longest_s in (20, 40, 80, 100):
            assert "HTTP 500" in failure(feed)
            assert 0.75 * longest_s <= feed.delay_s() <= longest_s
        assert (feed.fetch(), feed.delay_s()) == (b"one", 10)


@pytest.mark.parametrize(
    ("asked", "shortest_s", "longest_s"),
    [("900", 900, 900), (timedelta(minutes=30), 1500, 1800), ("9" * 400, 3600, 3600), ("soon", 45, 60)],
    ids=["seconds", "date", "absurd", "unreadable"],
)
def test_retry_after_is_obeyed(asked, shortest_s, longest_s):
    header = asked if isinstance(asked, str) else format_datetime(datetime.now(UTC) + asked, usegmt=True)
    with Agency(Reply(status=429, headers={"Retry-After": header})) as agency:
        feed = source(agency.url)
        assert "HTTP 429" in failure(feed)
    assert shortest_s <= feed.delay_s() <= longest_s


def test_the_key_file_is_read_at_each_poll(tmp_path):
    key_file = tmp_path / "key"
    with Agency(Reply(b"one")) as agency:
        feed = source(agency.url, api_key_file=key_file, api_key_header="Subscription-Key")
        for key in ("old", "new"):
            key_file.write_text(f"{key}\r\n", encoding="utf-8-sig")
            feed.fetch()
    assert [request.headers["Subscription-Key"] for request in agency.requests] == ["old", "new"]


def test_the_key_may_join_the_query_string():
    with Agency(Reply(b"one")) as agency:
        source(f"{agency.url}?agency=RG", api_key=KEY, api_key_parameter="api_key").fetch()
    assert agency.requests[0].path == f"/alerts?agency=RG&api_key={KEY}"
    assert "x-api-key" not in agency.requests[0].headers


def test_the_key_follows_a_redirect_only_on_the_same_server():
    with Agency(Reply(b"one")) as mirror:
        moves = [Reply(status=302, headers={"Location": place}) for place in ("/moved", mirror.url)]
        with Agency(*moves) as agency:
            assert source(agency.url, api_key=KEY, headers={"X-Account": "7"}).fetch() == b"one"
    sent = [
        (each.headers["x-api-key"], each.headers["X-Account"]) for each in agency.requests + mirror.requests
    ]
    assert sent == [(KEY, "7"), (KEY, "7"), (None, None)]


@pytest.mark.parametrize(
    ("reply", "settings", "cause"),
    [
        (Reply(KEY.encode(), status=403), {}, "check the API key"),
        (Reply(status=304), {}, "HTTP 304"),
        (Reply(status=302, headers={"Location": f"/again?key={KEY}"}), {}, "redirects"),
        (Reply(b"half", headers={"Content-Length": 99}), {}, "broke off"),
        (Reply(b"plain", headers={"Content-Encoding": "gzip"}), {}, "malformed"),
        (
            Reply(gzip.compress(bytes(5000)), headers={"Content-Encoding": "gzip"}),
            {"max_megabytes": 0.001},
            "larger",
        ),
        (Reply(b"one"), {"api_key": f"{KEY}\nmore"}, "cannot be sent"),
        (Reply(b"one"), {"api_key": f"{KEY}€"}, "cannot be sent"),
    ],
)
def test_failures_are_explained_without_secrets(reply, settings, cause, caplog):
    caplog.set_level(logging.DEBUG)
    with Agency(reply) as agency:
        feed = source(f"{agency.url.replace('//', f'//me:{KEY}@')}?key={KEY}", **settings)
        message = failure(feed)
    assert message.startswith(f"{agency.url}: ")
    assert cause in message
    assert KEY not in message + caplog.text + feed.name


def test_a_server_that_is_silent_or_down():
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/"
        assert "cannot connect" in failure(source(url))
        silent.listen()
        assert "no answer within" in failure(source(url, timeout_s=0.1))


@pytest.mark.parametrize("url", ["ftp://127.0.0.1/alerts", "http://", "http://127.0.0.1:port/"])
def test_a_bad_url_is_refused_without_being_repeated(url):
    with pytest.raises(InputError, match=r"feed\.source") as raised:
        load_settings(flags={"feed.source": f"{url}?key={KEY}"})
    assert KEY not in str(raised.value)
