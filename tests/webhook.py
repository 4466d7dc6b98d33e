"""A webhook on loopback that keeps what it is sent."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

SECRET = "s3cret-token"


class Webhook(HTTPServer):
    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"http://127.0.0.1:{self.server_port}/hooks/{SECRET}"
        self.status = 200
        self.bodies = []

    @property
    def variables(self):
        """An environment that names this as both kinds of destination."""
        return {
            "GRIDHEALTH_WEBHOOK_URL": self.url,
            "GRIDHEALTH_NOTIFY_URLS": self.url.replace("http:", "json:"),
            "no_proxy": "127.0.0.1",
        }

    def take(self):
        """The kind and subject of each event accepted since the last call."""
        bodies, self.bodies = self.bodies, []
        return [(event["kind"], event["subject"]) for body in bodies for event in body["events"]]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.server.status < 300:
            self.server.bodies.append(body)
        self._answer(self.server.status)

    def do_GET(self):
        self._answer(200)  # A login page, where a redirect leads.

    def _answer(self, status):
        self.send_response(status)
        self.send_header("Location", "/login")
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def listening(tls=None):
    with Webhook(tls) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
