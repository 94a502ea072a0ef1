import pytest
from fastapi.testclient import TestClient

from tests.support import gtfs
from tests.support.fake_board import TOKEN, FakeSource, board_app, record, review
from tests.support.invented_plan import ZONE, invented_plan


@pytest.fixture(scope="session")
def network(tmp_path_factory):
    lines = [gtfs.Line("R", "A B C D E F G", headway_min=60), gtfs.Line("S", "P Q T", headway_min=60)]
    return gtfs.network(tmp_path_factory.mktemp("gtfs"), lines, timezone=ZONE)


@pytest.fixture
def source(network):
    plan = invented_plan()
    return FakeSource(network, plans=[plan], reviews=[review()], records=[record(plan)])


@pytest.fixture
def client(source):
    return TestClient(board_app(source, token=TOKEN))
