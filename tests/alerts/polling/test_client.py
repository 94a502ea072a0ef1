import os
import ssl
import sys

import pytest
import trustme

from busbridge.alerts.polling.source import FeedSource
from busbridge.errors import InputError
from busbridge.settings.feed import FeedSettings
from tests.support.agency import Agency, Reply


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    for name in [name for name in os.environ if name.upper().endswith("_PROXY") or name.startswith("SSL_")]:
        monkeypatch.delenv(name)
    monkeypatch.setitem(sys.modules, "socksio", None)


@pytest.fixture
def agency():
    with Agency(Reply(b"feed")) as agency:
        yield agency


def fetch(agency, **settings):
    return FeedSource(FeedSettings(source=agency.url, **settings)).fetch()


@pytest.mark.parametrize("scheme", ["socks5", "socks4"])
def test_a_proxy_that_cannot_be_used_is_named_unless_it_is_not_needed(agency, monkeypatch, scheme):
    monkeypatch.setenv("ALL_PROXY", agency.url.replace("http://", f"{scheme}://user:hush@"))
    with pytest.raises(InputError, match="ALL_PROXY must be") as refusal:
        fetch(agency)
    assert "hush" not in str(refusal.value)
    assert fetch(agency, proxy="") == b"feed"
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    assert fetch(agency) == b"feed"


def test_a_proxy_comes_from_the_settings_or_the_environment(agency, monkeypatch):
    with Agency(Reply(b"by proxy")) as proxy:
        address = proxy.url.removesuffix("/alerts")
        assert fetch(agency, proxy=address) == b"by proxy"
        monkeypatch.setenv("HTTP_PROXY", address)
        assert fetch(agency) == b"by proxy"


def test_missing_certificates_are_named(agency, monkeypatch, tmp_path):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "gone.pem"))
    with pytest.raises(InputError, match=r"gone\.pem: SSL_CERT_FILE"):
        fetch(agency)
    with pytest.raises(InputError, match=r"lost\.pem: feed\.ca_file"):
        fetch(agency, ca_file=tmp_path / "lost.pem")


def test_an_agencys_own_authority_is_trusted_only_when_named(tmp_path):
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    with Agency(Reply(b"feed"), tls=tls) as agency:
        assert fetch(agency, ca_file=tmp_path / "ca.pem") == b"feed"
        with pytest.raises(InputError, match="CERTIFICATE_VERIFY_FAILED"):
            fetch(agency)


def test_protobuf_is_asked_for_first_unless_the_settings_say_otherwise(agency):
    fetch(agency)
    fetch(agency, headers={"accept": "application/json"})
    usual, told = (request.headers.get_all("Accept") for request in agency.requests)
    assert usual[0].startswith("application/x-protobuf,") and told == ["application/json"]


@pytest.mark.parametrize(("status", "span"), [(201, ""), (202, ""), (203, ""), (206, "bytes 0-3/4")])
def test_any_success_that_carries_a_feed_is_taken(agency, status, span):
    agency.replies = [Reply(b"feed", status, {"Content-Range": span})]
    assert fetch(agency) == b"feed"


@pytest.mark.parametrize("reply", [Reply(status=204), Reply(b"fe", 206, {"Content-Range": "bytes 0-1/4"})])
def test_one_that_carries_none_or_a_part_is_not(agency, reply):
    agency.replies = [reply]
    with pytest.raises(InputError, match=str(reply.status)):
        fetch(agency)
