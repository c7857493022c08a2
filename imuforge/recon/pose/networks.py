"""What the two networks see and say. Neither is told any heading, so sensors need not agree on one.

A tick is one sensor's mean over 1/20 s: the way up, the angular rate and the acceleration less gravity, (3, 3).
"""

from collections.abc import Mapping

import numpy as np

from imuforge.body.placements import Placement
from imuforge.body.skeleton import PARENTS
from imuforge.core.arrays import Floats, Strings
from imuforge.core.errors import InputError
from imuforge.core.files import MODELS_DIR, PathLike
from imuforge.core.frames import inverse, rotate
from imuforge.core.units import GRAVITY_MPS2
from imuforge.nets.files import load_model
from imuforge.nets.layers import Conv, Dense, Layer, Residual, Summary, weight_shapes
from imuforge.nets.runner import Weights
from imuforge.signal.averages import moving_mean

KIND = "pose"
SHIPPED = MODELS_DIR / "pose.safetensors"
TICK_HZ = 20
PARTS = tuple(part for part in PARENTS if not part.endswith("toes"))
CONTEXT = ("sit", "lie", "stairs_up", "stairs_down", "cycle")
"""What the activity timeline tells the network of limbs."""

MOUNT_TICKS = 64
MOUNT_INPUTS = 9 + len(PARTS) + 1
MOUNT: list[Layer] = [
    Conv(48, 5, stride=2),
    Conv(64, 3),
    Conv(64, 3, stride=2),
    Residual([Conv(64, 3, dilation=2)]),
    Summary(),
    Dense(96, relu=True),
    Dense(6),
]
"""From a window of one sensor to its bone's left and up axes, each as long as it is sure (von Mises-Fisher)."""

LIMB_INPUTS = 10 * len(PARTS) + len(CONTEXT)
_DILATIONS = (1, 2, 4, 8, 12)
LIMB_MEMORY = 2 * sum(_DILATIONS)
LIMBS: list[Layer] = [
    Conv(112),
    *(Residual([Conv(56, 3, dilation=dilation, padding="causal"), Conv(112)]) for dilation in _DILATIONS),
    Dense(6 * len(PARTS) + 3),
]
"""From the ticks so far, in the bones' axes, to each part's left and up axes in the pelvis's; the pelvis's height in
body heights; and the log odds that each foot is planted. The pelvis's own two are zero and the way up."""

NETWORKS = {"mount": (MOUNT, MOUNT_INPUTS), "limbs": (LIMBS, LIMB_INPUTS)}
_POLAR, _AXIAL = np.array([1, -1, 1], np.float32), np.array([-1, 1, -1], np.float32)
TICK_MIRROR, AXES_MIRROR = np.stack([_POLAR, _AXIAL, _POLAR]), np.stack([_AXIAL, _POLAR])
"""What exchanging left and right does to a tick, and to a part's left and up axes."""
_SCALES = np.array([[1.0], [0.4], [0.15]], np.float32)


def load_networks(path: PathLike | None = None) -> Mapping[str, Weights]:
    arrays, networks = load_model(path or SHIPPED, KIND)[0], {}
    for name, (layers, inputs) in NETWORKS.items():
        own = {key.partition(".")[2]: a.astype(np.float32) for key, a in arrays.items() if key.startswith(f"{name}.")}
        if {key: array.shape for key, array in own.items()} != weight_shapes(layers, inputs):
            raise InputError(f"{path}: the weights do not fit the network; make them with `imuforge train pose`")
        networks[name] = own
    return networks


def other_side(name: str) -> str:
    return "_".join({"left": "right", "right": "left"}.get(word, word) for word in name.split("_"))


def ticks_of(quat_wxyz: Floats, gyr_radps: Floats, acc_mps2: Floats, rows: int) -> Floats:
    """(ticks, 3, 3) in the sensor's axes, from `rows` samples each."""
    up = rotate(inverse(quat_wxyz), np.array([0, 0, 1.0]))
    vectors = np.stack([up, gyr_radps, acc_mps2 - GRAVITY_MPS2 * up], axis=1)[: len(up) // rows * rows]
    return np.asarray(vectors.reshape(-1, rows, 3, 3).mean(axis=1) * _SCALES, np.float32)


def _tamed(ticks: Floats) -> Floats:
    """Long vectors shortened, so that an impact does not drown the rest."""
    return np.asarray(ticks / np.sqrt(1 + 0.25 * (ticks * ticks).sum(axis=-1, keepdims=True)))


def window_axes(windows: Floats) -> Floats:
    """For windows (N, T, 3, 3), axes as columns that ignore how the sensor sits: z up, y what it swings about most."""
    up = windows[:, :, 0].mean(axis=1) + np.float32(1e-6)
    up /= np.linalg.norm(up, axis=1, keepdims=True)
    level = np.eye(3) - up[:, :, None] * up[:, None]
    turning = windows[:, :, 1] @ level
    left = np.linalg.eigh(turning.swapaxes(1, 2) @ turning + 1e-6 * level)[1][..., -1]
    return np.stack([np.cross(left, up), left, up], axis=2)


def mount_label(placement: Placement) -> Floats:
    return np.array([*(part == placement.limb for part in PARTS), placement.kind == "pocket"], np.float32)


def mount_inputs(windows: Floats, axes: Floats, labels: Floats) -> Floats:
    count, length = windows.shape[:2]
    signals = _tamed(windows @ axes[:, None]).reshape(count, length, 9)
    told = np.broadcast_to(labels[..., None, :], (count, length, labels.shape[-1]))
    return np.concatenate([signals, told], axis=2, dtype=np.float32)


def sureness(output: Floats) -> Floats:
    """The mount network's output as its two axes (N, 2, 3). Takes torch's tensors too."""
    axes = output.reshape(-1, 2, 3)
    return axes * (1 + (axes * axes).sum(-1)[..., None] ** 0.5)  # type: ignore[no-any-return]


def limb_inputs(ticks: Floats, worn: Floats, context: Floats) -> Floats:
    """From ticks (..., T, parts, 3, 3), whether each part wears a sensor (..., parts), and the context (..., T, 5)."""
    signals = _tamed(ticks).reshape(*ticks.shape[:-2], 9)
    seen = np.concatenate([signals, np.ones_like(signals[..., :1])], axis=-1) * worn[..., None, :, None]
    return np.concatenate([seen.reshape(*context.shape[:-1], -1), context], axis=-1, dtype=np.float32)


def context_of(postures: Strings, activities: Strings) -> Floats:
    """`postures` are "stand", "sit" or "lie". One gives way to the next over a second or so."""
    told = np.column_stack([(postures if name in CONTEXT[:2] else activities) == name for name in CONTEXT])
    return moving_mean(told.astype(float), 1.2 * TICK_HZ)
