"""An invented agency's web server, on loopback."""

import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)


class Agency:
    """Gives its `replies` in turn and then repeats the last. It answers 304 to a matching condition."""

    def __init__(self, *replies, tls=None):
        self.replies = list(replies)
        self.requests = []
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.agency = self
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"http{'s' if tls else ''}://127.0.0.1:{self._server.server_port}/alerts"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        agency = self.server.agency
        reply = agency.replies.pop(0) if len(agency.replies) > 1 else agency.replies[0]
        agency.requests.append(self)
        for condition, mark in (("If-None-Match", "ETag"), ("If-Modified-Since", "Last-Modified")):
            if mark in reply.headers and self.headers[condition] == reply.headers[mark]:
                reply = Reply(status=304)
        self.status = reply.status
        self.send_response(reply.status)
        for name, value in ({"Content-Length": len(reply.body)} | reply.headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(reply.body)

    def log_message(self, *_):
        pass
