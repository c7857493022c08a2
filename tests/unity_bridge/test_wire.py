"""The real publisher against both subscribers, and both against peers that misbehave. All on loopback."""

import random
import socket
import threading
from contextlib import suppress
from dataclasses import astuple, replace

import numpy as np
import pytest
import zmq

from imuforge import InputError
from imuforge.core.scene import Body, Frame, Stage
from imuforge.sources.endpoints import full_endpoint
from imuforge.unity_bridge import Publisher, Subscriber
from imuforge.unity_bridge.protocol import MAX_MESSAGE_BYTES, Header, Kind, encode_frame, encode_message, encode_stage

ANY_PORT = "tcp://127.0.0.1:*"
GREETING = b"\xff" + bytes(8) + b"\x7f\x03\x00" + b"NULL".ljust(52, b"\0")
HANDSHAKE = GREETING + b"\x04\x19\x05READY\x0bSocket-Type\0\0\0\x03PUB"


class Client:
    """Either subscriber, behind one face."""

    def __init__(self, ask):
        self.ask, self.frames = ask, []

    def poll(self):
        answer = self.ask()
        self.frames += answer["Frames"]
        self.title, self.ended, (_, self.lost, self.malformed, _) = answer["Title"], answer["Ended"], answer["Counts"]
        return self


def as_csharp_prints(subscriber):
    frames = [
        {"TimeS": f.time_s, "Lap": subscriber.lap, "Poses": list(zip(f.pos_m, f.quat_wxyz, strict=True))}
        for f in subscriber.receive(0.02)
    ]
    title = subscriber.stage and subscriber.stage.title
    return {"Frames": frames, "Title": title, "Ended": subscriber.ended, "Counts": astuple(subscriber.counts)}


@pytest.fixture(params=["python", "csharp"])
def listen(request):
    def start(endpoint):
        if request.param == "csharp":
            return Client(request.getfixturevalue("start_csharp")("listen", endpoint))
        subscriber = Subscriber(endpoint)
        request.addfinalizer(subscriber.close)
        return Client(lambda: as_csharp_prints(subscriber))

    return start


@pytest.fixture
def sound_messages(stage, random_frame):
    contents = [(Kind.STAGE, encode_stage(stage)), (Kind.FRAME, encode_frame(random_frame(77.0), stage, 0))]
    return [encode_message(Header(kind, 1, 0, 0.0), content) for kind, content in contents]


def assert_same(received, sent):
    assert [frame["TimeS"] for frame in received] == [frame.time_s for frame in sent]
    poses = [[[*pos, *quat] for pos, quat in frame["Poses"]] for frame in received]
    np.testing.assert_allclose(poses, [np.hstack([frame.pos_m, frame.quat_wxyz]) for frame in sent], atol=1e-12)


def test_random_poses_arrive_right_before_and_after_a_restart(listen, stage, random_frame, until):
    endpoint, client = ANY_PORT, None
    for title in ("first", "second"):
        sent = [random_frame(index / 100) for index in range(200)]
        with Publisher(replace(stage, title=title), endpoint) as publisher:
            endpoint, client = publisher.endpoint, client or listen(publisher.endpoint)
            until(lambda: client.poll().title == title)  # noqa: B023
            for frame in sent:
                publisher.publish(frame)
            until(lambda: len(client.poll().frames) == 200)  # noqa: B023
        until(lambda: client.poll().ended)  # noqa: B023
        assert_same(client.frames, sent)
        assert (client.lost, client.malformed) == (0, 0)
        client.frames.clear()


def test_late_joiners_get_the_stage_and_the_last_pose_of_an_idle_publisher(listen, stage, random_frame, until):
    with Publisher(stage, ANY_PORT) as publisher:
        assert not publisher.wait_for_subscriber(0.01)
        publisher.publish(random_frame(5.0))
        publisher.publish(last := random_frame(1.0))
        early = listen(publisher.endpoint)
        until(lambda: early.poll().frames)
        late = listen(publisher.endpoint)
        until(lambda: late.poll().frames)
    until(lambda: early.poll().ended)
    for client in (early, late):
        assert_same(client.frames, [last])
        assert (client.title, client.frames[0]["Lap"]) == (stage.title, 1)


def test_a_subscriber_that_missed_the_stage_asks_again(listen, raw_publisher, sound_messages, until):
    client = listen(raw_publisher.last_endpoint.decode())
    raw_publisher.recv()
    until(lambda: raw_publisher.send(sound_messages[1]) or (client.poll() and raw_publisher.poll(50)))
    assert raw_publisher.recv() == b"\x01"
    assert not client.frames


def test_junk_and_oversized_messages_are_dropped_and_counted(listen, raw_publisher, sound_messages, until):
    client = listen(raw_publisher.last_endpoint.decode())
    raw_publisher.recv()
    raw_publisher.send(b"junk")
    raw_publisher.send_multipart(sound_messages)
    until(lambda: client.poll().malformed == 2)
    raw_publisher.send(sound_messages[0] + bytes(MAX_MESSAGE_BYTES))
    until(lambda: client.poll().malformed == 3)
    until(lambda: any(map(raw_publisher.send, sound_messages)) or client.poll().frames)
    assert client.malformed == 3


def test_subscribers_outlive_peers_that_break_the_transport(listen, sound_messages, until):
    rng = random.Random(3)
    sound = HANDSHAKE + b"".join(b"\x02" + len(each).to_bytes(8, "big") + each for each in sound_messages)
    scripts = [b"HTTP/1.1 200 OK\r\n\r\n", b"", GREETING[:20], HANDSHAKE.replace(b"PUB", b"REP"), sound[:150]]
    scripts += [HANDSHAKE.replace(b"NULL\0", b"PLAIN"), HANDSHAKE + b"\x02" + b"\xff" * 8, HANDSHAKE + b"\xf8\x01?"]
    scripts += [HANDSHAKE[: rng.randrange(10, len(HANDSHAKE))] + rng.randbytes(200) for _ in range(4)]

    def hear(peer, word):
        heard = b""
        while word not in heard and (more := peer.recv(4096)):
            heard += more

    def serve(server):
        for script in [*scripts, sound]:
            with server.accept()[0] as peer, suppress(OSError):
                peer.settimeout(60 if script is sound else 0.05)
                peer.sendall(script[: len(HANDSHAKE)])
                hear(peer, b"READY")
                peer.sendall(script[len(HANDSHAKE) :])
                hear(peer, b"the end")

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, args=(server,), daemon=True).start()
        client = listen(str(server.getsockname()[1]))
        assert until(lambda: client.poll().frames)[0]["TimeS"] == 77.0


def test_a_publisher_with_heartbeats_keeps_its_subscriber(listen):
    with zmq.Context() as context, context.socket(zmq.XPUB) as publisher:
        publisher.heartbeat_ivl, publisher.heartbeat_timeout, publisher.linger = 50, 1000, 0
        publisher.bind(ANY_PORT)
        listen(publisher.last_endpoint.decode())
        assert publisher.poll(60_000) and publisher.recv() == b"\x01"
        assert not publisher.poll(1600)  # hanging up would show as the end of the subscription


def test_properties_match_in_any_case_and_a_ping_gets_its_context_back(start_csharp):
    ready = b"\x05READY\x08Identity\0\0\0\x02\xff\x00\x0bsocket-TYPE\0\0\0\x03PUB"
    with socket.create_server(("127.0.0.1", 0)) as server:
        start_csharp("listen", str(server.getsockname()[1]))
        with server.accept()[0] as peer, peer.makefile("rb") as heard:
            peer.settimeout(60)
            peer.sendall(GREETING + bytes([4, len(ready)]) + ready + b"\x04\x0a\x04PING\0\x0a\xfe\0z")
            assert heard.read(len(HANDSHAKE) + 3 + 10)[len(HANDSHAKE) :] == b"\0\x01\x01\x04\x08\x04PONG\xfe\0z"


def test_the_publisher_outlives_peers_that_send_it_junk(stage, random_frame, until):
    rng, subscriber_handshake = random.Random(4), HANDSHAKE.replace(b"PUB", b"SUB")
    with Publisher(stage, ANY_PORT) as publisher:
        for index in range(60):
            address = ("127.0.0.1", int(publisher.endpoint.rpartition(":")[2]))
            with socket.create_connection(address) as peer, suppress(ConnectionError):
                peer.sendall(subscriber_handshake[: rng.randrange(200)] + rng.randbytes(rng.randrange(300)))
                publisher.publish(random_frame(float(index)))
        with Subscriber(publisher.endpoint) as subscriber:
            assert until(lambda: subscriber.receive(0.05))[-1].time_s == 59


def test_a_stalled_subscriber_loses_frames_rather_than_hold_the_publisher():
    count, sent = 200, 6000  # 67 MB
    frame = Frame(0.0, np.zeros((count, 3)), np.ones((count, 4)), (), np.zeros(0))
    stage = Stage(tuple(Body(str(index), ()) for index in range(count)))
    with Publisher(stage, ANY_PORT) as publisher, zmq.Context() as context, context.socket(zmq.SUB) as stalled:
        stalled.rcvhwm, stalled.rcvbuf = 1, 4096
        stalled.subscribe(b"")
        stalled.connect(publisher.endpoint)
        assert publisher.wait_for_subscriber(60)
        for _ in range(sent):
            publisher.publish(frame)
        kept = 0
        while stalled.poll(300) and stalled.recv()[6] != Kind.END and kept < sent:
            kept += 1
    assert 0 < kept < sent / 2


def test_a_script_reload_closes_the_connection(start_csharp, raw_publisher):
    ask = start_csharp("unload", raw_publisher.last_endpoint.decode())
    assert raw_publisher.recv() == b"\x01"
    assert ask() == "unloaded"
    assert raw_publisher.recv() == b"\x00"


def test_a_busy_port_is_explained_and_closing_frees_it(stage, random_frame):
    with Publisher(stage, ANY_PORT) as first, pytest.raises(InputError, match="port is in use"):
        Publisher(stage, first.endpoint)
    with pytest.raises(InputError, match="closed"):
        first.publish(random_frame(0.0))
    Publisher(stage, first.endpoint).close()


@pytest.mark.parametrize("address", ["5556", "localhost:5556", "tcp://localhost:5556", "tcp://127.0.0.1:5556"])
def test_endpoints_are_loopback_unless_they_say_otherwise(address):
    assert full_endpoint(address) == "tcp://127.0.0.1:5556"


@pytest.mark.parametrize("address", ["", "walk.csv", "tcp://127.0.0.1", "127.0.0.1:70000", "http://127.0.0.1:80"])
def test_a_wrong_endpoint_is_explained(address):
    with pytest.raises(InputError, match="not an endpoint"):
        Subscriber(address)
