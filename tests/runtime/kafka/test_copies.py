from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

from kafka.admin import ConfigResource
from kafka.errors import KafkaError
from structlog.testing import capture_logs

from busbridge.runtime.kafka.topics import OPTIONAL, ensure_topics
from tests.support.broker_apache import ApacheBroker
from tests.support.service import until
from tests.support.topics import Deployment


def test_on_three_brokers_topics_get_three_copies_and_outlast_one(private_broker, tmp_path):
    joining = [ApacheBroker(tmp_path / f"node-{n}", properties=private_broker.joined_as(n)) for n in (2, 3)]
    deployment = Deployment(private_broker.start())
    topics = deployment.topics
    with ExitStack() as stack, ThreadPoolExecutor() as pool:
        for broker in joining:
            stack.callback(broker.kill)
        list(pool.map(ApacheBroker.start, joining))
        with deployment.admin() as admin:
            until(lambda: len(admin.describe_cluster()["brokers"]) == 3)
        admin = stack.enter_context(deployment.admin())  # a client knows the brokers of when it connected
        admin.create_topics({topics.dead_letters: {"replication_factor": 1}}, wait_for_metadata=True)

        def warned_of():
            with capture_logs() as said:
                ensure_topics(admin, deployment.settings)
            return [line["topic"] for line in said if line["event"] == "topic_has_one_copy"]

        def copies():
            made = [name for role, name in topics if role not in ("dead_letters", *OPTIONAL)]
            described = admin.describe_topics(made)
            return [
                len(topic["partitions"][0]["replica_nodes"]) for topic in described if topic["partitions"]
            ]

        def least_in_sync():
            with suppress(KafkaError, KeyError):
                described = admin.describe_configs([ConfigResource("topic", topics.plans)])["topic"]
                return described[topics.plans]["min.insync.replicas"]["value"]

        # Each broker learns of a new topic in its own time, and any of them may be asked.
        assert until(warned_of) == [topics.dead_letters]
        until(lambda: copies() == [3] * 6)
        assert until(least_in_sync) == "2"

        joining[0].stop()
        for role in ("alerts", "state", "plans"):
            deployment.put(b"written", role=role, key=b"key")
            assert [record.value for record in deployment.records(role)] == [b"written"]
