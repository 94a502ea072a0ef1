import socket

import pytest

from busbridge.errors import InputError
from busbridge.settings.root import load_settings
from tests.support.command import run

pytestmark = pytest.mark.slow


def test_a_port_in_use_is_one_clear_line(timetable):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        done = run("serve", "--gtfs", timetable, "--http", address)
    assert done.returncode == 2
    assert done.stderr == f"busbridge: --http: cannot listen on {address}: Address already in use\n"


def test_a_missing_timetable_is_one_clear_line(tmp_path):
    done = run("serve", "--gtfs", tmp_path / "gone.zip", "--http", "127.0.0.1:0")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "gone.zip" in done.stderr


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("service.http", "8080"),
        ("service.http", "127.0.0.1:99999"),
        ("service.clock_start", "noon"),
        ("service.clock_start", "2024"),
        ("kafka.servers", "kafka://127.0.0.1:9092"),
        ("kafka.servers", "127.0.0.1:9092,"),
        ("kafka.sasl.mechanism", "PLAIN"),
        ("kafka.topics.plans", "gtfs-rt.alerts"),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(InputError, match=".".join(name.split(".")[:2])):
        load_settings(None, {name: value})


def test_http_is_on_loopback_unless_asked():
    assert load_settings().service.http.startswith("127.0.0.1:")
