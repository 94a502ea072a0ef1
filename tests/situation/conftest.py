import pytest

from tests.support import gtfs
from tests.support.gtfs import Line


@pytest.fixture(scope="module")
def network_of(tmp_path_factory):
    return lambda *lines, **options: gtfs.network(tmp_path_factory.mktemp("gtfs"), lines, **options)


@pytest.fixture(scope="module")
def line(network_of):
    """A to G, about 1 km and 2 minutes apart, with a train every 10 minutes from 05:00 to 23:00."""
    return network_of(Line("R", "A B C D E F G"))


@pytest.fixture(scope="module")
def fork(network_of):
    return network_of(Line("R", "A B C D E F"), Line("R", "A B C X Y Z"))
