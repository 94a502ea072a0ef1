"""This module defines where an agency's alerts, vehicle positions and timetable are polled from."""

from pathlib import Path
from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator, model_validator

from busbridge.settings.base import FilePath, Section, config_folder

HeaderName = Annotated[str, Field(pattern=r"^[A-Za-z0-9!#$%&'*+.^_`|~-]+$")]


def is_url(source: str) -> bool:
    return "://" in source


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url.strip())
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


class FeedSettings(Section):
    """These settings say where an agency's feeds are, and how to poll them."""

    source: str | None = Field(default=None, min_length=1, repr=False)
    """The alerts feed: an http(s) URL or a file. A URL's password and query string are never shown."""
    interval_s: float = Field(default=30, gt=0, le=3600)
    """Between polls."""
    timeout_s: float = Field(default=20, gt=0, le=600)
    """The longest wait for an answer, and for its body."""
    max_backoff_s: float = Field(default=300, gt=0, le=3600)
    """The pause doubles after each failed poll, up to this. A server's Retry-After may ask for longer."""
    max_megabytes: float = Field(default=50, gt=0)
    """A larger feed is refused."""
    frozen_after_s: float = Field(default=900, ge=0, le=31_536_000)
    """A feed whose header keeps one time for this long is stale. 0 for a feed that stamps only changes."""
    ca_file: FilePath | None = None
    """The authorities to trust, in PEM. Unset: `SSL_CERT_FILE`, `SSL_CERT_DIR`, or the public ones."""
    proxy: SecretStr | None = None
    """An http(s) proxy's URL, or empty for none. Unset: `HTTPS_PROXY` and its like."""
    api_key: SecretStr | None = None
    """Best given in the environment, as `BUSBRIDGE_FEED__API_KEY`."""
    api_key_file: FilePath | None = None
    """A file that holds the key. It is read at every poll, so the key can change without a restart."""
    api_key_header: HeaderName = "x-api-key"
    """The request header that carries the key."""
    api_key_parameter: str | None = Field(default=None, min_length=1)
    """Send the key as this parameter of the query string, not in a header."""
    headers: dict[HeaderName, SecretStr] = {}
    """Further request headers. Their values are treated as secrets."""
    vehicles: str | None = Field(default=None, min_length=1, repr=False)
    """The vehicle positions: a URL or a file. It gets the key and headers unless the alerts are elsewhere."""
    vehicles_interval_s: float = Field(default=10, gt=0, le=60)
    """Between polls of the positions."""
    gtfs_url: str | None = Field(default=None, repr=False)
    """The service fetches its timetable from here, in place of `gtfs`."""
    gtfs_interval_s: float = Field(default=3600, gt=0, le=604_800)
    """Between looks for a new timetable."""

    @field_validator("source", "vehicles")
    @classmethod
    def _url_or_anchored_path(cls, source: str | None) -> str | None:
        if source is None:
            return None
        if not is_url(source):
            return str(config_folder.get() / Path(source).expanduser())
        if not _is_web_address(source):
            raise ValueError("must be a file, or an http or https URL with a host")
        return source.strip()

    @field_validator("gtfs_url")
    @classmethod
    def _url(cls, url: str | None) -> str | None:
        if url and not _is_web_address(url):
            raise ValueError("must be an http or https URL with a host")
        return url.strip() if url else None

    @model_validator(mode="after")
    def _one_key(self) -> Self:
        if self.api_key and self.api_key_file:
            raise ValueError("give api_key or api_key_file, not both")
        return self
