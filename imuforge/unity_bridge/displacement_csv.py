"""The CSV of the visual-validation paper (its section 3.3), for the Unity player that goes with it.

For each row that player adds (dx, dy, dz) to the position, in Unity's axes, and sets the rotation to
`Quaternion.Euler(Pitch, Yaw, Roll)`. It splits lines at every comma, and reads numbers as 32-bit floats.
"""

import re
import warnings

import numpy as np
from numpy.typing import NDArray

from imuforge import synth
from imuforge.core.arrays import Floats, Strings, norms
from imuforge.core.errors import InputError, check_choice
from imuforge.core.recording import ACC_COLUMNS, GYR_COLUMNS
from imuforge.core.sampling import interpolate
from imuforge.core.scene import Scene
from imuforge.core.scene_assembly import lead_body
from imuforge.core.trajectory import Trajectory
from imuforge.synth.ideal import specific_force_mps2

_DECIMALS = 6
_SWAP_Y_AND_Z = [0, 2, 1]


def chosen_body(scene: Scene, name: str | None) -> int:
    names = [body.name for body in scene.bodies]
    return lead_body(scene.bodies) if name is None else names.index(check_choice(name, names, "body"))


def has_signals(scene: Scene, body: int) -> bool:
    """Whether the scene holds what a sensor on this body measured."""
    return body == lead_body(scene.bodies) and all(name in scene.signals for name in ACC_COLUMNS + GYR_COLUMNS)


def displacement_columns(scene: Scene, body: int) -> dict[str, NDArray[np.generic]]:
    """The paper's columns, in its order. Signals stay in the sensor's own axes; the motion is in Unity's."""
    name, elapsed_s = scene.bodies[body].name, scene.time_s - scene.time_s[0]
    pos_m = (scene.pos_m[:, body] - scene.pos_m[0, body])[:, _SWAP_Y_AND_Z]
    # Rounded before they are differenced, so that the steps add up to the path with no error of their own.
    steps_m = np.diff(pos_m.round(_DECIMALS), axis=0, prepend=np.zeros((1, 3)))
    acc_mps2, gyr_radps = np.hsplit(_signals(scene, body), 2)
    groups = {
        ("Timestamp_accel",): scene.time_s[:, None],
        ("accel_x", "accel_y", "accel_z", "gyro_x", "gyro_y", "gyro_z"): np.hstack([acc_mps2, gyr_radps]),
        ("accel_magnitude", "gyro_magnitude"): np.column_stack([norms(acc_mps2), norms(gyr_radps)]),
        ("Roll", "Pitch", "Yaw"): _unity_roll_pitch_yaw_deg(scene.quat_wxyz[:, body]),
        ("vx", "vy", "vz"): np.gradient(pos_m, elapsed_s, axis=0),
        ("dx", "dy", "dz"): steps_m,
        ("Time_diff",): elapsed_s[:, None],
    }
    columns: dict[str, NDArray[np.generic]] = {
        "Subject-id_accel": _plain(np.full(len(scene), name)),
        "Activity_accel": _plain(scene.states.get(name, np.full(len(scene), ""))),
    }
    for names, values in groups.items():
        columns.update(zip(names, values.round(_DECIMALS).T + 0.0, strict=True))  # adding 0 clears the sign of -0
    return columns


def _unity_roll_pitch_yaw_deg(quat_wxyz: Floats) -> Floats:
    """Unity turns about its z, then x, then y. Mirroring y and z reverses the sense of every turn."""
    from scipy.spatial.transform import Rotation

    w, x, y, z = quat_wxyz.T
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Gimbal lock")  # the angles are then not unique, but still right
        return np.asarray(Rotation.from_quat(np.column_stack([-x, -z, -y, w])).as_euler("zxy", degrees=True))


def _signals(scene: Scene, body: int) -> Floats:
    """As measured, or else what an ideal sensor on the body would read; (N, 6)."""
    if has_signals(scene, body):
        return np.column_stack([scene.signals[name] for name in ACC_COLUMNS + GYR_COLUMNS])
    pos_m, quat_wxyz = scene.pos_m[:, body], scene.quat_wxyz[:, body]
    try:
        ideal = synth.from_trajectory(Trajectory(scene.time_s, pos_m, quat_wxyz), sensor="ideal").recording
    except InputError:  # too few poses to have an acceleration
        return np.hstack([specific_force_mps2(quat_wxyz, np.zeros_like(pos_m)), np.zeros_like(pos_m)])
    return interpolate(scene.time_s, ideal.time_s, np.hstack([ideal.acc_mps2, ideal.require_gyr()]))


def _plain(texts: Strings) -> Strings:
    """With nothing that would need quotes."""
    kinds, rows = np.unique(texts, return_inverse=True)
    return np.array([re.sub(r'[,;"\s]+', " ", kind).strip() for kind in kinds])[rows]
