"""Apache Kafka as one KRaft node, from jars that Maven fetches."""

import hashlib
import re
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import trustme
from cryptography.hazmat.primitives import serialization

from tests.support.broker_process import HOST, START_DEADLINE_S, BrokerProcess, free_port
from tests.support.shared import ROOT

POM = Path(__file__).with_name("broker_pom.xml")
VERSION = re.search(r"kafka_2\.13</artifactId>\s*<version>(.+?)<", POM.read_text())[1]
JAVA = ["java", "-Xmx384m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Djava.net.preferIPv4Stack=true"]
CLUSTER_ID = "busbridge-test-cluster"
SCRAM = ("SCRAM-SHA-256", "SCRAM-SHA-512")

ONE_SMALL_NODE = {
    "process.roles": "broker,controller",
    "node.id": 1,
    "controller.listener.names": "CONTROLLER",
    "inter.broker.listener.name": "PLAINTEXT",
    "offsets.topic.replication.factor": 1,
    "offsets.topic.num.partitions": 1,
    "transaction.state.log.replication.factor": 1,
    "transaction.state.log.min.isr": 1,
    "transaction.state.log.num.partitions": 1,
    "group.initial.rebalance.delay.ms": 0,
    "group.min.session.timeout.ms": 500,
    "transaction.abort.timed.out.transaction.cleanup.interval.ms": 1000,
    "broker.heartbeat.interval.ms": 200,
    "broker.session.timeout.ms": 60_000,  # so that a busy machine's broker is not taken for dead
    "log.cleaner.dedupe.buffer.size": 4_000_000,
    "log.cleaner.backoff.ms": 500,
    "log.index.size.max.bytes": 100_000,
    "num.network.threads": 1,
    "num.io.threads": 2,
    # As on most production clusters, so that a topic which the service forgets to create is missed.
    "auto.create.topics.enable": "false",
}


class KafkaUnavailable(RuntimeError):
    """Says why Apache Kafka cannot run on this machine."""


@cache
def jars():
    """The folder of jars, fetched on first use."""
    if not shutil.which("java"):
        raise KafkaUnavailable("java is not on PATH")
    said = subprocess.run(["java", "-version"], capture_output=True, text=True).stderr
    major = re.search(r'version "(\d+)', said)
    if not major or int(major[1]) < 17:
        raise KafkaUnavailable("Java 17 or later is needed")
    folder = ROOT / ".cache" / f"kafka-{VERSION}-{hashlib.sha256(POM.read_bytes()).hexdigest()[:8]}"
    if not folder.exists():
        _fetch(folder)
    return folder


def _fetch(folder):
    if not shutil.which("mvn"):
        raise KafkaUnavailable("mvn is not on PATH")
    folder.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        goal = ["dependency:copy-dependencies", f"-DoutputDirectory={scratch}/jars"]
        done = subprocess.run(["mvn", "-q", "-B", "-f", POM, *goal], capture_output=True, text=True)
        if done.returncode:
            said = (done.stdout + done.stderr).strip().partition("\n")[0]
            raise KafkaUnavailable(f"Maven could not fetch the jars: {said[:300]}")
        if not folder.exists():  # another test run may have been quicker
            Path(scratch, "jars").rename(folder)


class ApacheBroker(BrokerProcess):
    """With `secure`, it also listens at `addresses[protocol]` for SSL, SASL_SSL and SASL_PLAINTEXT.

    SASL takes `username` and `password` by PLAIN and both SCRAMs. The broker's certificate is signed by
    `ca_file`, and so is `client_cert_file` (with `client_key_file`), which the SSL listener requires.
    Those may do anything. The users `serve` and `relay`, by PLAIN with the same password, need ACLs.
    """

    kind = "apache"
    username = "bridge"
    password = "invented-test-password"

    def __init__(self, folder, secure=False, properties=None):
        super().__init__(folder)
        protocols = ["SSL", "SASL_SSL", "SASL_PLAINTEXT"] if secure else []
        self.addresses = {"PLAINTEXT": self.address} | {name: f"{HOST}:{free_port()}" for name in protocols}
        self.ca_file = self.folder / "ca.pem"
        self.client_cert_file = self.folder / "client.pem"
        self.client_key_file = self.folder / "client.key"
        self._settings_file = self.folder / "server.properties"
        settings = ONE_SMALL_NODE | self._places() | (self._security() if secure else {}) | (properties or {})
        self._voters = settings["controller.quorum.voters"]
        if settings["process.roles"] == "broker":
            settings["listeners"] = settings["advertised.listeners"]
        self._settings_file.write_text("".join(f"{name}={value}\n" for name, value in settings.items()))

    def joined_as(self, node_id):
        """The properties of a further broker in this one's cluster."""
        return {"process.roles": "broker", "node.id": node_id, "controller.quorum.voters": self._voters}

    def command(self):
        java = [*JAVA, "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-cp", f"{jars()}/*"]
        if not (self.folder / "data").exists():
            storage = ["kafka.tools.StorageTool", "format", "-t", CLUSTER_ID, "-c", self._settings_file]
            users = [f"--add-scram={name}=[name={self.username},password={self.password}]" for name in SCRAM]
            subprocess.run(
                [*java, *storage, *users], check=True, stdout=subprocess.DEVNULL, timeout=START_DEADLINE_S
            )
        return [*java, "kafka.Kafka", self._settings_file]

    def _places(self):
        controller = f"{HOST}:{free_port()}"
        listeners = ",".join(f"{name}://{address}" for name, address in self.addresses.items())
        protocols = ",".join(f"{name}:{name}" for name in self.addresses)
        return {
            "log.dirs": (self.folder / "data").as_posix(),
            "controller.quorum.voters": f"1@{controller}",
            "listeners": f"{listeners},CONTROLLER://{controller}",
            "advertised.listeners": listeners,
            "listener.security.protocol.map": f"{protocols},CONTROLLER:PLAINTEXT",
        }

    def _security(self):
        settings = {
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": self._write_certificates().as_posix(),
            "ssl.truststore.type": "PEM",
            "ssl.truststore.location": self.ca_file.as_posix(),
            "listener.name.ssl.ssl.client.auth": "required",
            "sasl.enabled.mechanisms": ",".join(["PLAIN", *SCRAM]),
            "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "super.users": f"User:ANONYMOUS;User:{self.username}",
            "ssl.principal.mapping.rules": f"RULE:^.*$/{self.username}/",
        }
        package = "org.apache.kafka.common.security"
        users = " ".join(f'user_{name}="{self.password}"' for name in (self.username, "serve", "relay"))
        logins = {"plain": f"{package}.plain.PlainLoginModule required {users};"}
        logins |= {name.lower(): f"{package}.scram.ScramLoginModule required;" for name in SCRAM}
        for listener in ("sasl_ssl", "sasl_plaintext"):
            for mechanism, login in logins.items():
                settings[f"listener.name.{listener}.{mechanism}.sasl.jaas.config"] = login
        return settings

    def _write_certificates(self):
        """Returns the broker's key store. Kafka reads keys only as PKCS #8."""
        authority = trustme.CA()
        authority.cert_pem.write_to_path(self.ca_file)
        client = authority.issue_cert("client.example")
        client.cert_chain_pems[0].write_to_path(self.client_cert_file)
        client.private_key_pem.write_to_path(self.client_key_file)
        server = authority.issue_cert(HOST, "localhost")
        key = serialization.load_pem_private_key(server.private_key_pem.bytes(), None).private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        store = self.folder / "server.pem"
        store.write_bytes(key + server.cert_chain_pems[0].bytes())
        return store
