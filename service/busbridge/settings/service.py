"""This module defines the settings of the running service."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, SecretStr, model_validator

from busbridge.settings.base import FilePath, Section


def split_address(address: str) -> tuple[str, int]:
    host, _, port = address.strip().rpartition(":")
    if not (host and port.isdecimal() and int(port) < 65536) or "/" in host:
        raise ValueError("write it as HOST:PORT")
    return host.strip("[]"), int(port)


def _address(address: str) -> str:
    split_address(address)
    return address


def _addresses(addresses: str) -> str:
    return ",".join(_address(address.strip()) for address in addresses.split(","))


YEARS = range(2000, 3000)


def plausible(moment: datetime) -> datetime:
    """A bare year would be read as seconds since 1970, and a time near year 1 or 9999 overflows in a zone."""
    if moment.year not in YEARS:
        raise ValueError("give an ISO time such as 2024-06-22T12:00:00-04:00, in the years 2000 to 2999")
    return moment


KafkaName = Annotated[str, Field(pattern=r"^[A-Za-z0-9._-]{1,180}$")]


class Topics(Section):
    """These are the names of the Kafka topics."""

    alerts: KafkaName = "gtfs-rt.alerts"
    """GTFS-realtime snapshots, keyed by network id."""
    vehicles: KafkaName = "gtfs-rt.vehicles"
    """GTFS-realtime vehicle positions, keyed likewise. The service works without this topic."""
    plans: KafkaName = "busbridge.plans"
    """The latest plan of each incident. Compacted."""
    reviews: KafkaName = "busbridge.reviews"
    """Alerts that a person should decide. Compacted."""
    status: KafkaName = "busbridge.status"
    """How each network is doing. Compacted."""
    commands: KafkaName = "busbridge.commands"
    """Dispatchers' commands. Instances share the networks by this topic's partitions."""
    rider_alerts: KafkaName = "busbridge.rider-alerts"
    """GTFS-realtime alerts with the advice for riders, by network. Compacted. Plans go on without it."""
    trip_updates: KafkaName = "busbridge.trip-updates"
    """GTFS-realtime trip updates that cut the trains and add the buses, likewise."""
    state: KafkaName = "busbridge.state"
    """What each network's owner knows, for the next owner and the boards. Compacted."""
    dead_letters: KafkaName = "busbridge.dead-letters"
    """Records that could not be read."""

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        names = list(self.model_dump().values())
        if len(set(names)) < len(names):
            raise ValueError("each topic needs a name of its own")
        return self


class TlsSettings(Section):
    """These settings say how the connection to Kafka is encrypted."""

    enabled: bool = False
    """Connect with TLS. Naming a `ca_file` or a `cert_file` also turns it on."""
    ca_file: FilePath | None = None
    """The authorities to trust, in PEM. Unset: the system's."""
    cert_file: FilePath | None = None
    """The client's certificate, in PEM, for brokers that ask for one."""
    key_file: FilePath | None = None
    """The client's private key, if `cert_file` does not hold it."""
    key_password: SecretStr | None = None
    """Unlocks the private key. Give it in the environment."""


class SaslSettings(Section):
    """These settings say how to sign in to Kafka."""

    mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] | None = None
    """Unset: no SASL."""
    username: str | None = None
    """The name to log in with."""
    password: SecretStr | None = None
    """Give it in the environment, or use `password_file`."""
    password_file: FilePath | None = None
    """A file that holds the password. It is read again at each reconnection."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given = (self.mechanism, self.username, self.password or self.password_file)
        if any(given) and not all(given):
            raise ValueError("needs a mechanism, a username, and a password or password_file")
        return self


class KafkaSettings(Section):
    """These settings say how to reach Kafka, and how instances share the networks."""

    servers: Annotated[str, AfterValidator(_addresses)] | None = None
    """Brokers as `HOST:PORT`, with commas between. Unset: the service runs standalone."""
    group: KafkaName = "busbridge"
    """The consumer group of one deployment."""
    session_timeout_s: float = Field(default=10, ge=1, le=300)
    """How long a dead instance keeps its networks. Brokers refuse less than 6 unless set otherwise."""
    fencing: Literal["auto", "required", "off"] = "auto"
    """Shut out a former owner with transactions. `auto` warns and goes on where the broker offers none."""
    create_topics: bool = True
    """Create the topics that are missing."""
    partitions: int = Field(default=6, ge=1, le=1000)
    """Of a commands topic that the service creates: the most instances that can share the networks."""
    replication_factor: int | None = Field(default=None, ge=1)
    """Of topics that the service creates. Unset: a copy on each broker, up to three."""
    require_key: bool = False
    """With one network, refuse records whose key is not its id. Unset, a snapshot is judged by its ids."""
    max_record_bytes: int = Field(default=16 * 2**20, ge=2**20, le=2**26)
    """The largest record that is sent, and that topics which the service creates accept."""
    topics: Topics = Topics()
    tls: TlsSettings = TlsSettings()
    sasl: SaslSettings = SaslSettings()


class ApprovalSettings(Section):
    """These settings say which plans wait for a person's approval."""

    always: bool = False
    """Hold every plan that sends buses until a dispatcher approves it."""
    from_buses: int | None = Field(default=None, ge=1)
    """Hold a plan that sends this many buses or more."""
    text_only: bool = False
    """Hold a plan whose closure was read from an alert's text alone."""
    go_ahead_min: float | None = Field(default=None, gt=0, le=10_080)
    """A held plan goes out after this long without a decision. Unset: it waits for good."""


class LifecycleSettings(Section):
    """These settings say when incidents are planned, ended and forgotten."""

    plan_ahead_min: float = Field(default=60, ge=0, le=10_080)
    """How long before it begins a planned closure gets its plan."""
    empty_grace_s: float = Field(default=300, ge=0, le=86_400)
    """A feed that is heard to be still empty after this long is believed, and its incidents end."""
    resume_min: float = Field(default=15, ge=0, le=120)
    """An incident or alert that returns within this time takes up its lines, letters, buses and rulings."""
    stale_after_s: float = Field(default=180, gt=0, le=604_800)
    """Silence after which the feed is reported as stale. Silence never ends an incident."""
    time_slack_min: float = Field(default=5, ge=0, le=1440)
    """A closure whose start or end moves by no more than this counts as unchanged."""
    retry_s: float = Field(default=5, gt=0, le=300)
    """The wait before an incident that failed is planned again. It doubles each time, up to 5 minutes."""
    retention_min: float = Field(default=1440, ge=0, le=525_600)
    """How long ended plans, their incidents' records and withdrawn reviews are kept."""
    command_ttl_min: float = Field(default=60, gt=0, le=525_600)
    """A command that reaches the network's owner later than this is refused."""
    approval: ApprovalSettings = ApprovalSettings()


class ServiceSettings(Section):
    """These settings say where the service listens, keeps its state and logs."""

    http: Annotated[str, AfterValidator(_address)] = "127.0.0.1:8080"
    """Where the board, the API, the metrics and the probes are served. Port 0 picks a free one."""
    public_http: Annotated[str, AfterValidator(_address)] | None = None
    """A second address, with only the stations' pages and the riders' feeds, which need no token there."""
    state_dir: FilePath | None = None
    """Where a standalone service keeps its store. Unset: the user's state folder."""
    clock_start: Annotated[datetime, AfterValidator(plausible)] | None = None
    """To play saved captures: start the clock here (without a zone, the network's). Unset: the wall clock."""
    reload_interval_s: float = Field(default=10, gt=0, le=86_400)
    """How often the timetable, demand, road and fleet files are checked for changes."""
    drain_s: float = Field(default=5, ge=0, le=3600)
    """On SIGTERM, how long a solve in progress may take to finish before it is cancelled."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """The least that is logged."""
    log_format: Literal["auto", "json", "text"] = "auto"
    """`auto` is text on a terminal and JSON lines elsewhere."""
    lifecycle: LifecycleSettings = LifecycleSettings()
