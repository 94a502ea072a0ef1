import shutil
from pathlib import Path

import pytest

from busbridge.cli.commands import serve
from busbridge.errors import InputError
from busbridge.runtime.owning.timetable import FetchedTimetable
from busbridge.settings.root import load_settings
from tests.support import gtfs
from tests.support.agency import Agency, Reply
from tests.support.service import until


def published(folder, stations):
    written = gtfs.write_gtfs(folder / stations, [gtfs.Line("R", stations, headway_min=30)])
    return Reply(
        Path(shutil.make_archive(folder / stations, "zip", written)).read_bytes(), headers={"ETag": stations}
    )


def test_the_service_fetches_refreshes_and_keeps_the_last_good_timetable(start, tmp_path):
    def stations():
        return len(service.get("networks/default/routes")["routes"][0]["stations"])

    with Agency(published(tmp_path, "A B C")) as agency:
        flags = {"gtfs": None, "feed.gtfs_url": agency.url, "timetable.cache_dir": tmp_path / "cache"}
        flags |= {"feed.gtfs_interval_s": 0.1, "service.reload_interval_s": 0.05}
        service = start(flags).wait_ready()
        assert stations() == 3
        until(lambda: getattr(agency.requests[-1], "status", None) == 304)
        agency.replies = [published(tmp_path, "A B C D")]
        until(lambda: stations() == 4)
        agency.replies = [Reply(b"<html>Sorry</html>")]
        until(lambda: agency.url in service.faults() and service.metric("inputs_refused"))
        service.stop()
        service = start(flags).wait_ready()
        assert stations() == 4


def test_with_no_copy_a_failure_stops_the_start_and_the_key_stays_with_its_server(tmp_path):
    with Agency(Reply(status=404)) as agency, Agency(Reply()) as other:
        for feed in (agency, other):
            flags = {"feed.source": feed.url, "feed.api_key": "hush", "timetable.cache_dir": tmp_path}
            with pytest.raises(InputError, match=f"^{agency.url}: HTTP 404"):
                FetchedTimetable(f"{agency.url}?key=hush", load_settings(None, flags))
    assert [request.headers["x-api-key"] for request in agency.requests] == ["hush", None]


def test_the_flag_takes_a_url_and_a_file_beats_the_url_in_the_settings(monkeypatch, tmp_path):
    seen = []
    monkeypatch.setattr(serve, "run", lambda settings, _: seen.append(settings))
    monkeypatch.setattr(serve, "configure_logs", lambda _: None)
    monkeypatch.setattr(serve, "stop_on_signal", lambda: None)
    monkeypatch.setenv("BUSBRIDGE_FEED__GTFS_URL", "https://agency.example/old.zip")
    serve.serve(gtfs="https://agency.example/gtfs.zip")
    serve.serve(gtfs=str(tmp_path))
    assert [(s.gtfs, s.feed.gtfs_url) for s in seen] == [
        (None, "https://agency.example/gtfs.zip"),
        (tmp_path, None),
    ]
