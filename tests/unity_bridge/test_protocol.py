import os
import random
import struct
from dataclasses import astuple, replace

import numpy as np
import pytest

from imuforge import InputError
from imuforge.core.scene import Body, Frame, Shape, Stage
from imuforge.unity_bridge.chunks import chunk
from imuforge.unity_bridge.follower import Follower
from imuforge.unity_bridge.protocol import Header, Kind, encode_frame, encode_message, encode_stage

# Released clients depend on these very bytes. They were laid out from docs/protocol.md, and must never change.
ZERO, HALF, ONE, TWO = "0000000000000000", "000000000000e03f", "000000000000f03f", "0000000000000040"
GOLDEN_STAGE = bytes.fromhex(f"""
    494d5546 0100 0100 0807060504030201 0000000000000000 {HALF}
    7469746c 02000000 c3a9
    67726e64 08000000 000000000000f0bf
    7369676e 01000000 61
    626f6479 f3000000
        6e616d65 01000000 62
        726f6c65 05000000 7472757468
        636f6c72 18000000 {ZERO} {HALF} {ONE}
        7472616c 01000000 01
        73686170 ac000000
            6b696e64 04000000 6d657368
            73697a65 18000000 {ONE} {ONE} {ONE}
            706f7365 38000000 {ZERO} {ZERO} {TWO} {ONE} {ZERO} {ZERO} {ZERO}
            76657274 24000000 0000803f 00000000 00000000 00000000 0000803f 00000000 00000000 00000000 0000803f
            66616365 0c000000 00000000 01000000 02000000
""")
GOLDEN_FRAME = bytes.fromhex(f"""
    494d5546 0100 0200 0807060504030201 0900000000000000 {HALF}
    74696d65 08000000 {TWO}
    6c617020 04000000 03000000
    706f7365 38000000 {HALF} {ONE} {TWO} {ZERO} {ONE} {ZERO} {ZERO}
    73746174 03000000 6a6f67
    76616c73 08000000 {HALF}
""")
GOLDEN_END = bytes.fromhex(f"494d5546 0100 0400 0807060504030201 0c00000000000000 {HALF}")
SESSION = 0x0102030405060708


def message(kind, sequence=0, content=b"", session=SESSION):
    return encode_message(Header(kind, session, sequence, 0.5), content)


def python_view(messages):
    """What Python makes of each message, laid out as the C# probe prints it."""
    session = Follower()
    for each in messages:
        before, frame = session.stage, session.accept(each)
        yield {
            "Counts": list(astuple(session.counts)),
            "Ended": session.ended,
            "Names": None if session.stage is before else [body.name for body in session.stage.bodies],
            "Frame": frame and [frame.time_s, session.lap, list(frame.states), frame.signals.tolist()],
            "Poses": frame and np.hstack([frame.pos_m, frame.quat_wxyz]),
        }


def csharp_view(mono, messages):
    for result in mono.each("decode", messages):
        stage, frame = result["Stage"], result["Frame"]
        yield {
            "Counts": result["Counts"],
            "Ended": result["Ended"],
            "Names": stage and [body["Name"] for body in stage["Bodies"]],
            "Frame": frame and [frame["TimeS"], frame["Lap"], frame["States"], frame["Signals"]],
            "Poses": frame and np.array([[*pos, *quat] for pos, quat in frame["Poses"]]),
        }


@pytest.fixture(params=["python", "csharp"])
def decode(request):
    if request.param == "python":
        return lambda *messages: list(python_view(messages))
    return lambda *messages: list(csharp_view(request.getfixturevalue("mono"), messages))


def test_the_bytes_are_frozen():
    mesh = Shape("mesh", pos_m=(0, 0, 2), vertices_m=np.eye(3), faces=np.array([[0, 1, 2]]))
    stage = Stage((Body("b", (mesh,), (0, 0.5, 1), "truth"),), ("a",), "é", -1.0)
    frame = Frame(2.0, np.array([[0.5, 1, 2]]), np.array([[0, 1, 0, 0]]), ("jog",), np.array([0.5]))
    assert message(Kind.STAGE, 0, encode_stage(stage)).hex() == GOLDEN_STAGE.hex()
    assert message(Kind.FRAME, 9, encode_frame(frame, stage, 3)).hex() == GOLDEN_FRAME.hex()
    assert message(Kind.END, 12) == GOLDEN_END


def test_the_golden_bytes_are_understood(decode):
    stage, frame, end = decode(GOLDEN_STAGE, GOLDEN_FRAME, GOLDEN_END)
    assert stage["Names"] == ["b"]
    assert frame["Frame"] == [2.0, 3, ["jog"], [0.5]]
    assert frame["Poses"].tolist() == [[0.5, 1, 2, 0, 1, 0, 0]]
    assert (end["Ended"], end["Counts"]) == (True, [1, 2, 0, 0])


def test_a_stage_survives_the_trip(stage, mono):
    sent, session = message(Kind.STAGE, 0, encode_stage(stage)), Follower()
    session.accept(sent)
    assert encode_stage(session.stage) == encode_stage(stage)
    got = mono.each("decode", [sent])[0]["Stage"]
    assert (got["Title"], got["GroundM"], got["SignalNames"]) == (stage.title, -0.5, ["acc_x", "acc_y"])
    for body, theirs in zip(stage.bodies, got["Bodies"], strict=True):
        assert (theirs["Role"], theirs["Trail"], tuple(theirs["ColorRgb"])) == (body.role, body.trail, body.color_rgb)
        assert [(s["Kind"], tuple(s["SizeM"])) for s in theirs["Shapes"]] == [(s.kind, s.size_m) for s in body.shapes]


def test_what_a_later_release_may_add_is_passed_over(decode):
    news = chunk(b"next", b"\xff" * 5)
    body = chunk(b"name", b"b") + chunk(b"role", b"ghost") + news + chunk(b"shap", chunk(b"kind", b"torus") + news)
    stage = message(Kind.STAGE, 0, news + chunk(b"sign", b"a") + chunk(b"body", body))
    version_2 = GOLDEN_FRAME[:4] + b"\x02" + GOLDEN_FRAME[5:]
    results = decode(stage, message(99), version_2, GOLDEN_FRAME + news)
    assert results[0]["Names"] == ["b"]
    assert results[-1]["Counts"] == [1, 0, 0, 2]


def test_sequence_numbers_reveal_losses_repeats_and_restarts(decode):
    def frame(sequence, session=SESSION):
        return message(Kind.FRAME, sequence, GOLDEN_FRAME[32:], session)

    restart = message(Kind.STAGE, 0, GOLDEN_STAGE[32:], session=7)
    results = decode(
        frame(3), GOLDEN_STAGE, frame(5), GOLDEN_STAGE, frame(5), frame(9), frame(0, 7), restart, frame(0, 7)
    )
    assert [index for index, each in enumerate(results) if each["Frame"]] == [2, 5, 8]
    assert [index for index, each in enumerate(results) if each["Names"]] == [1, 7]
    assert results[-1]["Counts"] == [3, 3, 0, 0]


def test_broken_messages_are_counted_and_change_nothing(decode):
    time, pose, value = (chunk(tag, bytes(size)) for tag, size in ((b"time", 8), (b"pose", 56), (b"vals", 8)))
    named = chunk(b"body", chunk(b"name", b"b"))
    stages = [b"", named * 2, chunk(b"titl", b"\xff") + named, named + chunk(b"sign", b"") * 1025]
    stages += [GOLDEN_STAGE[32:-4] + b"\x03\0\0\0", named + chunk(b"none", b"") * 16384]
    frames = [time + value, time + pose + value, GOLDEN_FRAME[32:-16], GOLDEN_FRAME[32:-1], GOLDEN_FRAME[32:] + b"?"]
    frames += [chunk(b"time", struct.pack("<d", bad)) + GOLDEN_FRAME[32:] for bad in (np.nan, np.inf, 1e300)]
    frames += [chunk(b"stat", b"a\0b") + GOLDEN_FRAME[32:]]
    broken = [b"", b"IMUF", b"x" * 64, *(message(Kind.STAGE, 0, each, session=7) for each in stages)]
    broken += [message(Kind.FRAME, 0, each) for each in frames]
    assert decode(GOLDEN_STAGE, *broken, GOLDEN_FRAME)[-1]["Counts"] == [1, 0, len(broken), 0]


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"pos_m": np.zeros((3, 3))}, "4 bodies"),
        ({"pos_m": np.full((4, 3), np.nan)}, "NaN"),
        ({"quat_wxyz": np.zeros((4, 4))}, "all-zero"),
        ({"signals": np.zeros(5)}, "2 signals"),
        ({"time_s": np.inf}, "infinity"),
    ],
)
def test_a_frame_that_no_client_would_take_is_refused(stage, random_frame, change, complaint):
    with pytest.raises(InputError, match=complaint):
        encode_frame(replace(random_frame(0.0), **change), stage, 0)


ODD_BYTES = [struct.pack("<d", x) for x in (np.nan, -np.inf, 1e18, -1e18, 5e-324, 0)] + [
    *(struct.pack("<I", x) for x in (0, 1, 0x7FFFFFFF, 0xFFFFFFFF, 0x7F800001)),
    *(
        b"body",
        b"shap",
        b"pose",
        b"mesh",
        b"\xed\xa0\x80",
        b"\xef\xbb\xbf",
        b"\xc0\x80",
        b"\xf4\x90\x80\x80",
        b"\0" * 32,
    ),
]


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 1, 2, 6])):
        at = rng.randrange(len(data) + 1)
        odd = rng.choice([rng.choice(ODD_BYTES), rng.randbytes(rng.randint(1, 3))])
        data[at : at + rng.choice([len(odd)] * 7 + [0, 9, len(data)])] = odd
    return bytes(data)


@pytest.mark.filterwarnings("error")
def test_python_and_csharp_agree_on_thousands_of_mutated_messages(stage, random_frame, mono):
    rng, content, messages = random.Random(1), encode_stage(stage), []
    for session in range(int(os.environ.get("IMUFORGE_FUZZ", 1)) * 400):
        sound = message(Kind.STAGE, 0, content, session)
        frames = [message(Kind.FRAME, n, encode_frame(random_frame(n / 50), stage, 0), session) for n in range(4)]
        messages += [mutated(sound, rng), sound, *(mutated(frame, rng) for frame in frames)]
        messages.append(mutated(message(Kind.END, 4, b"", session), rng))
    for ours, theirs in zip(python_view(messages), csharp_view(mono, messages), strict=True):
        own_poses, their_poses = ours.pop("Poses"), theirs.pop("Poses")
        assert ours == theirs
        assert own_poses is None or np.allclose(own_poses, their_poses, rtol=0, atol=1e-8)
    assert min(ours["Counts"]) > 10  # frames, losses, malformed and unsupported messages all came up
