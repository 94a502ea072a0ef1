import pytest
from fastapi.testclient import TestClient

from busbridge.errors import InputError
from tests.support.fake_board import READ_TOKEN, TOKEN, board_app

COMMANDS = "/api/v1/networks/metro/commands"
COMMAND = {"action": {"kind": "set_buses", "buses": 9}}


def bearing(token):
    return {"Authorization": f"Bearer {token}".encode("latin-1")}


def reading_paths(client):
    """Every path that the API documents for reading, so that a new one cannot be left open."""
    names = {"network_id": "metro", "incident_id": "metro-1", "format": "csv"}
    documented = client.app.openapi()["paths"]
    paths = [path.format(**names) for path, methods in documented.items() if "get" in methods]
    return [f"{path}?route_id=R&first=B&last=D" for path in ["/", "/board/live", *paths]]


def test_commands_are_off_until_a_token_is_set(source):
    client = TestClient(board_app(source))
    assert client.post(COMMANDS, json=COMMAND, headers=bearing(TOKEN)).status_code == 403
    assert source.commands == []
    page = client.get("/board/live").text
    assert "Commands are off" in page
    assert "End incident" not in page


@pytest.mark.parametrize("token", ["", TOKEN[:-1], TOKEN + "x", READ_TOKEN, "señal"])
def test_only_the_dispatchers_token_gives_commands(source, token):
    client = TestClient(board_app(source, token=TOKEN, read_token=READ_TOKEN))
    assert client.post(f"{COMMANDS}?token={TOKEN}", json=COMMAND, headers=bearing(token)).status_code == 401
    assert source.commands == []


def test_a_read_token_closes_the_page_the_api_and_the_exports(source):
    client = TestClient(board_app(source, token=TOKEN, read_token=READ_TOKEN))
    for path in reading_paths(client):
        refused = client.get(path, headers=bearing("wrong"))
        assert refused.status_code == client.get(path).status_code == 401, path
        assert "Station B" not in refused.text
        assert [client.get(path, headers=bearing(t)).status_code for t in (READ_TOKEN, TOKEN)] == [200, 200]


def test_without_a_read_token_anyone_may_read(client):
    assert {client.get(path).status_code for path in reading_paths(client)} == {200}


def test_a_token_may_come_from_a_file_as_an_editor_saves_it(source, tmp_path):
    (tmp_path / "token").write_text(f"{TOKEN}\r\n", encoding="utf-8-sig")
    client = TestClient(board_app(source, token_file=tmp_path / "token"))
    assert client.post(COMMANDS, json=COMMAND, headers=bearing(TOKEN)).status_code == 202


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"read_token": ""}, "board.read_token: a token is one word"),
        ({"token": "hush hush"}, "board.token: a token is one word"),
        ({"token": "hush", "token_file": "token"}, "not both"),
        ({"token_file": "no-such-file"}, "no-such-file"),
    ],
)
def test_a_token_that_cannot_work_stops_the_start_without_being_shown(source, settings, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        board_app(source, **settings)
    assert "hush" not in str(refusal.value)
