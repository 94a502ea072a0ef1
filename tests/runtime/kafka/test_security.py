"""TLS and SASL, on Apache Kafka."""

import pytest
import trustme
from kafka.errors import KafkaError

from busbridge.errors import InputError
from busbridge.runtime.kafka.clients import open_admin
from busbridge.runtime.kafka.config import client_options
from busbridge.settings.service import KafkaSettings
from tests.support.service import EAST, Process, until
from tests.support.topics import Deployment


def login(broker, protocol, mechanism):
    flags = {"kafka.servers": broker.addresses[protocol]}
    if protocol.endswith("SSL"):
        flags["kafka.tls.ca_file"] = broker.ca_file
    if mechanism is None:
        return flags | {
            "kafka.tls.cert_file": broker.client_cert_file,
            "kafka.tls.key_file": broker.client_key_file,
        }
    return flags | {"kafka.sasl.mechanism": mechanism, "kafka.sasl.username": broker.username}


@pytest.mark.parametrize(
    ("protocol", "mechanism"),
    [
        ("SSL", None),
        ("SASL_SSL", "PLAIN"),
        ("SASL_SSL", "SCRAM-SHA-512"),
        ("SASL_PLAINTEXT", "SCRAM-SHA-256"),
    ],
)
def test_an_alert_becomes_a_plan(start, secure_broker, tmp_path, protocol, mechanism):
    deployment, flags = Deployment(secure_broker).create(), login(secure_broker, protocol, mechanism)
    if mechanism:
        flags["kafka.sasl.password_file"] = tmp_path / "password"
        (tmp_path / "password").write_text(secure_broker.password + "\n")
    deployment.announce(EAST)
    start(deployment.flags | flags)
    assert deployment.settled(east="BCDE")[0].assignments


@pytest.mark.parametrize(("suffix", "sign"), [("", "plan_published"), ("-wrong", "Authentication")])
def test_secrets_from_the_environment_stay_out_of_the_log(start, secure_broker, suffix, sign):
    deployment = Deployment(secure_broker).create()
    secrets = {"kafka.sasl.password": secure_broker.password + suffix, "service.log_level": "debug"}
    service = start(deployment.flags | login(secure_broker, "SASL_SSL", "PLAIN") | secrets, Process)
    deployment.announce(EAST)
    until(lambda: sign in service.log_file.read_text())
    assert secure_broker.password not in service.log_file.read_text()
    assert service.flags["board.token"] not in service.log_file.read_text()


def test_a_broker_signed_by_another_authority_is_not_trusted(secure_broker, tmp_path, caplog):
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.pem")
    settings = KafkaSettings(servers=secure_broker.addresses["SSL"], tls={"ca_file": tmp_path / "other.pem"})
    with pytest.raises(KafkaError):
        open_admin(settings)
    assert "certificate verify failed" in caplog.text


@pytest.mark.parametrize("name", ["ca_file", "cert_file"])
def test_a_file_that_is_no_certificate_is_named(tmp_path, name):
    (tmp_path / "notes.txt").write_text("no PEM here")
    with pytest.raises(InputError, match=r"notes\.txt"):
        client_options(KafkaSettings(servers="127.0.0.1:1", tls={name: tmp_path / "notes.txt"}))
