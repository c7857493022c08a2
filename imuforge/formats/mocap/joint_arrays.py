"""The `.npy` of text-to-motion models: joint positions, or the feature vectors of HumanML3D and KIT-ML."""

from pathlib import Path

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import InputError
from imuforge.core.frames import from_rotvec, rotate
from imuforge.core.notes import Note
from imuforge.formats import limits
from imuforge.formats.mocap import smpl_tree
from imuforge.formats.mocap.capture import Capture
from imuforge.formats.mocap.from_positions import capture_from
from imuforge.formats.parsing.damage import refusing_damaged

_KIT_COUNT = 21
_COUNTS = (22, _KIT_COUNT, 24, 52, 55)
_FEATURES = {263: 22, 251: _KIT_COUNT}
_SMPL = {name: number for number, name in enumerate(smpl_tree.NAMES)}
_KIT = {"pelvis": 0, "spine1": 1, "spine2": 2, "neck": 3, "head": 4} | {
    f"{side}_{part}": first + step
    for side, arm, leg in (("left", 5, 11), ("right", 8, 16))
    for first, parts in (
        (arm, {"shoulder": 0, "elbow": 1, "wrist": 2}),
        (leg, {"hip": 0, "knee": 1, "ankle": 2, "toe": 4}),
    )
    for part, step in parts.items()
}
_RATES_HZ = {True: 12.5, False: 20.0}
"""KIT-ML's, and HumanML3D's."""
_MOST_STRETCH = 0.2
_EXAMPLE = 'numpy.save("clip.npy", results["motion"][0])'


def holds_joints(path: Path) -> bool:
    """By its shape and its bones, since windows of an accelerometer may have the same shape."""
    try:
        return _has_bones(_joints(_first_motion(_stored(path), []), 200))
    except InputError:
        return False


def read(path: Path) -> Capture:
    notes: list[Note] = []
    joints = _joints(_first_motion(_stored(path), notes))
    if not _has_bones(joints):
        raise InputError("its bones change length or have none; give positions in SMPL's order, not normalised")
    is_kit = joints.shape[1] == _KIT_COUNT
    rate_hz = _RATES_HZ[is_kit]
    notes.append(
        Note("assumed", f"{rate_hz:g} frames a second, as in {'KIT-ML' if is_kit else 'HumanML3D'} (--frame-rate)")
    )
    places = {name: joints[:, number] for name, number in (_KIT if is_kit else _SMPL).items()}
    is_on_floor = abs(joints[..., 1].min()) < 0.1 * np.median(norms(np.ptp(joints, axis=1))) and not _rises_in_z(joints)
    return capture_from(places, 1 / rate_hz, notes, None, "y" if is_on_floor else None)


def _stored(path: Path) -> Floats:
    with refusing_damaged("the .npy", f"if it is a pickle, such as MDM's results.npy, save one motion: {_EXAMPLE}"):
        values: Floats = np.lib.format.open_memmap(path, mode="r")
    limits.check_whole(values.nbytes)
    if values.dtype.kind not in "fiu" or not values.size:
        raise InputError(f"it holds no numbers; save one motion's joints, as in {_EXAMPLE}")
    return values


def _first_motion(values: Floats, notes: list[Note]) -> Floats:
    values = values.squeeze()
    if values.ndim == 4 or (values.ndim == 3 and values.shape[-1] in _FEATURES and values.shape[1] != 3):
        notes.append(
            Note("warning", f"of {len(values)} motions only the first is used; save each in a file of its own")
        )
        return np.asarray(values[0])
    return values


def _joints(values: Floats, most_frames: int | None = None) -> Floats:
    """(frames, joints, 3), from any of the usual layouts."""
    if values.ndim == 2 and values.shape[1] in _FEATURES:
        return _from_features(_floats(values[:most_frames]), _FEATURES[values.shape[1]])
    if values.ndim == 3 and values.shape[2] != 3 and values.shape[1] == 3:
        values = values.transpose(2, 0, 1)
    if values.ndim != 3 or values.shape[1] not in _COUNTS or values.shape[2] != 3:
        raise InputError(f"the array has shape {values.shape}; give joints as (frames, 22, 3), or (frames, 263)")
    return _floats(values[:most_frames])


def _floats(values: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        values = np.array(values, dtype=np.float64)
    if not np.abs(values).max() < 1e9:
        raise InputError("it has missing or absurd values; mend them, or cut those frames out")
    return values


def _from_features(features: Floats, count: int) -> Floats:
    """A frame has half the root's turn to the next, its step and its height, then the joints as the root sees them."""
    heading_rad = -2 * np.concatenate([[0], np.cumsum(features[:-1, 0])])
    facing = from_rotvec(np.outer(heading_rad, [0, 1, 0]))
    steps = np.zeros((len(features), 3))
    steps[1:, [0, 2]] = features[:-1, 1:3]
    root = np.outer(features[:, 3], [0, 1, 0])[:, None]
    around = np.concatenate([root, features[:, 4 : 1 + 3 * count].reshape(-1, count - 1, 3)], axis=1)
    return np.asarray(rotate(facing[:, None], around) + np.cumsum(rotate(facing, steps), axis=0)[:, None])


def _has_bones(joints: Floats) -> bool:
    """Thighs and shanks keep their length, and are about equally long."""
    numbers = _KIT if joints.shape[1] == _KIT_COUNT else _SMPL
    legs = np.array([joints[:, [numbers[f"{s}_{p}"] for p in ("hip", "knee", "ankle")]] for s in ("left", "right")])
    lengths = norms(np.diff(legs, axis=2))
    usual = np.median(lengths)
    return bool(usual > 0 and np.quantile(np.abs(lengths / usual - 1), 0.9) < _MOST_STRETCH)


def _rises_in_z(joints: Floats) -> bool:
    """Whether z, too, has a floor at zero, with the body mostly along it."""
    extent = np.median(np.ptp(joints, axis=1), axis=0)
    return bool(extent.argmax() == 2 and abs(joints[..., 2].min()) < 0.1 * extent[2])
