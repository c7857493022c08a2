"""Quaternions (`wxyz`, sensor to world) in batches.

SciPy's `Rotation` does the general work. The few operations here run on every sample of long recordings, where
going through `Rotation` would cost an import and several copies. Those named `_one` take a single rotation, at a
tenth of the cost, for live tracking.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from imuforge.core.arrays import Floats, norms

IDENTITY_WXYZ = (1.0, 0.0, 0.0, 0.0)
_AT_ONCE = 8192
"""The products of so many rotations stay in the processor's cache, which makes them three times as quick."""


def rotate(quat_wxyz: Floats, vectors: Floats) -> Floats:
    """Turn vectors from sensor axes into world axes."""
    return _by_component(_rotated, quat_wxyz, vectors)


def rotate_one(quat_wxyz: Floats, vector: Floats) -> Floats:
    return np.array(_rotated(quat_wxyz.tolist(), vector.tolist()))


def inverse(quat_wxyz: Floats) -> Floats:
    return np.asarray(quat_wxyz * np.array([1, -1, -1, -1], np.int8))


def compose(outer_wxyz: Floats, inner_wxyz: Floats) -> Floats:
    """The rotation that applies `inner_wxyz` first and `outer_wxyz` after it."""
    return _by_component(_product, outer_wxyz, inner_wxyz)


def compose_one(outer_wxyz: Floats, inner_wxyz: Floats) -> Floats:
    return np.array(_product(outer_wxyz.tolist(), inner_wxyz.tolist()))


def from_rotvec(rotvec_rad: Floats) -> Floats:
    half = norms(rotvec_rad) / 2
    share = np.sinc(half / np.pi)
    return np.stack([np.cos(half), *(rotvec_rad[..., axis] * share / 2 for axis in range(3))], axis=-1)


def from_rotvec_one(rotvec_rad: Floats) -> Floats:
    x, y, z = rotvec_rad.tolist()
    angle = math.hypot(x, y, z)
    scale = math.sin(angle / 2) / angle if angle else 0.0
    return np.array([math.cos(angle / 2), x * scale, y * scale, z * scale])


def to_rotvec(quat_wxyz: Floats) -> Floats:
    """The shorter way round."""
    w, axis = quat_wxyz[..., 0], quat_wxyz[..., 1:]
    sine = np.maximum(norms(axis), 1e-12)
    return np.asarray(axis * (2 * np.copysign(np.arctan2(sine, np.abs(w)), w) / sine)[..., None])


def levelling(up: Floats) -> Floats:
    """The shortest turns that bring the vectors `up` onto z; from straight down, half a turn about x."""
    x, y, z = np.moveaxis(up / (norms(up)[..., None] + 1e-9), -1, 0)
    quat = np.stack([1 + z, y, -x, np.zeros_like(x)], axis=-1)
    quat[norms(quat) < 3 * np.sqrt(np.finfo(quat.dtype).eps)] = (0, 1, 0, 0)
    return np.asarray(quat / norms(quat)[..., None])


def to_matrices(quat_wxyz: Floats) -> Floats:
    return _by_component(_matrix, quat_wxyz).reshape(*quat_wxyz.shape[:-1], 3, 3)


def heading_rad(quat_wxyz: Floats) -> Floats:
    """The part of a rotation that is a turn about world z."""
    return np.asarray(2 * np.arctan2(quat_wxyz[..., 3], quat_wxyz[..., 0]))


def from_heading(angle_rad: Floats) -> Floats:
    """Turns about world z, anticlockwise seen from above."""
    zero = np.zeros_like(angle_rad)
    return np.stack([np.cos(angle_rad / 2), zero, zero, np.sin(angle_rad / 2)], axis=-1)


def from_heading_one(angle_rad: float) -> Floats:
    return np.array([math.cos(angle_rad / 2), 0.0, 0.0, math.sin(angle_rad / 2)])


def heading_between(target_wxyz: Floats, quat_wxyz: Floats) -> float:
    """The turn about world z that brings the single `quat_wxyz` closest to `target_wxyz`."""
    w, x, y, z = quat_wxyz.tolist()
    w, _, _, z = _product(target_wxyz.tolist(), (w, -x, -y, -z))
    return 2 * math.atan2(z, w)


def continuous(quat_wxyz: Floats) -> Floats:
    """The same rotations, with signs chosen so that neighbours along the first axis lie close together."""
    flipped = np.einsum("...i,...i->...", quat_wxyz[1:], quat_wxyz[:-1]) < 0
    signs = np.concatenate([np.ones((1, *flipped.shape[1:])), 1 - 2 * (np.cumsum(flipped, axis=0) % 2)])
    return np.asarray(quat_wxyz * signs[..., None])


def from_yaw_roll_raise(yaw_rad: Floats, roll_rad: Floats, raised_rad: Floats) -> Floats:
    """A bone raised forward (about -y), then rolled about x, then turned about z."""
    halves = np.stack([yaw_rad, roll_rad, -raised_rad]) / 2
    (cz, cx, cy), (sz, sx, sy) = np.cos(halves), np.sin(halves)
    w, x, y, z = cx * cy, sx * cy, cx * sy, sx * sy
    return np.stack([cz * w - sz * z, cz * x - sz * y, cz * y + sz * x, cz * z + sz * w], axis=-1)


def from_matrices(matrices: Floats) -> Floats:
    """From (..., 3, 3). The largest of a quaternion's four parts comes out positive."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = np.moveaxis(matrices, (-2, -1), (0, 1))
    rows = (
        (1 + xx + yy + zz, zy - yz, xz - zx, yx - xy),
        (zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx),
        (xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy),
        (yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz),
    )
    # Each row is the quaternion times one of its own parts; the longest loses least to rounding.
    multiples = np.moveaxis(np.array(rows), (0, 1), (-2, -1))
    quat = np.take_along_axis(multiples, norms(multiples).argmax(axis=-1)[..., None, None], axis=-2)[..., 0, :]
    return np.asarray(quat / norms(quat)[..., None])


def _by_component(formula: Callable[..., tuple[Any, ...]], *arrays: Floats) -> Floats:
    """A formula that takes and gives the components along the last axis."""
    arrays = tuple(map(np.asarray, arrays))
    shape = np.broadcast(*(values[..., 0] for values in arrays)).shape

    def components(rows: slice) -> tuple[Any, ...]:
        some = (v[rows] if v.ndim > len(shape) > 0 and len(v) > 1 else v for v in arrays)
        return formula(*(values.transpose(-1, *range(values.ndim - 1)) for values in some))

    step = max(_AT_ONCE // max(math.prod(shape[1:]), 1), 1)
    first = components(slice(step))
    if not shape or shape[0] <= step:
        return np.stack(first, axis=-1)
    whole = np.empty((*shape, len(first)), np.result_type(*first))
    for start in range(0, len(whole), step):
        rows = slice(start, start + step)
        np.stack(components(rows) if start else first, axis=-1, out=whole[rows])
    return whole


def _matrix(quat_wxyz: Any) -> tuple[Any, ...]:
    w, x, y, z = (part * math.sqrt(2) for part in quat_wxyz)
    xx, yy, zz, xy, xz, yz, wx, wy, wz = x * x, y * y, z * z, x * y, x * z, y * z, w * x, w * y, w * z
    return 1 - yy - zz, xy - wz, xz + wy, xy + wz, 1 - xx - zz, yz - wx, xz - wy, yz + wx, 1 - xx - yy


def _rotated(quat_wxyz: Any, vector: Any) -> tuple[Any, ...]:
    (w, x, y, z), (a, b, c) = quat_wxyz, vector
    p, q, r = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
    return a + w * p + y * r - z * q, b + w * q + z * p - x * r, c + w * r + x * q - y * p


def _product(outer_wxyz: Any, inner_wxyz: Any) -> tuple[Any, ...]:
    (w, x, y, z), (a, b, c, d) = outer_wxyz, inner_wxyz
    parts = (w * a - x * b - y * c - z * d, w * b + x * a + y * d - z * c)
    return *parts, w * c - x * d + y * a + z * b, w * d + x * c - y * b + z * a
