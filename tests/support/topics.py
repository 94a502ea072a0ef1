"""One deployment's topics, as a producer and a reader outside the service see them."""

from kafka import KafkaAdminClient, KafkaProducer, TopicPartition

from busbridge.messages.plan.model import Plan
from busbridge.runtime.kafka.clients import close_consumer, open_consumer
from busbridge.runtime.kafka.reading import read_all, read_last
from busbridge.runtime.kafka.topics import ensure_topics
from busbridge.settings.service import KafkaSettings, Topics
from tests.support import feeds
from tests.support.broker import unique
from tests.support.plan_log import check_plan_log
from tests.support.service import until


class Deployment:
    def __init__(self, broker):
        self.group = unique("group")
        self.topics = Topics(**{role: f"{self.group}.{role}" for role in Topics.model_fields})
        self.settings = KafkaSettings(servers=broker.address, group=self.group, topics=self.topics)
        self.flags = {
            "kafka.servers": broker.address,
            "kafka.group": self.group,
            "kafka.topics": self.topics.model_dump(),
            "kafka.fencing": "required",
            "kafka.session_timeout_s": 60,
        }
        # For an instance that is to be killed. On a busy machine it may lose its network for a while.
        self.mortal_flags = self.flags | {"kafka.session_timeout_s": 3 if broker.kind == "apache" else 6}

    def admin(self):
        return KafkaAdminClient(bootstrap_servers=self.settings.servers)

    def create(self, **partitions):
        """Those named get that many partitions and the broker's defaults; the rest are as the service's."""
        with self.admin() as admin:
            for role, count in partitions.items():
                admin.create_topics(
                    {getattr(self.topics, role): {"num_partitions": count}}, wait_for_metadata=True
                )
            ensure_topics(admin, self.settings)
        return self

    def put(self, *values, role="alerts", key=None, partition=None):
        options = {"enable_idempotence": False, "acks": "all", "max_request_size": 2**24}
        with KafkaProducer(bootstrap_servers=self.settings.servers, **options) as producer:
            for value in values:
                producer.send(getattr(self.topics, role), value, key, partition=partition).get(60)

    def announce(self, *alerts, timestamp=None, **where):
        self.put(feeds.feed(*alerts, timestamp=timestamp), **where)

    def records(self, role, isolation_level="read_uncommitted"):
        consumer = open_consumer(self.settings, isolation_level=isolation_level)
        try:
            return list(read_all(consumer, [getattr(self.topics, role)]))
        finally:
            close_consumer(consumer)

    def has_records(self, role):
        """For a topic that the service creates only when it first has something to send."""
        with self.admin() as admin:
            return getattr(self.topics, role) in admin.list_topics() and self.records(role)

    def stored(self, network_id="default"):
        """The network's last state, packed."""
        consumer = open_consumer(self.settings)
        try:
            return read_last(consumer, TopicPartition(self.topics.state, 0), network_id.encode())
        finally:
            close_consumer(consumer)

    def plans(self, **how):
        """Every plan so far, checked for rising revisions and for buses in two plans."""
        records = self.records("plans", **how)
        log = [
            (record.key.decode(), record.value and Plan.model_validate_json(record.value))
            for record in records
        ]
        for network_id in {name.rpartition("-")[0] for name, _ in log}:
            check_plan_log(entry for entry in log if entry[0].rpartition("-")[0] == network_id)
        return [plan for _, plan in log if plan]

    def active(self, **how):
        latest = {plan.incident_id: plan for plan in self.plans(**how)}
        return [plan for plan in latest.values() if plan.status == "active"]

    def settled(self, **closed):
        """Waits until committed readers see just these final plans: the stations closed, by alert id."""

        def seen():
            plans = self.active(isolation_level="read_committed")
            found = {plan.alert_ids[0]: "".join(sorted(plan.closures[0].stations)) for plan in plans}
            return found == closed and not any(plan.provisional for plan in plans)

        until(seen)
        return self.active()

    def uncommitted(self, network_id="default"):
        """Records of the alerts topic that the network's owner has yet to commit."""
        with self.admin() as admin:
            group = f"{self.group}.{network_id}"
            offsets = admin.list_group_offsets({group: None})[group]
        ends = {TopicPartition(r.topic, r.partition): r.offset + 1 for r in self.records("alerts")}
        return sum(end - (offsets[at].offset if at in offsets else 0) for at, end in ends.items())
