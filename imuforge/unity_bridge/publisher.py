"""Sends a stage and its frames to whoever listens, and never waits for them."""

import math
import secrets
import threading
import time
from typing import Self

import zmq

from imuforge.core.errors import InputError
from imuforge.core.scene import Frame, Stage
from imuforge.sources import endpoints
from imuforge.unity_bridge.protocol import Header, Kind, encode_frame, encode_message, encode_stage

QUEUED_MESSAGES = 1000
"""For each subscriber. One that falls further behind loses frames."""

_LOOK_EVERY_S = 0.05
_ALIVE_EVERY_S = 1.0
_FAREWELL_MS = 300


class Publisher:
    """Publishes the frames of one stage on ZeroMQ. Use it in a `with` block, or call `close`.

    A background thread sends the stage and the latest frame to each newcomer, even while nothing else is published.
    `endpoint` is where it is bound; with `bind="tcp://127.0.0.1:*"` the system picks the port.
    """

    def __init__(self, stage: Stage, bind: str = endpoints.DEFAULT_ENDPOINT) -> None:
        self.stage = stage
        self.frames_sent = 0
        self._session = secrets.randbits(64)
        self._lap, self._time_s = 0, -math.inf
        self._latest_frame: bytes | None = None
        # One buffer for every resending, so that a stalled subscriber's queue holds no copies of the meshes.
        self._stage_message = zmq.Frame(self._message(Kind.STAGE, encode_stage(stage)))
        self._socket = _publishing_socket()
        try:
            self.endpoint = endpoints.bind(self._socket, bind)
        except InputError:
            self._socket.context.destroy(linger=0)
            raise
        self._lock, self._closing, self._joined = threading.Lock(), threading.Event(), threading.Event()
        self._greeter = threading.Thread(target=self._greet_newcomers, name="imuforge publisher", daemon=True)
        self._greeter.start()

    def publish(self, frame: Frame) -> None:
        """Send a frame at once. A time earlier than the last one starts a new lap, which clears viewers' trails."""
        with self._lock:
            if self._closing.is_set():
                raise InputError("this publisher is closed; make a new one")
            lap = self._lap + int(frame.time_s < self._time_s)
            self._latest_frame = self._message(Kind.FRAME, encode_frame(frame, self.stage, lap))
            self._lap, self._time_s, self.frames_sent = lap, frame.time_s, self.frames_sent + 1
            self._socket.send(self._latest_frame)

    def wait_for_subscriber(self, timeout_s: float = math.inf) -> bool:
        """Wait until someone has subscribed and been sent the stage, so that they miss no frame."""
        deadline = time.monotonic() + timeout_s
        while not self._joined.is_set() and time.monotonic() < deadline:
            self._joined.wait(_LOOK_EVERY_S)  # in short waits, or Ctrl-C would not get through on Windows
        return self._joined.is_set()

    def close(self) -> None:
        """Say that the stream is over, and free the port."""
        if self._closing.is_set():
            return
        self._closing.set()
        self._greeter.join()
        with self._lock:
            self._socket.send(self._message(Kind.END))
            self._socket.context.destroy(linger=_FAREWELL_MS)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _message(self, kind: Kind, content: bytes = b"") -> bytes:
        return encode_message(Header(kind, self._session, self.frames_sent, time.time()), content)

    def _greet_newcomers(self) -> None:
        alive_at = time.monotonic()
        while not self._closing.wait(_LOOK_EVERY_S):
            with self._lock:
                if self._someone_subscribed():
                    self._socket.send(self._stage_message, copy=False)
                    if self._latest_frame is not None:
                        self._socket.send(self._latest_frame)
                    self._joined.set()
                if time.monotonic() - alive_at >= _ALIVE_EVERY_S:
                    alive_at = time.monotonic()
                    self._socket.send(self._message(Kind.ALIVE))

    def _someone_subscribed(self) -> bool:
        subscribed = False
        for _ in range(QUEUED_MESSAGES):
            if not self._socket.poll(0):
                break
            subscribed |= self._socket.recv().startswith(b"\x01")
        return subscribed


def check_bind(address: str) -> None:
    """Refuse a wrong address or a busy port before long work, rather than after it."""
    with zmq.Context() as context, context.socket(zmq.PUB) as socket:
        endpoints.bind(socket, address)


def _publishing_socket() -> zmq.Socket[bytes]:
    """XPUB is PUB on the wire, but also reports each subscription."""
    socket = zmq.Context().socket(zmq.XPUB)
    socket.xpub_verbose = True
    socket.sndhwm = QUEUED_MESSAGES
    socket.maxmsgsize = 1024  # subscribers have nothing longer to say
    socket.tcp_keepalive = 1
    socket.linger = 0
    return socket
