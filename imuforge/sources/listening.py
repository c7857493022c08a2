"""What the listeners share: their address, the one that a phone is to use, and a limit on the rate."""

import errno
import ipaddress
import re
import socket
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import urlsplit

from imuforge.core.errors import InputError

LOOPBACK = "127.0.0.1"

_VIRTUAL = re.compile(r"docker|veth|virbr|br-|vmnet|vbox|virtual|u?tun|tap|wsl", re.IGNORECASE)
_BURST_S = 4.0


class Address(NamedTuple):
    host: str
    port: int
    user: str = ""

    @classmethod
    def parse(cls, text: str, usual_port: int) -> "Address":
        """With no host it is loopback, as in `udp://:9000` or `udp://9000`."""
        try:
            parts = urlsplit(re.sub(r"://(\d+)$", r"://:\1", text))
            port = usual_port if parts.port is None else parts.port
            host = LOOPBACK if parts.hostname in (None, "localhost") else str(parts.hostname)
            host.encode("idna")
        except ValueError as error:
            example = f"{text.partition(':')[0]}://HOST:{usual_port}"
            raise InputError(f"not an address; write it like {example}, with a port up to 65535") from error
        return cls(host, port, parts.username or "")

    @property
    def is_local(self) -> bool:
        """Whether only this machine can reach it. A name may stand for anything, so it does not count."""
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return False

    @property
    def family(self) -> socket.AddressFamily:
        return socket.AF_INET6 if ":" in self.host else socket.AF_INET

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def reached_at(self) -> list["Address"]:
        """What to type into a device, the likeliest first."""
        if self.host not in ("0.0.0.0", "::"):
            return [self]
        return [self._replace(host=host) for host in likeliest_hosts(_interfaces()) or ["THIS-MACHINE"]]

    def advice(self, scheme: str) -> list[str]:
        if self.is_local:
            return [f"only this machine can send; for a phone on your Wi-Fi, give {scheme}://0.0.0.0:{self.port}"]
        others = ", ".join(each.host for each in self.reached_at()[1:])
        return [f"if nothing comes, let the port through the firewall{f', or try {others}' if others else ''}"]


def likeliest_hosts(interfaces: Iterable[tuple[str, str]]) -> list[str]:
    """Of (name, IPv4 address), those that another device may reach: a home network first, a container's last."""
    found = [(name, ipaddress.IPv4Address(host)) for name, host in interfaces]
    usable = [(name, ip) for name, ip in found if not (ip.is_loopback or ip.is_link_local)]
    usable.sort(key=lambda each: (bool(_VIRTUAL.search(each[0])), not each[1].is_private, each[1].packed[0] != 192))
    return [str(ip) for _, ip in usable]


def _interfaces() -> list[tuple[str, str]]:
    import psutil  # type: ignore[import-untyped, unused-ignore]

    up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    every = psutil.net_if_addrs().items()
    return [(name, each.address) for name, own in every for each in own if name in up and each.family == socket.AF_INET]


@contextmanager
def binding() -> Iterator[None]:
    """Explain a failure to bind."""
    try:
        yield
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError("the port is in use; stop whatever listens there, or choose another") from error
        remedy = "give this machine's address, not the phone's; 0.0.0.0 means all that it has"
        raise InputError(f"cannot listen there ({error.strerror}); {remedy}") from error


class RateLimit:
    """So many messages and bytes a second. A few seconds' worth may come at once, as after a stall."""

    def __init__(self, messages: float, size_bytes: float) -> None:
        self._rates = (messages, size_bytes)
        self._left = [_BURST_S * rate for rate in self._rates]
        self._asked_s = 0.0
        self._lock = threading.Lock()

    def allows(self, size_bytes: int, now_s: float) -> bool:
        with self._lock:
            elapsed_s, self._asked_s = max(now_s - self._asked_s, 0), max(now_s, self._asked_s)
            messages, size = (
                min(left + rate * elapsed_s, _BURST_S * rate)
                for left, rate in zip(self._left, self._rates, strict=True)
            )
            fits = messages >= 1 and size >= size_bytes
            self._left = [messages - fits, size - fits * size_bytes]
            return fits
