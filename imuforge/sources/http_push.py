"""HTTP POSTs, as Sensor Logger pushes them."""

import os
import queue
import re
import secrets
import socketserver
import threading
from collections.abc import Sequence
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any
from urllib.parse import quote, unquote

from imuforge.core.errors import InputError
from imuforge.sources.listening import Address, RateLimit, binding
from imuforge.sources.messages import Messages
from imuforge.sources.packets import WAIT_S, Packet, Sender, Source, now_s

MAX_BODY_BYTES = 4 * 2**20

_REQUESTS_A_SECOND, _BYTES_A_SECOND = 200, 2 * 2**20
_MOST_CONNECTIONS, _MOST_WAITING = 32, 256
_PATIENCE_S = 10.0
_EASY_TO_TYPE = "abcdefghjkmnpqrstuvwxyz23456789"


def token_for(address: Address) -> str:
    """The user's own, or else a new one if others can reach the address."""
    if address.user and not re.fullmatch(r"[\w-]{8,}", address.user, re.ASCII):
        raise InputError("a token needs at least 8 letters and digits; or leave it out, and one is made")
    return address.user or ("" if address.is_local else "".join(secrets.choice(_EASY_TO_TYPE) for _ in range(10)))


class HttpListener(Source):
    """`http://[TOKEN@]HOST:PORT`. A device posts to `/TOKEN`, or to `/TOKEN/NAME` to say which it is."""

    is_listener = True

    def open(self) -> None:
        wanted = Address.parse(self.address, 8000)
        self.token, self.title = token_for(wanted), f"http://{wanted}"
        self.limit = RateLimit(_REQUESTS_A_SECOND, _BYTES_A_SECOND)
        self.posted: queue.Queue[tuple[bytes, float, Sender, str]] = queue.Queue(_MOST_WAITING)
        self._messages = Messages(self)
        with binding():
            self._server = _Server(wanted, self)
        self.bound = wanted._replace(port=self._server.socket.getsockname()[1])
        threading.Thread(target=self._server.serve_forever, args=(WAIT_S,), name="imuforge http", daemon=True).start()

    def instructions(self, names: Sequence[str]) -> list[str]:
        url = f"http://{self.bound.reached_at()[0]}/{self.token}".rstrip("/")
        urls = [f"    {url}/{quote(name)}    for {name}" for name in names] if len(names) > 1 else [f"    {url}"]
        return [
            "in Sensor Logger, switch on Accelerometer, Gravity and Gyroscope; in its settings, enable HTTP Push to",
            *urls,
            "then start recording",
            *self.bound.advice("http"),
        ]

    def read(self) -> list[Packet]:
        try:
            return self._messages.packets(*self.posted.get(timeout=WAIT_S))
        except queue.Empty:
            return []

    def unread(self) -> list[Packet]:
        return [packet for _ in range(self.posted.qsize()) for packet in self.read()]

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()


class _Server(socketserver.ThreadingTCPServer):
    daemon_threads, block_on_close, request_queue_size = True, False, _MOST_CONNECTIONS
    allow_reuse_address = os.name != "nt"  # there it would let two programs share the port

    def __init__(self, address: Address, listener: HttpListener) -> None:
        self.address_family, self.listener = address.family, listener
        self._places = threading.Semaphore(_MOST_CONNECTIONS)
        super().__init__((address.host, address.port), _Request)

    def verify_request(self, request: Any, client_address: Any) -> bool:
        if not (has_place := self._places.acquire(blocking=False)):
            self.listener.skip(f"connection(s) beyond {_MOST_CONNECTIONS} at once")
        return has_place

    def finish_request(self, request: Any, client_address: Any) -> None:
        try:
            super().finish_request(request, client_address)
        except OSError:
            self.listener.skip("request(s) that broke off")
        finally:
            self._places.release()


class _Request(BaseHTTPRequestHandler):
    server: _Server
    timeout = _PATIENCE_S

    def do_POST(self) -> None:
        listener, length = self.server.listener, self.headers.get("Content-Length", "")
        names = self._names()
        if names is None:
            self._refuse(HTTPStatus.FORBIDDEN, "request(s) without the token in their address")
        elif not listener.token and "Origin" in self.headers:  # any page in the user's browser can post to loopback
            self._refuse(HTTPStatus.FORBIDDEN, "request(s) from a web page, which need a token")
        elif not re.fullmatch("[0-9]{1,18}", length):
            self._refuse(HTTPStatus.LENGTH_REQUIRED, "request(s) with no Content-Length")
        elif int(length) > MAX_BODY_BYTES:
            self._refuse(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"request(s) over {MAX_BODY_BYTES >> 20} MiB")
        elif not listener.limit.allows(int(length), now_s()):
            self._refuse(HTTPStatus.TOO_MANY_REQUESTS, "request(s) beyond the limit on the rate")
        else:
            self._accept(int(length), Sender(names, self.client_address[0]))

    def do_GET(self) -> None:
        """So that the address can be tried in the phone's browser."""
        is_right = self._names() is not None
        self._answer(HTTPStatus.OK if is_right else HTTPStatus.FORBIDDEN, "imuforge is listening" * is_right)

    def _names(self) -> tuple[str, ...] | None:
        """The path after the token; None if the token is wrong."""
        parts = [unquote(part) for part in self.path.partition("?")[0].split("/") if part]
        if not (token := self.server.listener.token):
            return tuple(parts[-1:])
        return tuple(parts[1:][-1:]) if parts and secrets.compare_digest(parts[0].encode(), token.encode()) else None

    def _accept(self, length: int, sender: Sender) -> None:
        body = self.rfile.read(length)
        if len(body) < length:
            raise ConnectionAbortedError
        try:
            self.server.listener.posted.put_nowait((body, now_s(), sender, self.headers.get("User-Agent", "")))
        except queue.Full:
            self._refuse(HTTPStatus.SERVICE_UNAVAILABLE, "request(s) that came faster than they could be used")
        else:
            self._answer(HTTPStatus.OK, "success")

    def _refuse(self, status: HTTPStatus, what: str) -> None:
        self.server.listener.skip(what)
        self._answer(status, f"skipping {what}")
        self.connection.settimeout(WAIT_S)
        with suppress(OSError):  # closing on unread bytes would reset the connection, and lose the answer
            self.rfile.read(MAX_BODY_BYTES)

    def _answer(self, status: HTTPStatus, text: str) -> None:
        self.send_response(status)
        self.send_header("Content-Type", "text/plain")
        self.send_header("Content-Length", str(len(text)))
        self.end_headers()
        self.wfile.write(text.encode())

    def log_error(self, format: str, *args: Any) -> None:
        self.server.listener.skip("request(s) that were no HTTP POST, or timed out")

    def log_message(self, format: str, *args: Any) -> None:
        """A line for each request would bury the notes."""
