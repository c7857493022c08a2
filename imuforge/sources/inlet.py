"""A ZeroMQ subscription that outlives whatever its peer does."""

import sys
import time
from collections.abc import Iterator

import zmq

from imuforge.core.errors import InputError
from imuforge.sources import endpoints

_RETRY_S = 0.5
_LONGEST_WAIT_S = 0.1  # so that Ctrl-C gets through on Windows
_MOST_AT_ONCE = 10_000  # so that a flood cannot hold the caller for ever


class Inlet:
    """Messages from a PUB socket. `refused` counts those that were too big, or were not ZeroMQ at all.

    libzmq hangs up on such a peer and, unlike after any other disconnection, never calls again. This does.
    """

    def __init__(self, address: str, max_bytes: int) -> None:
        self.endpoint = endpoints.full_endpoint(address)
        self.refused = 0
        self._max_bytes = max_bytes
        self._context = zmq.Context()
        self._context.linger = 0
        try:
            self._open()
        except InputError:
            self.close()
            raise

    def messages(self, timeout_s: float) -> Iterator[list[bytes]]:
        """Wait for a message, then give the parts of each one that has arrived."""
        deadline = time.monotonic() + timeout_s
        while not self._socket.poll(round(1000 * min(max(deadline - time.monotonic(), 0), _LONGEST_WAIT_S))):
            self._reopen_if_abandoned()
            if time.monotonic() >= deadline:
                return
        for _ in range(_MOST_AT_ONCE):
            try:
                yield self._socket.recv_multipart(zmq.NOBLOCK)
            except zmq.Again:
                return

    def subscribe_again(self) -> None:
        self._socket.subscribe(b"")

    def close(self) -> None:
        self._context.destroy(linger=0)

    def _open(self) -> None:
        self._socket = self._context.socket(zmq.SUB)
        self._socket.maxmsgsize = self._max_bytes
        self._socket.tcp_keepalive, self._socket.tcp_keepalive_idle = 1, 5
        self._events = self._socket.get_monitor_socket(zmq.EVENT_DISCONNECTED | zmq.EVENT_CONNECT_RETRIED)
        self._hung_up_at: float | None = None
        self.subscribe_again()
        endpoints.connect(self._socket, self.endpoint)

    def _reopen_if_abandoned(self) -> None:
        while self._events.poll(0):
            event = int.from_bytes(self._events.recv_multipart()[0][:2], sys.byteorder)
            self._hung_up_at = time.monotonic() if event == zmq.EVENT_DISCONNECTED else None
        if self._hung_up_at is not None and time.monotonic() - self._hung_up_at > _RETRY_S:
            self.refused += 1
            self._socket.disable_monitor()
            self._events.close()
            self._socket.close()
            self._open()
