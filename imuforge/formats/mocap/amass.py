"""AMASS, and other SMPL, SMPL-H or SMPL-X parameters in an `.npz`: a rotation vector a joint, and the root's place."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.files import load_npz, npz_names
from imuforge.core.frames import continuous, from_rotvec
from imuforge.core.notes import Note
from imuforge.formats.mocap import smpl_tree
from imuforge.formats.mocap.capture import Capture
from imuforge.formats.parsing.damage import refusing_damaged

_POSES = (("poses",), ("root_orient", "pose_body"), ("global_orient", "body_pose"))
_PLACES = ("trans", "transl", "trans_orig")
_AMASS_RATES = ("mocap_framerate", "mocap_frame_rate")
_RATES = (*_AMASS_RATES, "fps", "framerate", "frame_rate")
_HEIGHTS_M = {"female": 1.66, "male": 1.79}
_USUAL_HEIGHT_M, _USUAL_RATE_HZ = 1.72, 30.0


def holds_body(path: Path) -> bool:
    try:
        names = npz_names(path)
    except InputError:
        return False
    return any(names >= set(keys) for keys in _POSES)


def read(path: Path) -> Capture:
    arrays = _arrays(path)
    keys = next((keys for keys in _POSES if arrays.keys() >= set(keys)), None)
    if keys is None:
        raise InputError("it has no poses; give an AMASS sequence rather than its shape.npz, or joints as an .npy")
    with refusing_damaged("the sequence", "save poses as (frames, 3 x joints), and trans as (frames, 3)"):
        turns = np.hstack([np.reshape(arrays[key], (len(arrays[key]), -1)) for key in keys]).astype(np.float64)
        count = len(smpl_tree.NAMES)
        if turns.shape[1] not in (3 * count, 72, 156, 165):
            raise InputError(f"its poses have {turns.shape[1]} numbers a frame; give SMPL's 72, or 156 or 165")
        turns = turns[:, : 3 * count].reshape(-1, count, 3)
        place = next((arrays[key] for key in _PLACES if key in arrays), None)
        root_m = np.zeros((len(turns), 3)) if place is None else np.reshape(place, (len(turns), 3)).astype(np.float64)
        rate_hz = next((float(np.ravel(arrays[key])[0]) for key in _RATES if key in arrays), None)
    if len(turns) < 2 or not (np.abs(turns).max() < 1e3 and np.abs(root_m).max() < 1e6):
        raise InputError("it has under 2 frames, or values that are missing or absurd; mend them, or cut them out")
    gender = str(np.ravel(arrays.get("gender", ""))[:1]).lower()
    height_m = next((height_m for word, height_m in _HEIGHTS_M.items() if word in gender), _USUAL_HEIGHT_M)
    notes = [Note("assumed", f"the body is {height_m} m tall, of usual proportions; its shape (betas) is not used")]
    if place is None:
        notes.append(Note("warning", "it has no trans, so the pelvis stays on one spot"))
    if rate_hz is None:
        notes.append(Note("warning", f"it gives no frame rate, so {_USUAL_RATE_HZ:g} was taken (--frame-rate)"))
    joints = smpl_tree.skeleton(height_m)
    poses = {
        joint.name: _pose(root_m if joint.parent is None else joint.offset, turns[:, number])
        for number, joint in enumerate(joints)
    }
    up = "z" if arrays.keys() & set(_AMASS_RATES) else None
    return Capture(joints, poses, 1 / rate_hz if rate_hz else 1 / _USUAL_RATE_HZ, tuple(notes), "m", up)


def _arrays(path: Path) -> Mapping[str, Any]:
    """Only those that are needed: others, such as a marker layout, are often pickles."""
    wanted = {"gender", *_PLACES, *_RATES, *(key for keys in _POSES for key in keys)}
    return load_npz(path, only=wanted)


def _pose(pos_m: Floats, rotvec_rad: Floats) -> Floats:
    return np.hstack([np.broadcast_to(pos_m, rotvec_rad.shape), continuous(from_rotvec(rotvec_rad))])
