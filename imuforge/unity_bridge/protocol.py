"""Version 1 of the wire protocol, as docs/protocol.md lays it out. These bytes never change meaning."""

import struct
from enum import IntEnum
from typing import NamedTuple, cast, get_args

import numpy as np

from imuforge.core.arrays import Floats, checked_quaternions
from imuforge.core.scene import Body, Frame, Role, Shape, ShapeKind, Stage
from imuforge.unity_bridge.chunks import Chunks, MalformedError, chunk, number_chunk, text_chunk

MAGIC = b"IMUF"
VERSION = 1
MAX_MESSAGE_BYTES = 32 * 2**20
MAX_BODIES = 4096
MAX_SHAPES = 8192
MAX_SIGNALS = 1024

_HEADER = struct.Struct("<4sHHQQd")
_AT_ORIGIN = (0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0)


class Kind(IntEnum):
    STAGE = 1
    FRAME = 2
    ALIVE = 3
    END = 4


class Header(NamedTuple):
    """`session` is new for each stage and each restart. `sequence` is how many frames it has sent before."""

    kind: int
    session: int
    sequence: int
    sent_unix_s: float
    version: int = VERSION


def encode_message(header: Header, content: bytes = b"") -> bytes:
    if _HEADER.size + len(content) > MAX_MESSAGE_BYTES:
        raise MalformedError(f"a message may hold {MAX_MESSAGE_BYTES >> 20} MiB; use coarser meshes")
    return _HEADER.pack(MAGIC, header.version, *header[:4]) + content


def decode_message(message: bytes) -> tuple[Header, memoryview]:
    if not _HEADER.size <= len(message) <= MAX_MESSAGE_BYTES or not message.startswith(MAGIC):
        raise MalformedError("not an imuforge message")
    _, version, kind, session, sequence, sent_unix_s = _HEADER.unpack_from(message)
    return Header(kind, session, sequence, sent_unix_s, version), memoryview(message)[_HEADER.size :]


def encode_stage(stage: Stage) -> bytes:
    _check_counts(len(stage.bodies), sum(len(body.shapes) for body in stage.bodies), len(stage.signal_names))
    parts = [text_chunk(b"titl", stage.title), number_chunk(b"grnd", stage.ground_m)]
    parts += [text_chunk(b"sign", name) for name in stage.signal_names]
    return b"".join(parts + [chunk(b"body", _encode_body(body)) for body in stage.bodies])


def decode_stage(content: memoryview) -> Stage:
    chunks = Chunks(content)
    bodies, signal_names = chunks.nested(b"body"), chunks.texts(b"sign")
    shapes = [body.nested(b"shap") for body in bodies]
    _check_counts(len(bodies), sum(map(len, shapes)), len(signal_names))
    ground_m = float(chunks.numbers(b"grnd", 1, [0])[0])
    return Stage(tuple(map(_decode_body, bodies, shapes)), tuple(signal_names), chunks.text(b"titl"), ground_m)


def encode_frame(frame: Frame, stage: Stage, lap: int) -> bytes:
    """`lap` rises whenever the motion starts again, which tells a viewer to clear its trails."""
    count = len(stage.bodies)
    if (np.shape(frame.pos_m), np.shape(frame.quat_wxyz)) != ((count, 3), (count, 4)):
        raise MalformedError(f"the stage has {count} bodies, so pos_m must be ({count}, 3) and quat_wxyz ({count}, 4)")
    if len(frame.states) not in (0, count) or np.size(frame.signals) != len(stage.signal_names):
        raise MalformedError(f"a frame needs {count} states or none, and {len(stage.signal_names)} signals")
    poses = number_chunk(b"pose", np.concatenate([frame.pos_m, frame.quat_wxyz], axis=1))
    if np.square(frame.quat_wxyz).sum(axis=1).min() < 1e-12:
        raise MalformedError("quat_wxyz holds an all-zero quaternion; for no rotation, give (1, 0, 0, 0)")
    parts = [number_chunk(b"time", frame.time_s), chunk(b"lap ", struct.pack("<I", lap % 2**32)), poses]
    if any(frame.states):
        parts.append(text_chunk(b"stat", "\0".join(state.replace("\0", "") for state in frame.states)))
    if stage.signal_names:
        parts.append(number_chunk(b"vals", frame.signals))
    return b"".join(parts)


def decode_frame(content: memoryview, stage: Stage) -> tuple[Frame, int]:
    """A frame and its lap."""
    chunks, count = Chunks(content), len(stage.bodies)
    pos_m, quat_wxyz = _decode_poses(chunks.numbers(b"pose", 7 * count))
    states = tuple(chunks.text(b"stat", "\0" * (count - 1)).split("\0", count))
    if len(states) != count:
        raise MalformedError("a frame needs a state for each body, or none")
    signals = chunks.numbers(b"vals", len(stage.signal_names))
    frame = Frame(float(chunks.numbers(b"time", 1)[0]), pos_m, quat_wxyz, states, signals)
    return frame, int(chunks.numbers(b"lap ", 1, [0], "<u4")[0])


def _check_counts(bodies: int, shapes: int, signals: int) -> None:
    if bodies > MAX_BODIES or shapes > MAX_SHAPES or signals > MAX_SIGNALS:
        raise MalformedError(f"a stream carries up to {MAX_BODIES} bodies, {MAX_SHAPES} shapes, {MAX_SIGNALS} signals")


def _encode_body(body: Body) -> bytes:
    parts = [text_chunk(b"name", body.name), text_chunk(b"role", body.role), number_chunk(b"colr", body.color_rgb)]
    parts.append(number_chunk(b"tral", body.trail, "u1"))
    parts += [text_chunk(tag, text) for tag, text in ((b"prnt", body.parent), (b"bone", body.bone)) if text is not None]
    if body.rest_pose is not None:
        parts.append(number_chunk(b"rest", body.rest_pose))
    if body.inferred:
        parts.append(number_chunk(b"infr", 1, "u1"))
    return b"".join(parts + [chunk(b"shap", _encode_shape(shape)) for shape in body.shapes])


def _decode_body(chunks: Chunks, shapes: list[Chunks]) -> Body:
    role = chunks.text(b"role")
    return Body(
        chunks.text(b"name"),
        tuple(map(_decode_shape, shapes)),
        tuple(chunks.numbers(b"colr", 3, [0.5, 0.5, 0.5])),
        cast(Role, role if role in get_args(Role) else "body"),
        bool(chunks.numbers(b"tral", 1, [0], "u1")[0]),
        chunks.text(b"prnt") if b"prnt" in chunks else None,
        tuple(chunks.numbers(b"rest", 7)) if b"rest" in chunks else None,
        chunks.text(b"bone") or None,
        bool(chunks.numbers(b"infr", 1, [0], "u1")[0]),
    )


def _encode_shape(shape: Shape) -> bytes:
    parts = [text_chunk(b"kind", shape.kind), number_chunk(b"size", shape.size_m)]
    parts.append(number_chunk(b"pose", (*shape.pos_m, *shape.quat_wxyz)))
    if shape.vertices_m is not None and shape.faces is not None:
        parts += [number_chunk(b"vert", shape.vertices_m, "<f4"), number_chunk(b"face", shape.faces, "<u4")]
    return b"".join(parts)


def _decode_shape(chunks: Chunks) -> Shape:
    name = chunks.text(b"kind")
    kind = cast(ShapeKind, name if name in get_args(ShapeKind) else "box")
    pos_m, quat_wxyz = _decode_poses(chunks.numbers(b"pose", 7, _AT_ORIGIN))
    size_m = tuple(chunks.numbers(b"size", 3, [1, 1, 1]))
    if kind != "mesh":
        return Shape(kind, size_m, tuple(pos_m[0]), tuple(quat_wxyz[0]))
    vertices_m, faces = chunks.rows(b"vert", 3, "<f4"), chunks.rows(b"face", 3, "<u4").astype(np.int64)
    return Shape(kind, size_m, tuple(pos_m[0]), tuple(quat_wxyz[0]), vertices_m, faces)


def _decode_poses(values: Floats) -> tuple[Floats, Floats]:
    poses = values.reshape(-1, 7)
    return poses[:, :3], checked_quaternions(poses[:, 3:], "pose", (None,))
