"""IMU signals from a user's own sampled poses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from imuforge.core.arrays import Bools, Floats, norms
from imuforge.core.errors import InputError, about, check_range
from imuforge.core.frames import IDENTITY_WXYZ, continuous
from imuforge.core.notes import Note
from imuforge.core.recording import Recording, clock_rate_hz
from imuforge.core.sampling import MAX_GAP_S, gap_free_spans, latest_rows
from imuforge.core.seeds import Seed
from imuforge.core.trajectory import Trajectory
from imuforge.core.units import GRAVITY_MPS2
from imuforge.sim.curves.smoothing import fit_poses
from imuforge.sim.curves.spline import PoseSpline
from imuforge.synth.error_model import add_errors
from imuforge.synth.ideal import Mount, measure, sample_times_s
from imuforge.synth.presets import SensorLike, sensor_model
from imuforge.synth.result import Synthetic

Table = TypeVar("Table", Recording, Trajectory)

_LEAST_POSES = 4
_SLOWEST_HZ = 0.2
_MOST_CYCLES_BRIDGED = 50
_MOST_LIKELY_G = 20.0
_USUAL_CUTOFF_HZ = 10.0
_GLITCH_ROUNDS = 6
_GLITCH_SPREADS = 12.0
_LEAST_GLITCH = np.array([0.003, 0.02])
"""Metres, and quaternion length (half of radians): smaller departures are never taken for glitches."""


def from_trajectory(
    trajectory: Trajectory,
    *,
    rate_hz: float | None = None,
    duration_s: float | None = None,
    sensor: SensorLike = "phone",
    cutoff_hz: float | None = None,
    max_gap_s: float | None = None,
    mount: Mount | None = None,
    seed: Seed = 0,
) -> Synthetic:
    """What a sensor would measure along sampled poses (metres, z up), at their own rate unless another is given.

    The poses are smoothed at `cutoff_hz` (10 Hz, or a quarter of their rate if that is less), and stray ones are left
    out. Gaps up to `max_gap_s` (0.5 s, or three steps) are bridged; longer ones stay gaps in the signals.
    `duration_s` keeps only the start.
    """
    model = sensor_model(sensor)
    with about(trajectory.name):
        if duration_s is not None:
            check_range("the duration in seconds", duration_s, 1e-3, np.inf)
            trajectory = trajectory[trajectory.time_s <= trajectory.time_s[0] + duration_s + 1e-9]
        rate_hz, cutoff_hz, max_gap_s = _settled(clock_rate_hz(trajectory.time_s), rate_hz, cutoff_hz, max_gap_s)
        pieces, strays = [], 0
        for poses in _stretches(trajectory, max_gap_s, rate_hz):
            spline, kept = _robust_spline(poses, cutoff_hz)
            strays += int((~kept).sum())
            time_s = sample_times_s(float(poses.time_s[0]), poses.duration_s, rate_hz)
            states = None if poses.state is None else poses.state[latest_rows(time_s, poses.time_s)]
            pieces.append(measure(spline, time_s, mount or Mount(), states))
    ideal = _joined([piece.recording for piece in pieces])
    notes = _notes(trajectory, ideal, strays, cutoff_hz, max_gap_s)
    return Synthetic(add_errors(ideal.with_notes(*notes), model, seed), _joined([piece.truth for piece in pieces]))


def _settled(
    pose_rate_hz: float, rate_hz: float | None, cutoff_hz: float | None, max_gap_s: float | None
) -> tuple[float, float, float]:
    """The three options, checked, with defaults that suit the poses' own rate."""
    if pose_rate_hz < _SLOWEST_HZ:
        raise InputError(f"the poses are {1 / pose_rate_hz:.3g} s apart; check that their times are in seconds")
    cutoff_hz = min(_USUAL_CUTOFF_HZ, pose_rate_hz / 4) if cutoff_hz is None else cutoff_hz
    max_gap_s = max(MAX_GAP_S, 3 / pose_rate_hz) if max_gap_s is None else max_gap_s
    rate_hz = round(pose_rate_hz, 6) if rate_hz is None else rate_hz
    check_range(f"the cut-off for poses at {pose_rate_hz:.4g} Hz", cutoff_hz, 1e-3, pose_rate_hz / 2)
    longest_s = max(_MOST_CYCLES_BRIDGED / cutoff_hz, MAX_GAP_S)
    check_range("the longest gap to bridge, in seconds,", max_gap_s, 0, longest_s)
    check_range("the rate in Hz", rate_hz, 1e-3, 1e6)
    return rate_hz, cutoff_hz, max_gap_s


def _stretches(trajectory: Trajectory, max_gap_s: float, rate_hz: float) -> list[Trajectory]:
    """The parts between long gaps, but for those too short to have an acceleration or to hold two samples."""
    spans = [span for span in gap_free_spans(trajectory.time_s, max_gap_s) if span.stop - span.start >= _LEAST_POSES]
    stretches = [poses for span in spans if (poses := trajectory[span]).duration_s * rate_hz >= 1]
    if not stretches:
        needed = f"{_LEAST_POSES} poses in a row, over at least {1 / rate_hz:.3g} s, with no gap over {max_gap_s:g} s"
        raise InputError(f"too few poses: acceleration needs {needed}")
    return stretches


def _robust_spline(poses: Trajectory, cutoff_hz: float) -> tuple[PoseSpline, Bools]:
    """The spline, and which poses it was fitted to. A swapped marker would otherwise become a blow of many g."""
    quat = np.tile(IDENTITY_WXYZ, (len(poses), 1)) if poses.quat_wxyz is None else poses.quat_wxyz
    kept = np.ones(len(poses), bool)
    for attempt in range(_GLITCH_ROUNDS):
        time_s, values = poses.time_s[kept], np.hstack([poses.pos_m[kept], continuous(quat[kept])])
        spline = fit_poses(time_s, values, cutoff_hz, (float(poses.time_s[0]), float(poses.time_s[-1])))
        stray = _strays(spline, time_s, values)
        if not stray.any() or len(stray) - stray.sum() < _LEAST_POSES or attempt == _GLITCH_ROUNDS - 1:
            break
        kept[np.flatnonzero(kept)[stray]] = False
    return spline, kept


def _strays(spline: PoseSpline, time_s: Floats, values: Floats) -> Bools:
    """Poses that miss by far more than is usual, and by more than the neighbours that they drag along."""
    fitted = spline.at(time_s)
    misses = np.stack([norms(fitted.pos_m - values[:, :3]), norms(fitted.quat_wxyz - values[:, 3:])], axis=1)
    excess = (misses / np.maximum(_GLITCH_SPREADS * np.median(misses, axis=0), _LEAST_GLITCH)).max(axis=1)
    nearby = np.lib.stride_tricks.sliding_window_view(np.pad(excess, 10), 21).max(axis=1)
    return np.asarray((excess > 1) & (excess > 0.7 * nearby))


def _joined(pieces: Sequence[Table]) -> Table:
    arrays = [name for name, value in vars(pieces[0]).items() if isinstance(value, np.ndarray)]
    return replace(pieces[0], **{name: np.concatenate([getattr(p, name) for p in pieces]) for name in arrays})  # type: ignore[arg-type]


def _notes(poses: Trajectory, ideal: Recording, strays: int, cutoff_hz: float, max_gap_s: float) -> Iterator[Note]:
    yield Note("assumed", f"the poses are in metres with z up, and hold no motion above {cutoff_hz:.3g} Hz")
    if poses.quat_wxyz is None:
        yield Note("assumed", "the poses have no orientation, so the sensor stays level and does not turn")
    if strays:
        yield Note("repaired", f"left out {strays} stray pose(s)")
    steps_s = np.diff(poses.time_s)
    bridged = steps_s[(steps_s > 2.5 / clock_rate_hz(poses.time_s)) & (steps_s <= max_gap_s)]
    if len(bridged):
        yield Note("repaired", f"bridged {len(bridged)} gap(s) of up to {bridged.max():.3g} s by a smooth curve")
    if long_gaps := int((steps_s > max_gap_s).sum()):
        yield Note(
            "warning", f"the poses have {long_gaps} gap(s) over {max_gap_s:g} s long; the signals have gaps there too"
        )
    if (force_g := float(np.quantile(norms(ideal.acc_mps2), 0.9)) / GRAVITY_MPS2) > _MOST_LIKELY_G:
        yield Note("warning", f"the force often passes {force_g:.0f} g; check that positions are metres, times seconds")
