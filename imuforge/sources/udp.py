"""Datagrams of text, JSON or OSC."""

import socket
from collections.abc import Sequence
from contextlib import suppress

from imuforge.core.errors import InputError
from imuforge.sources.listening import Address, RateLimit, binding
from imuforge.sources.messages import Messages
from imuforge.sources.packets import WAIT_S, Packet, Sender, Source, now_s

_MAX_DATAGRAM_BYTES = 2**16
_DATAGRAMS_A_SECOND, _BYTES_A_SECOND = 5000, 2**20


class UdpListener(Source):
    is_listener = True

    def open(self) -> None:
        wanted = Address.parse(self.address, 9000)
        self._socket = socket.socket(wanted.family, socket.SOCK_DGRAM)
        try:
            with binding():
                self._socket.bind((wanted.host, wanted.port))
        except InputError:
            self.close()
            raise
        self._socket.settimeout(WAIT_S)
        with suppress(OSError):
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BYTES_A_SECOND)
        self.bound = wanted._replace(port=self._socket.getsockname()[1])
        self._messages, self._limit = Messages(self), RateLimit(_DATAGRAMS_A_SECOND, _BYTES_A_SECOND)

    def instructions(self, names: Sequence[str]) -> list[str]:
        lines = [f"in the app or on the board, send text, JSON or OSC to udp://{self.bound.reached_at()[0]}"]
        if len(names) > 1:
            lines.append(f"start the devices in this order, unless they send their names: {', '.join(names)}")
        if not self.bound.is_local:
            lines.append("warning: UDP has no authentication, so whoever can reach this port can send samples")
        return lines + self.bound.advice("udp")

    def read(self) -> list[Packet]:
        try:
            data, (host, port, *_) = self._socket.recvfrom(_MAX_DATAGRAM_BYTES)
        except (TimeoutError, ConnectionResetError):
            return []
        arrived_s = now_s()
        if self._limit.allows(len(data), arrived_s):
            return self._messages.packets(data, arrived_s, Sender(host=host, port=port))
        self.skip("datagram(s) beyond the limit on the rate")
        return []

    def close(self) -> None:
        self._socket.close()
