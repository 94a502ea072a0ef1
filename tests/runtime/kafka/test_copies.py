from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from kafka.admin import ConfigResource
from structlog.testing import capture_logs

from busbridge.runtime.kafka.topics import ensure_topics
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
        with capture_logs() as said:
            ensure_topics(admin, deployment.settings)
        assert [line["topic"] for line in said if line["event"] == "topic_has_one_copy"] == [
            topics.dead_letters
        ]

        made = [name for _, name in topics if name != topics.dead_letters]
        partitions = [each for topic in admin.describe_topics(made) for each in topic["partitions"]]
        assert {len(each["replica_nodes"]) for each in partitions} == {3}
        described = admin.describe_configs([ConfigResource("topic", topics.plans)])["topic"]
        assert described[topics.plans]["min.insync.replicas"]["value"] == "2"

        joining[0].stop()
        for role in ("alerts", "state", "plans"):
            deployment.put(b"written", role=role, key=b"key")
            assert [record.value for record in deployment.records(role)] == [b"written"]
