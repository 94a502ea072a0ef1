"""`python -m tests.support.crashing serve`: the service, which signals itself at an exact moment.

CRASH_AT is "CALL STATUS [SIGNAL]": just before the first such call after a plan of that status is sent.
"""

import os
import signal

from kafka import KafkaProducer

from busbridge.cli.app import main
from busbridge.planning import rounds
from busbridge.runtime.kafka.inbox import KafkaInbox
from busbridge.runtime.kafka.store import KafkaStore

CALLS = {
    "solve": (rounds, "final_shares"),
    "transaction": (KafkaProducer, "commit_transaction"),
    "offsets": (KafkaInbox, "acknowledge"),
}


def arm(call, status, signal_name="SIGKILL"):
    write, method = KafkaStore.write, getattr(*CALLS[call])

    def signalled(*arguments):
        os.kill(os.getpid(), signal.Signals[signal_name])
        return method(*arguments)

    def watched(store, state, network_status):
        plans = [message.body for message in state.outbox if message.topic == "plans"] if state else []
        if any(plan.status == status for plan in plans):
            setattr(*CALLS[call], signalled)
        write(store, state, network_status)

    KafkaStore.write = watched


if __name__ == "__main__":
    arm(*os.environ["CRASH_AT"].split())
    main()
