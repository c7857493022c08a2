"""The one table of live sources."""

import pkgutil
import re
from typing import NamedTuple

SOURCES = {
    "-": "imuforge.sources.pipe:Pipe",
    "serial:": "imuforge.sources.serial_port:SerialPort",
    "udp://": "imuforge.sources.udp:UdpListener",
    "http://": "imuforge.sources.http_push:HttpListener",
    "phyphox://": "imuforge.sources.phyphox:Phyphox",
    "tcp://": "imuforge.sources.zeromq:Subscription",
    "ipc://": "imuforge.sources.zeromq:Subscription",
}
"""How an address begins, and its subclass of `packets.Source`, which is imported only when it is used."""

_WORD = re.compile(
    r"(?:(?P<placement>[\w -]+)=)?(?P<address>(?P<scheme>-(?=#|$)|\w+:(?://)?)[^#]*)(?:#(?P<sender>.*))?"
)


class Wanted(NamedTuple):
    """`[PLACEMENT=]ADDRESS[#SENDER]`, taken apart."""

    placement: str
    address: str
    scheme: str
    sender: str

    @property
    def source_class(self) -> type:
        found: type = pkgutil.resolve_name(SOURCES[self.scheme])
        return found


def live_source(word: str) -> Wanted | None:
    """None for anything else, such as a file."""
    found = _WORD.fullmatch(word)
    return Wanted(**found.groupdict("")) if found and found["scheme"] in SOURCES else None
