"""This module fetches a feed over HTTP, keeping its key out of messages and away from other servers."""

import logging
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from urllib.parse import urlsplit

import httpx

from busbridge.alerts.polling.client import open_client
from busbridge.errors import InputError
from busbridge.files.text import read_text
from busbridge.settings.feed import FeedSettings

MAX_REDIRECTS = 5
PROTOBUF_FIRST = "application/x-protobuf, application/protobuf, application/octet-stream;q=0.9, */*;q=0.5"
_CONDITIONS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}

# Below this level they log whole URLs and redirects, and so any key in a query string.
for _library in ("httpx", "httpcore"):
    logging.getLogger(_library).setLevel(logging.WARNING)


@dataclass(frozen=True)
class FeedResponse:
    """A feed response is what the server answered to one request."""

    body: bytes | None
    """None when the server says that nothing has changed."""
    conditions: Mapping[str, str] = field(default_factory=dict)
    """The request headers that ask whether this body is still current."""


class Refusal(InputError):
    """A refusal is an HTTP error, perhaps with a time for which to stay away."""

    def __init__(self, source: object, cause: str, retry_after_s: float = 0) -> None:
        super().__init__(source, cause)
        self.retry_after_s = retry_after_s


def without_secrets(url: str) -> str:
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def download(
    url: str, settings: FeedSettings, conditions: Mapping[str, str], accept: str = PROTOBUF_FIRST
) -> FeedResponse:
    name = without_secrets(url)
    secret_headers, secret_parameters = _credentials(settings)
    usual = {"User-Agent": f"busbridge/{version('busbridge')}", "Accept": accept, **conditions}
    headers = {header.lower(): value for header, value in (usual | secret_headers).items()}
    try:
        address = httpx.URL(url).copy_merge_params(secret_parameters) if secret_parameters else url
        with open_client(httpx.URL(url), settings) as client:
            request = client.build_request("GET", address, headers=headers)
            for _ in range(MAX_REDIRECTS + 1):
                response = client.send(request, stream=True)
                if response.next_request is None:
                    return _answer(response, name, settings, asked_if_changed=bool(conditions))
                response.close()
                if not same_server(request.url, response.next_request.url):
                    for header in secret_headers:
                        response.next_request.headers.pop(header, None)
                request = response.next_request
    except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
        raise InputError(name, _cause(error, settings)) from None
    raise InputError(name, f"more than {MAX_REDIRECTS} redirects")


def _credentials(settings: FeedSettings) -> tuple[dict[str, str], dict[str, str]]:
    """Headers, and parameters of the query string."""
    headers = {name: value.get_secret_value().strip() for name, value in settings.headers.items()}
    if settings.api_key_file:
        key = read_text(settings.api_key_file).strip()
        if not key:
            raise InputError(settings.api_key_file, "the API key file is empty")
    elif settings.api_key:
        key = settings.api_key.get_secret_value().strip()
    else:
        return headers, {}
    if settings.api_key_parameter:
        return headers, {settings.api_key_parameter: key}
    return {**headers, settings.api_key_header: key}, {}


def same_server(old: httpx.URL, new: httpx.URL) -> bool:
    upgraded = (old.scheme, old.port, new.scheme, new.port) == ("http", None, "https", None)
    return old.host == new.host and (upgraded or (old.scheme, old.port) == (new.scheme, new.port))


def _answer(
    response: httpx.Response, name: str, settings: FeedSettings, asked_if_changed: bool
) -> FeedResponse:
    status = response.status_code
    if status == httpx.codes.NOT_MODIFIED and asked_if_changed:
        return FeedResponse(None)
    if not response.is_success or status in (httpx.codes.NO_CONTENT, httpx.codes.RESET_CONTENT):
        hint = "; check the API key" if status in (401, 403) else ""
        cause = f"HTTP {status} {httpx.codes.get_reason_phrase(status)}{hint}"
        raise Refusal(name, cause, _retry_after_s(response.headers.get("retry-after", "")))
    body = bytearray()
    deadline = time.monotonic() + settings.timeout_s
    for chunk in response.iter_bytes():
        body += chunk
        if len(body) > settings.max_megabytes * 1e6:
            raise InputError(name, f"larger than feed.max_megabytes ({settings.max_megabytes:g})")
        if time.monotonic() > deadline:
            raise InputError(name, f"the body took more than {settings.timeout_s:g} s")
    # A feed that is cut between two alerts still decodes, and would end the incidents of the rest.
    part = re.fullmatch(r"bytes (\d{1,15})-(\d{1,15})/(\d{1,15})", response.headers.get("content-range", ""))
    if status == httpx.codes.PARTIAL_CONTENT and not (
        part and int(part[2]) - int(part[1]) + 1 == int(part[3])
    ):
        raise InputError(name, "HTTP 206: the server sent only a part")
    marks = {ask: response.headers.get(given, "") for given, ask in _CONDITIONS.items()}
    return FeedResponse(bytes(body), {ask: mark for ask, mark in marks.items() if mark and mark.isascii()})


def _retry_after_s(header: str) -> float:
    """The header is a number of seconds or a date. Anything else asks for nothing."""
    if header.strip().isdecimal():
        return float(header)
    try:
        until = parsedate_to_datetime(header)
    except (ValueError, OverflowError):
        return 0
    return max(0, (until.replace(tzinfo=until.tzinfo or UTC) - datetime.now(UTC)).total_seconds())


def _cause(error: Exception, settings: FeedSettings) -> str:
    """Only the system's own words are passed on: the library's may quote a header or a URL."""
    if isinstance(error, httpx.TimeoutException):
        return f"no answer within {settings.timeout_s:g} s"
    if isinstance(error, httpx.ConnectError):
        return f"cannot connect: {error}"
    if isinstance(error, httpx.ProxyError):
        return "the proxy refused the connection; check its login and rules"
    if isinstance(error, httpx.LocalProtocolError | httpx.InvalidURL | UnicodeError):
        return "the URL, the API key or a header holds a character that cannot be sent"
    return f"the answer broke off or was malformed ({type(error).__name__})"
