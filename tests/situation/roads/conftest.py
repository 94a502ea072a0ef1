import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit

import pytest

from tests.support import gtfs


class TableService(BaseHTTPRequestHandler):
    """OSRM's table service, from its HTTP API. Eastwards takes a minute for each 0.001°; westwards, two."""

    def do_GET(self):
        self.server.requests.append(self.path)
        self.server.may_answer.wait()
        status, body = self.server.canned or (200, json.dumps(self.table()))
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body.encode())

    def table(self):
        url = urlsplit(self.path)
        *_, service, version, _profile, coordinates = unquote(url.path).split("/")
        assert (service, version) == ("table", "v1")
        longitudes = [float(pair.split(",")[0]) for pair in coordinates.split(";")]
        sources, destinations = (
            [longitudes[int(k)] for k in parse_qs(url.query)[name][0].split(";")]
            for name in ("sources", "destinations")
        )
        edge = self.server.east_edge
        starts, ends = ([min(lon, edge) for lon in asked] for asked in (sources, destinations))
        return {
            "code": "Ok",
            "durations": [[60_000 * max(b - a, 2 * (a - b)) for b in ends] for a in starts],
            "sources": list(map(self.waypoint, sources)),
            "destinations": list(map(self.waypoint, destinations)),
        }

    def waypoint(self, lon):
        """A place beyond the map is moved to its edge."""
        road = min(lon, self.server.east_edge)
        fields = {"distance": 85_000 * (lon - road), "location": [road, 40]}
        return {name: fields[name] for name in self.server.told}

    def log_message(self, *_):
        pass


@pytest.fixture
def osrm():
    with ThreadingHTTPServer(("127.0.0.1", 0), TableService) as server:
        server.requests, server.canned, server.may_answer = [], None, threading.Event()
        server.east_edge, server.told = 180, ("distance", "location")
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.handle_error = lambda *_: None  # The client hangs up when it has waited long enough.
        server.may_answer.set()
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.may_answer.set()
        server.shutdown()


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """A to G, eastwards, 0.012° apart."""
    return gtfs.network(tmp_path_factory.mktemp("gtfs"))
