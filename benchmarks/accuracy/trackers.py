"""A fault of 0.3 s is put into pieces of BROAD's optical poses, and the signals from them are compared with the real
sensor's around it. Wrong is over 2 m/s² or 0.3 rad/s RMS.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.signal import butter, sosfiltfilt

import imuforge
from benchmarks.harness import publish, real_data
from imuforge import Recording, Trajectory, synth
from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import compose, from_rotvec, rotate
from imuforge.core.recording import clock_rate_hz
from imuforge.core.sampling import interpolate, recording_at

Spoiler = Callable[[Floats, Floats, Floats, slice], None]
"""Changes times, positions and quaternions in place, mostly in the given rows."""


def _freeze(_, pos, quat, rows):
    pos[rows], quat[rows] = pos[rows.start], quat[rows.start]


def _freeze_position(_, pos, quat, rows):
    pos[rows] = pos[rows.start]


def _freeze_orientation(_, pos, quat, rows):
    quat[rows] = quat[rows.start]


def _freeze_with_jitter(time_s, pos, quat, rows):
    _freeze(time_s, pos, quat, rows)
    pos[rows] += np.random.default_rng(0).normal(0, 1e-4, pos[rows].shape)


def _zeros(_, pos, quat, rows):
    pos[rows], quat[rows] = 0, [1, 0, 0, 0]


def _line(time_s, pos, quat, rows):
    pos[rows] = interpolate(time_s[rows], time_s[[rows.start, rows.stop]], pos[[rows.start, rows.stop]])


def _coast(time_s, pos, quat, rows):
    start = rows.start
    velocity = (pos[start] - pos[start - 3]) / (time_s[start] - time_s[start - 3])
    pos[rows] = pos[start] + np.outer(time_s[rows] - time_s[start], velocity)


def _spike(_, pos, quat, rows):
    pos[rows.start : rows.start + 3] += 0.1


def _swap(_, pos, quat, rows):
    pos[rows] += [0.05, 0, 0.02]


def _flip(_, pos, quat, rows):
    pos[rows] += rotate(quat[rows], np.array([0.03, 0, 0]))
    quat[rows] = compose(quat[rows], np.array([0.0, 1, 0, 0]))


def _shift(_, pos, quat, rows):
    pos[rows.start :] += [0.3, -0.2, 0]


def _smeared_shift(time_s, pos, quat, rows):
    pos[rows.start :, 0] += 0.3 * -np.expm1(-(time_s[rows.start :] - time_s[rows.start]) / 0.03)


def _turn(_, pos, quat, rows):
    quat[rows.start :] = compose(quat[rows.start :], from_rotvec(np.array([1.5, 0, 0])))


def _repeats(_, pos, quat, rows):
    held = np.arange(len(pos)) // 3 * 3
    pos[:], quat[:] = pos[held], quat[held]


def _late_stamps(time_s, pos, quat, rows):
    time_s += np.random.default_rng(0).uniform(-0.45, 0.45, len(time_s)) * np.diff(time_s).min()


FAULTS: dict[str, Spoiler] = {
    "none": lambda *_: None,
    "frozen": _freeze,
    "frozen position": _freeze_position,
    "frozen orientation": _freeze_orientation,
    "frozen with jitter": _freeze_with_jitter,
    "zeros": _zeros,
    "straight line": _line,
    "coasting": _coast,
    "spike": _spike,
    "swapped marker": _swap,
    "flip": _flip,
    "shift": _shift,
    "smeared shift": _smeared_shift,
    "turn": _turn,
    "repeats": _repeats,
    "late stamps": _late_stamps,
}


def spoilt(poses: Trajectory, fault: str, start_s: float, length_s: float = 0.3) -> Trajectory:
    time_s, pos_m, quat = poses.time_s.copy(), poses.pos_m.copy(), poses.quat_wxyz.copy()
    FAULTS[fault](time_s, pos_m, quat, slice(*np.searchsorted(time_s, [start_s, start_s + length_s])))
    return replace(poses, time_s=time_s, pos_m=pos_m, quat_wxyz=quat)


def outcome(poses: Trajectory, real: Recording, start_s: float) -> tuple[float, float, bool]:
    """RMS miss below 6 Hz in the half second around a fault, in m/s² and rad/s, and whether there was a warning."""
    made = synth.from_trajectory(poses, rate_hz=real.rate_hz, sensor="ideal").recording
    true, low_pass = recording_at(real, made.time_s), butter(4, 6, fs=real.rate_hz, output="sos")
    near = np.abs(made.time_s - start_s - 0.15) < 0.25
    misses = (made.acc_mps2 - true.acc_mps2, made.gyr_radps - true.gyr_radps)
    acc, gyr = (float(np.sqrt(np.mean(norms(sosfiltfilt(low_pass, miss, axis=0))[near] ** 2))) for miss in misses)
    return acc, gyr, any(note.kind == "warning" for note in made.notes)


def excerpts(name: str, count: int) -> list[tuple[Trajectory, Recording, float]]:
    """Eight-second pieces of a BROAD trial with no gap, each with the real signals and its middle."""
    folder = real_data() / "tracks" / "free"
    real, poses = (
        imuforge.read(folder / f"{name}.imu.csv.gz"),
        imuforge.read_trajectory(folder / f"{name}.truth.csv.gz"),
    )
    middles_s = np.linspace(poses.time_s[0] + 5, poses.time_s[-1] - 5, count)
    near = [(np.abs(poses.time_s - middle_s) < 4, middle_s) for middle_s in middles_s]
    return [(poses[rows], real, middle_s) for rows, middle_s in near if rows.sum() > 7.98 * clock_rate_hz(poses.time_s)]


def main() -> None:
    names = sorted(path.name.split(".")[0] for path in (real_data() / "tracks" / "free").glob("broad_*.imu.csv.gz"))
    pieces, rows = [piece for name in names for piece in excerpts(name, 6)], []
    for fault in FAULTS:
        acc, gyr, warned = np.array([outcome(spoilt(p, fault, at_s), real, at_s) for p, real, at_s in pieces]).T
        silent = (warned == 0) & ((acc > 2) | (gyr > 0.3))
        row = {"fault": fault, "median m/s²": np.median(acc)}
        rows.append(row | {f"warned, of {len(pieces)}": int(warned.sum()), "wrong, no warning": int(silent.sum())})
    publish(rows)


if __name__ == "__main__":
    main()
