"""ZeroMQ addresses, and what to tell a user when one cannot be used."""

import errno
import re

import zmq

from imuforge.core.errors import InputError

DEFAULT_ENDPOINT = "tcp://127.0.0.1:5556"

_TCP = re.compile(r"(?:tcp://)?(?:(?P<host>[^/\s]+):)?(?P<port>[0-9]{1,5}|\*)")


def full_endpoint(address: str) -> str:
    """`5556` and `HOST:5556` as `tcp://HOST:5556`, where the host is loopback unless one is given."""
    if address.startswith("ipc://"):
        return address
    found = _TCP.fullmatch(address)
    if not found or (found["port"] != "*" and int(found["port"]) > 65535):
        raise InputError(f"{address}: not an endpoint; write it like {DEFAULT_ENDPOINT}, with a port up to 65535")
    host = "127.0.0.1" if found["host"] in (None, "localhost") else found["host"]
    return f"tcp://{host}:{found['port']}"


def is_local(endpoint: str) -> bool:
    """Whether only this machine can reach it."""
    return endpoint.startswith(("tcp://127.", "tcp://[::1]:", "ipc://"))


def bind(socket: zmq.Socket[bytes], address: str) -> str:
    """Bind, and return the endpoint with any wildcard port filled in."""
    endpoint = full_endpoint(address)
    socket.ipv6 = "[" in endpoint
    try:
        socket.bind(endpoint)
    except zmq.ZMQError as error:
        if error.errno in (errno.EADDRINUSE, zmq.EADDRINUSE):
            remedy = "stop the other stream, or bind another port (--bind)"
            raise InputError(f"{endpoint}: the port is in use; {remedy}") from error
        remedy = f"give an address of this machine, such as {DEFAULT_ENDPOINT}"
        raise InputError(f"{endpoint}: cannot bind ({zmq.strerror(error.errno or 0)}); {remedy}") from error
    return socket.getsockopt_string(zmq.LAST_ENDPOINT)


def connect(socket: zmq.Socket[bytes], endpoint: str) -> None:
    socket.ipv6 = "[" in endpoint
    try:
        socket.connect(endpoint)
    except zmq.ZMQError as error:
        remedy = f"name a host and a port, like {DEFAULT_ENDPOINT}"
        raise InputError(f"{endpoint}: cannot connect ({zmq.strerror(error.errno or 0)}); {remedy}") from error
