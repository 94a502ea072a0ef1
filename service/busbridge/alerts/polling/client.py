"""This module builds an HTTP client that uses the agency's proxy and certificate authorities."""

import os
import ssl
from urllib.request import getproxies, proxy_bypass

import httpx

from busbridge.errors import InputError
from busbridge.settings.feed import FeedSettings

_UNUSABLE_PROXY = (ImportError, ValueError, httpx.InvalidURL)
"""The first is for SOCKS, which needs a package of its own."""


def open_client(url: httpx.URL, settings: FeedSettings) -> httpx.Client:
    verify, timeout = _authorities(settings), settings.timeout_s
    if settings.proxy is not None:
        name, proxy = "feed.proxy", settings.proxy.get_secret_value().strip()
    else:
        try:
            return httpx.Client(verify=verify, timeout=timeout)
        except _UNUSABLE_PROXY:
            # httpx sets up every proxy in the environment, even one that this URL would not use.
            name, proxy = _proxy_for(url)
    try:
        address = proxy if "://" in proxy else f"http://{proxy}"
        return httpx.Client(verify=verify, timeout=timeout, trust_env=False, proxy=address if proxy else None)
    except _UNUSABLE_PROXY:
        # Without its value, which may hold a password.
        cause = (
            "must be an http or https proxy (socks5 needs the package socksio); an empty feed.proxy uses none"
        )
        raise InputError("proxy", f"{name} {cause}") from None


def _proxy_for(url: httpx.URL) -> tuple[str, str]:
    proxies = getproxies()
    scheme = url.scheme if url.scheme in proxies else "all"
    return f"{scheme.upper()}_PROXY", "" if proxy_bypass(url.host) else proxies.get(scheme, "")


def _authorities(settings: FeedSettings) -> ssl.SSLContext:
    try:
        if settings.ca_file:
            return ssl.create_default_context(cafile=settings.ca_file)
        return httpx.create_ssl_context()
    except OSError as error:
        name = "feed.ca_file" if settings.ca_file else "SSL_CERT_FILE"
        path = settings.ca_file or os.environ.get(name)
        raise InputError(path, f"{name} is not usable as PEM certificates: {error.strerror}") from error
