"""This module turns the settings into kafka-python's options."""

import ssl
from typing import Any

from busbridge.errors import InputError
from busbridge.files.text import read_text
from busbridge.settings.service import KafkaSettings, SaslSettings, TlsSettings


def client_options(settings: KafkaSettings) -> dict[str, Any]:
    """What a consumer, a producer and an admin client all take. It holds secrets: never log it."""
    if settings.servers is None:
        raise InputError("--kafka", "name a broker as HOST:PORT")
    options: dict[str, Any] = {
        "bootstrap_servers": settings.servers.split(","),
        "client_id": "busbridge",
        "bootstrap_timeout_ms": 5000,
        "reconnect_backoff_max_ms": 2000,
    }
    tls, sasl = settings.tls, settings.sasl
    encrypted = bool(tls.enabled or tls.ca_file or tls.cert_file)
    if encrypted:
        options["ssl_context"] = _tls_context(tls)
    if sasl.mechanism:
        options["sasl_mechanism"] = sasl.mechanism
        options["sasl_plain_username"] = sasl.username
        options["sasl_plain_password"] = _password(sasl)
    options["security_protocol"] = ("SASL_" if sasl.mechanism else "") + ("SSL" if encrypted else "PLAINTEXT")
    return options


def _tls_context(tls: TlsSettings) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=tls.ca_file)
    except OSError as error:
        raise InputError(tls.ca_file, f"not usable as PEM certificates: {error.strerror}") from error
    if tls.cert_file:
        # Without a password OpenSSL would wait for one at the terminal.
        password = tls.key_password.get_secret_value() if tls.key_password else ""
        try:
            context.load_cert_chain(tls.cert_file, tls.key_file, password)
        except OSError as error:
            raise InputError(tls.cert_file, f"not usable with its key: {error.strerror}") from error
    return context


def _password(sasl: SaslSettings) -> str:
    if sasl.password_file:
        return read_text(sasl.password_file).rstrip("\r\n")
    return sasl.password.get_secret_value() if sasl.password else ""
