import gzip
import json

import pytest

from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.alerts.polling.captures import capture_files, restamped
from busbridge.errors import InputError
from tests.support.feeds import alert, feed, feed_json, feed_message

ALERT = alert(stops="C D", header="Sin servicio en Chamartín", start=1_600_000_000)
OLD = {"timestamp": 1_600_000_000}
FORMS = {
    "binary": feed(ALERT, **OLD),
    "gzip": gzip.compress(feed(ALERT, **OLD)),
    "json": json.dumps(feed_json(ALERT, **OLD)).encode(),
    "utf-16 json": json.dumps(feed_json(ALERT, **OLD), ensure_ascii=False).encode("utf-16"),
    "text": str(feed_message(ALERT, **OLD)).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_restamping_changes_the_time_and_nothing_else(form):
    snapshot = decode_snapshot(restamped(FORMS[form], 1_800_000_000), form)
    assert snapshot.timestamp.timestamp() == 1_800_000_000
    assert snapshot.alerts == decode_snapshot(FORMS["binary"], "original").alerts


def test_a_folder_is_played_in_the_order_a_person_would_count(tmp_path):
    with pytest.raises(InputError, match="no captures"):
        capture_files([tmp_path])
    for name in ("10.pb", "2.pb", "1.pb", ".DS_Store"):
        (tmp_path / name).touch()
    files = capture_files([tmp_path / "2.pb", tmp_path])
    assert [file.name for file in files] == ["2.pb", "1.pb", "2.pb", "10.pb"]
