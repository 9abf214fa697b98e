"""Serves the calculator to this machine alone. It reads no path that a request names."""

import sys
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer

from latepower._errors import InputError
from latepower._web.document import Engine, document
from latepower._web.query import LONGEST_QUERY
from latepower._web.worker import Worker

_LOOPBACK = "127.0.0.1"
_ENGINE = Engine("engine.js", permissions="connect-src 'self'")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Server(ThreadingTCPServer):
    daemon_threads = True
    # On Windows this option would let two servers share a port.
    allow_reuse_address = sys.platform != "win32"

    def __init__(self, port: int) -> None:
        """Listen on the port, or on any free one if it is 0."""
        self.page = document(_ENGINE)
        self.worker = Worker()
        try:
            super().__init__((_LOOPBACK, port), _Handler)
        except OSError as error:
            raise InputError(
                f"cannot listen on port {port}: {error.strerror}. Choose another with `port`"
            ) from None
        port = self.server_address[1]
        self.url = f"http://{_LOOPBACK}:{port}/"
        # A browser leaves out port 80.
        endings = (f":{port}", "") if port == 80 else (f":{port}",)
        self.hosts = {name + ending for name in (_LOOPBACK, "localhost") for ending in endings}

    def server_close(self) -> None:
        super().server_close()
        self.worker.stop()


class _Handler(BaseHTTPRequestHandler):
    server: Server
    # The seconds for which a connection may stay silent
    timeout = 10

    def handle(self) -> None:
        # A browser drops its request when the reader leaves the page.
        with suppress(ConnectionError):
            super().handle()

    def do_GET(self) -> None:
        if self._accept("/"):
            self._send(HTTPStatus.OK, self.server.page, "text/html")

    def do_POST(self) -> None:
        if not self._accept("/answer"):
            return
        length = self.headers.get("Content-Length", "")
        if not (length.isascii() and length.isdigit()):
            self._send(HTTPStatus.LENGTH_REQUIRED, "The request must state its length.")
        elif float(length) > LONGEST_QUERY:
            message = f"The inputs are longer than the limit of {LONGEST_QUERY:,} characters."
            self._send(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, message)
        else:
            query = self.rfile.read(int(float(length))).decode(errors="replace")
            self._send(HTTPStatus.OK, self.server.worker.ask(query), "application/json")

    def _accept(self, only_path: str) -> bool:
        """Refuse a request for any other path, and one that comes from another site."""
        host = self.headers.get("Host", "").lower()
        own_origin = f"http://{host}"
        # Another site can point its own name at this machine, but cannot forge either header.
        if host not in self.server.hosts or self.headers.get("Origin", own_origin) != own_origin:
            self._send(HTTPStatus.FORBIDDEN, f"This server answers only at {self.server.url}")
            return False
        if self.path != only_path:
            self._send(HTTPStatus.NOT_FOUND, f"The calculator is at {self.server.url}")
            return False
        return True

    def _send(self, status: HTTPStatus, text: str, media_type: str = "text/plain") -> None:
        body = text.encode()
        self.send_response(status)
        self.send_header("Content-Type", f"{media_type}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        for name, value in _HEADERS.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: object) -> None:
        """Log nothing, since each keystroke makes a request."""
