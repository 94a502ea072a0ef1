"""What lessons spare the desk: python -m tests.benchmarks.lessons [--splits 4] [--agency NAME]

Half of each agency's labelled alerts are taught, and the other half is read with and without the lessons.
The rules were written with these agencies in view and leave few reviews, so the same is done with the words
that say what trains do ("suspended", "delays") enciphered. That stands for an agency whose wording is new.
"""

import argparse
import codecs
import json
import random
import re
from collections import Counter
from dataclasses import replace

from busbridge.alerts.closures.declared import closure_between
from busbridge.alerts.closures.model import Closure
from busbridge.alerts.decoding.decode import read_snapshot
from busbridge.alerts.lessons.model import Lesson, as_json
from busbridge.alerts.lessons.reader import TaughtReader
from busbridge.alerts.reading.languages.lexicon import lexicons
from busbridge.alerts.reading.profiles import find_profile
from busbridge.alerts.reading.text.statement import OUTAGES
from busbridge.alerts.reading.text.tokens import tokens
from busbridge.errors import InputError
from busbridge.files.characters import folded
from busbridge.railway.gtfs.load import load_network
from busbridge.settings.alerts import Profile
from tests.support.shared import SHARED

TELLING = {*OUTAGES, "buses", "lesser", "all_clear", "halted", "suspect", "beside_trains", "vehicles"}


def labelled(folder):
    """Each scored label, with a snapshot of its alert alone."""
    labels = [label for file in sorted(folder.glob("labels*.json")) for label in json.loads(file.read_text())]
    snapshots = {name: read_snapshot(folder / name) for name in {label["file"] for label in labels}}
    for label in (label for label in labels if label["scored"]):
        snapshot = snapshots[label["file"]]
        alert = next(alert for alert in snapshot.alerts if alert.id == label["alert_id"])
        yield label, replace(snapshot, alerts=(alert,))


def disguised(snapshot):
    (alert,) = snapshot.alerts
    words = [token.word for token in tokens(f"{alert.header} {alert.description}")]
    lexicon = max(lexicons(Profile()).values(), key=lambda lexicon: sum(map(lexicon.knows, words)))
    found = lexicon.phrasebook.find(words)
    telling = {words[at] for kind in TELLING for span in found.get(kind, ()) for at in span}
    hidden = {
        word for word in telling if lexicon.knows(word) and lexicon.phrasebook.kinds_of(word) <= TELLING
    }

    def word(found):
        return codecs.encode(found[0], "rot13") if folded(found[0]) in hidden else found[0]

    header, description = (re.sub(r"\b[^\W\d]+\b", word, text) for text in (alert.header, alert.description))
    return replace(snapshot, alerts=(alert._replace(header=header, description=description),))


def lesson_of(label, snapshot, network):
    closures = []
    for route_id in label["route_ids"] if label["kind"] != "none" else ():
        try:
            if label["kind"] == "segment_closed":
                closures.append(
                    closure_between(network, route_id, label["stations"][0], label["stations"][-1])
                )
            else:
                closures.append(
                    Closure(kind=label["kind"], route_ids=(route_id,), stations=label["stations"])
                )
        except InputError:
            continue
    is_whole = closures or label["kind"] == "none"
    return [Lesson(alert=as_json(snapshot.alerts[0]), closures=closures)] if is_whole else []


def outcome(label, reading):
    if reading.verdict == "review":
        return "review"
    if label["kind"] == "none" or reading.verdict == "ignored":
        return "right" if (label["kind"] == "none") == (reading.verdict == "ignored") else "error"
    alike = [closure.stations for closure in reading.closures if closure.kind == label["kind"]]
    if label["kind"] == "segment_closed":
        ends = {label["stations"][0], label["stations"][-1]}
        return "right" if any({found[0], found[-1]} == ends for found in alike) else "error"
    same = label["kind"] == "route_closed" or {s for found in alike for s in found} == set(label["stations"])
    return "right" if alike and same else "error"


def half_taught(network, cases, splits):
    tally, profile = Counter(), find_profile("standard", {})
    reader = TaughtReader(network, profile)
    untaught = [outcome(label, reader.read(snapshot)[0]) for label, snapshot in cases]
    for seed in range(splits):
        order = random.Random(seed).sample(range(len(cases)), len(cases))
        taught, rest = order[: len(order) // 2], order[len(order) // 2 :]
        reader.use(lesson for n in taught for lesson in lesson_of(*cases[n], network))
        for n in rest:
            label, snapshot = cases[n]
            (reading,) = reader.read(snapshot)
            after = outcome(label, reading)
            tally.update(read=1, before=untaught[n] == "review", after=after == "review")
            tally["errors"] += after == "error" != untaught[n]
            if untaught[n] == "right" != after or after == "error" != untaught[n]:
                print(f"new {after}: {label['alert_id']}: {reading.reason}")
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--splits", type=int, default=4)
    parser.add_argument("--agency", default="*")
    options = parser.parse_args()
    rows, totals = [], {"as written": Counter(), "disguised": Counter()}
    for folder in sorted(SHARED.glob(f"data/*agencies/{options.agency}")):
        network, cases = load_network(folder / "gtfs.zip"), list(labelled(folder))
        hidden = [(label, disguised(snapshot)) for label, snapshot in cases]
        for text, each in (("as written", cases), ("disguised", hidden)):
            rows.append((folder.name, text, half_taught(network, each, options.splits)))
            totals[text] += rows[-1][2]
    print(
        "| agency | text | alerts read | reviews without lessons | with | new errors |\n" + "| --- " * 6 + "|"
    )
    for name, text, tally in (*rows, *(("all", text, tally) for text, tally in totals.items())):
        counts = " | ".join(str(tally[column]) for column in ("read", "before", "after", "errors"))
        print(f"| {name} | {text} | {counts} |")


if __name__ == "__main__":
    main()
