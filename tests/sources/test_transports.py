"""Every socket here is on loopback."""

import json
import os
import socket
import threading
import time
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest

from benchmarks.phones import pushes
from imuforge import InputError
from imuforge.formats.options import Options
from imuforge.sources import listening
from imuforge.sources.http_push import MAX_BODY_BYTES, token_for
from imuforge.sources.listening import Address, RateLimit, likeliest_hosts
from imuforge.sources.registry import live_source
from imuforge.sources.samples import Device


@pytest.fixture
def opened():
    with ExitStack() as stack:

        def open_source(address):
            source = live_source(address).source_class(address, Options(), lambda note: None)
            source.open()
            return stack.enter_context(closing(source))

        yield open_source


def first_packet(source):
    deadline = time.monotonic() + 60
    while not (packets := source.read()):
        assert time.monotonic() < deadline
    return packets[0]


def post(source, path, body=b"1,2,3,4,5,6", **headers):
    with closing(HTTPConnection("127.0.0.1", source.bound.port, timeout=60)) as connection:
        connection.request("POST", path, body, headers)
        return connection.getresponse().status


@pytest.mark.parametrize("word", ["walk.csv", "C:\\walk.csv", "-x.csv", "a=b.csv", "date=2024/serial.csv"])
def test_a_file_is_no_live_source(word):
    assert live_source(word) is None


@pytest.mark.parametrize("text", ["udp://", "udp://9000", "udp://:9000", "udp://localhost:9000"])
def test_with_no_host_a_listener_is_on_loopback(text):
    assert Address.parse(text, 9000) == Address("127.0.0.1", 9000)


@pytest.mark.parametrize("host", ["0.0.0.0", "[::]", "192.168.1.5", "127.example", "my-laptop"])
def test_an_address_that_others_can_reach_gets_a_new_token(host):
    address = Address.parse(f"http://{host}:8000", 8000)
    assert len(token_for(address)) == 10
    assert token_for(address) != token_for(address)


def test_loopback_needs_no_token():
    assert [token_for(Address.parse(f"http://{host}", 8000)) for host in ("127.0.0.1", "[::1]", "")] == [""] * 3


def test_the_phone_is_told_the_wifis_address_with_the_token(opened, monkeypatch):
    interfaces = [("lo", "127.0.0.1"), ("docker0", "172.17.0.1"), ("eth0", "10.1.2.3"), ("wlan0", "192.168.1.5")]
    assert likeliest_hosts([*interfaces, ("eth1", "169.254.3.3")]) == ["192.168.1.5", "10.1.2.3", "172.17.0.1"]
    monkeypatch.setattr(listening, "_interfaces", lambda: interfaces)
    source = opened("http://abcdefgh@127.0.0.1:0")
    source.bound = Address("0.0.0.0", 8000)  # only in what it prints
    told = "\n".join(source.instructions(["pocket", "left_wrist"]))
    assert "http://192.168.1.5:8000/abcdefgh/left_wrist" in told
    assert "10.1.2.3" in told


def test_only_a_request_with_the_token_is_taken(opened, moved):
    source = opened("http://abcdefgh@127.0.0.1:0")
    assert [post(source, path) for path in ("/", "/data", "/abcdefg", "/data/abcdefgh", "/%C3%A9")] == [403] * 5
    assert (source.read(), [*source.skipped.values()]) == ([], [5])
    assert post(source, "/abcdefgh/pocket", pushes(moved[:100])[0]) == 200
    packet = first_packet(source)
    assert (packet.sender.names, len(packet.readings)) == (("pocket", "d"), 200)


def test_requests_are_limited_in_size_and_rate_and_web_pages_are_refused(opened):
    source = opened("http://127.0.0.1:0")
    assert post(source, "/", b"", **{"Content-Length": str(MAX_BODY_BYTES + 1)}) == 413
    assert post(source, "/", b"", **{"Content-Length": "-1"}) == 411
    assert post(source, "/", Origin="http://localhost") == 403
    source.limit = RateLimit(0.26, 1000)
    assert [post(source, "/") for _ in range(2)] == [200, 429]


def test_a_rate_limit_allows_a_burst_and_then_its_rate():
    limit = RateLimit(10, 1000)
    assert sum(limit.allows(1, 0.0) for _ in range(100)) == 40
    assert sum(limit.allows(1, 1.0) for _ in range(100)) == 10
    assert [limit.allows(3000, 100.0) for _ in range(2)] == [True, False]


def test_a_datagram_ends_a_line_and_a_busy_port_is_refused(opened):
    source = opened("udp://:0")
    with socket.socket(type=socket.SOCK_DGRAM) as board:
        board.sendto(b"1,2\n3,4", ("127.0.0.1", source.bound.port))
    assert first_packet(source).lines == ["1,2", "3,4"]
    with pytest.raises(InputError, match="in use"):
        opened(f"udp://:{source.bound.port}")


def test_a_serial_port_is_opened_at_its_baud_rate(opened):
    source = opened("serial:loop://@9600")
    source.port.write(b"1,2,3\r\n4,")
    assert (source.port.baudrate, first_packet(source).lines) == (9600, ["1,2,3"])


@pytest.mark.skipif(os.name == "nt", reason="Windows has no pseudo-terminals")
def test_a_board_may_be_unplugged_and_plugged_in_again(opened, tmp_path):
    def plug_in():
        board, port = os.openpty()
        (tmp_path / "tty").unlink(missing_ok=True)
        (tmp_path / "tty").symlink_to(os.ttyname(port))
        os.close(port)
        return board

    board = plug_in()
    source = opened(f"serial:{tmp_path / 'tty'}")
    os.write(board, b"first\nhal")
    assert first_packet(source).lines == ["first"]
    os.close(board)
    (tmp_path / "tty").unlink()
    assert source.read() + source.read() + source.read() == []
    board = plug_in()
    source.read()
    os.write(board, b"second\n")
    assert first_packet(source).lines == ["second"]
    os.close(board)


class Phone(BaseHTTPRequestHandler):
    """phyphox's remote interface. Each request for data finds half a second more of it."""

    def do_GET(self):
        app, url = self.server, urlsplit(self.path)
        query = dict(parse_qsl(url.query, keep_blank_values=True))
        if url.path == "/config":
            sensors = [{"source": s, "outputs": [{axis: f"{s} {axis}"} for axis in "xyzt"]} for s in app.sensors]
            reply = {"inputs": [{"source": "bluetooth"}, *sensors]}
        elif url.path == "/control":
            app.is_measuring, reply = query["cmd"] == "start", {"result": True}
        else:
            app.rows += 50 * app.is_measuring * any(query.values())
            buffers = {name: {"buffer": self.buffer(name, how)} for name, how in query.items()}
            reply = {"buffer": buffers, "status": {"session": app.session, "measuring": app.is_measuring}}
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps(reply).encode())

    def buffer(self, name, how):
        (sensor, axis), recording = name.split(), self.server.recording
        vectors = recording.gyr_radps if sensor == "gyroscope" else recording.acc_mps2
        values = np.column_stack([vectors, recording.time_s])[: self.server.rows]
        if not how:
            return values[-1:, "xyzt".index(axis)].tolist() or [None]
        assert how == "full" or axis == "t" or how.endswith(f"|{sensor} t")
        since_s = -1 if how == "full" else float(how.partition("|")[0])
        return values[values[:, 3] > since_s, "xyzt".index(axis)].tolist()

    def log_message(self, *_):
        pass


@pytest.fixture
def phone(moved):
    with HTTPServer(("127.0.0.1", 0), Phone) as app:
        vars(app).update(
            recording=moved, rows=0, is_measuring=False, session="a", sensors=["accelerometer", "gyroscope"]
        )
        threading.Thread(target=app.serve_forever, args=(0.01,), daemon=True).start()
        yield app
        app.shutdown()


def test_phyphox_is_started_and_polled_and_its_data_may_be_cleared(opened, phone, moved):
    source, device = opened(f"phyphox://127.0.0.1:{phone.server_port}"), Device(Options(), lambda note: None)
    batches = [batch for _ in range(4) for batch in device.take(first_packet(source))]
    phone.rows, phone.session = 0, "b"
    batches += [batch for _ in range(2) for batch in device.take(first_packet(source))]
    samples = [sample for batch in batches for sample in batch.samples]
    np.testing.assert_allclose([each.acc_mps2 for each in samples], moved.acc_mps2[np.r_[:200, 50:150]], atol=1e-4)
    np.testing.assert_allclose([each.gyr_radps for each in samples[:200]], moved.gyr_radps[:200], atol=1e-5)
    assert (np.diff([each.time_s for each in samples]) > 0).all()


def test_an_experiment_without_the_sensors_is_refused_and_an_absent_phone_is_waited_for(opened, phone):
    phone.sensors = ["linear_acceleration", "gyroscope"]
    source = opened(f"phyphox://127.0.0.1:{phone.server_port}")
    with pytest.raises(InputError, match="add a simple experiment"):
        source.read()
    phone.shutdown()
    phone.server_close()
    assert source.read() == []
