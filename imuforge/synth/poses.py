"""IMU signals from a user's own sampled poses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import InputError, about, check_range
from imuforge.core.notes import Note
from imuforge.core.recording import Recording, clock_rate_hz
from imuforge.core.sampling import MAX_GAP_S, latest_rows
from imuforge.core.seeds import Seed
from imuforge.core.trajectory import Trajectory
from imuforge.core.units import GRAVITY_MPS2
from imuforge.synth.error_model import add_errors
from imuforge.synth.ideal import Mount, measure, sample_times_s
from imuforge.synth.presets import SensorLike, sensor_model
from imuforge.synth.result import Synthetic
from imuforge.synth.tracker.repair import measured, stretches
from imuforge.synth.tracker.steps import LEAST_POSES
from imuforge.synth.tracker.stretch import Stretch
from imuforge.synth.tracker.verdict import notes_on

Table = TypeVar("Table", Recording, Trajectory)

_SLOWEST_HZ = 0.2
_MOST_CYCLES_BRIDGED = 50
_MOST_LIKELY_G = 20.0
_USUAL_CUTOFF_HZ = 10.0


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

    The poses are smoothed at `cutoff_hz` (10 Hz, or a quarter of their rate if that is less), and what the tracker
    did not measure is left out. Gaps up to `max_gap_s` (0.5 s, or three steps) are bridged, and each bridge is
    checked; longer ones stay gaps in the signals.
    `duration_s` keeps only the start.
    """
    model = sensor_model(sensor)
    with about(trajectory.name):
        if duration_s is not None:
            check_range("the duration in seconds", duration_s, 1e-3, np.inf)
            trajectory = trajectory[trajectory.time_s <= trajectory.time_s[0] + duration_s + 1e-9]
        rows = measured(trajectory)
        rate_hz = round(clock_rate_hz(trajectory.time_s), 6) if rate_hz is None else rate_hz
        cutoff_hz, max_gap_s = _settled(clock_rate_hz(rows.time_s), cutoff_hz, max_gap_s)
        check_range("the rate in Hz", rate_hz, 1e-3, 1e6)
        smooth, seams = stretches(rows, cutoff_hz, max_gap_s)
        pieces = [piece for stretch in smooth for piece in _sensed(stretch, trajectory, rate_hz, mount or Mount())]
        if not pieces:
            needed = f"{LEAST_POSES} poses in a row, over at least {1 / rate_hz:.3g} s, and no gap over {max_gap_s:g} s"
            raise InputError(f"too few poses: acceleration needs {needed}")
    ideal = _joined([piece.recording for piece in pieces])
    notes = [*_assumptions(trajectory, cutoff_hz), *notes_on(rows, smooth, seams, float(trajectory.time_s[0]))]
    notes += _warnings(trajectory, rows.time_s, ideal, max_gap_s)
    return Synthetic(add_errors(ideal.with_notes(*notes), model, seed), _joined([piece.truth for piece in pieces]))


def _settled(pose_rate_hz: float, cutoff_hz: float | None, max_gap_s: float | None) -> tuple[float, float]:
    """The two options, checked, with defaults that suit the rate at which the poses were measured."""
    if pose_rate_hz < _SLOWEST_HZ:
        raise InputError(f"the poses are {1 / pose_rate_hz:.3g} s apart; check that their times are in seconds")
    cutoff_hz = min(_USUAL_CUTOFF_HZ, pose_rate_hz / 4) if cutoff_hz is None else cutoff_hz
    max_gap_s = max(MAX_GAP_S, 3 / pose_rate_hz) if max_gap_s is None else max_gap_s
    check_range(f"the cut-off for poses at {pose_rate_hz:.4g} Hz", cutoff_hz, 1e-3, pose_rate_hz / 2)
    longest_s = max(_MOST_CYCLES_BRIDGED / cutoff_hz, MAX_GAP_S)
    check_range("the longest gap to bridge, in seconds,", max_gap_s, 0, longest_s)
    return cutoff_hz, max_gap_s


def _sensed(stretch: Stretch, poses: Trajectory, rate_hz: float, mount: Mount) -> Iterator[Synthetic]:
    start_s, end_s = stretch.span_s
    if (end_s - start_s) * rate_hz >= 1:
        for spline, time_s in stretch.parts(sample_times_s(start_s, end_s - start_s, rate_hz)):
            states = None if poses.state is None else poses.state[latest_rows(time_s, poses.time_s)]
            yield measure(spline, time_s, mount, states)


def _joined(pieces: Sequence[Table]) -> Table:
    arrays = [name for name, value in vars(pieces[0]).items() if isinstance(value, np.ndarray)]
    return replace(pieces[0], **{name: np.concatenate([getattr(p, name) for p in pieces]) for name in arrays})  # type: ignore[arg-type]


def _assumptions(poses: Trajectory, cutoff_hz: float) -> Iterator[Note]:
    yield Note("assumed", f"the poses are in metres with z up, and hold no motion above {cutoff_hz:.3g} Hz")
    if poses.quat_wxyz is None:
        yield Note("assumed", "the poses have no orientation, so the sensor stays level and does not turn")


def _warnings(poses: Trajectory, measured_s: Floats, ideal: Recording, max_gap_s: float) -> Iterator[Note]:
    steps_s = np.diff(measured_s)
    if (lost_s := poses.duration_s - ideal.duration_s) > max(max_gap_s, 2 / ideal.rate_hz):
        yield Note("warning", f"tracking is lost at the start or the end, so the signals are {lost_s:.3g} s shorter")
    if long_gaps := int((steps_s > max_gap_s).sum()):
        yield Note(
            "warning", f"the poses have {long_gaps} gap(s) over {max_gap_s:g} s long; the signals have gaps there too"
        )
    if (force_g := float(np.quantile(norms(ideal.acc_mps2), 0.9)) / GRAVITY_MPS2) > _MOST_LIKELY_G:
        yield Note("warning", f"the force often passes {force_g:.0f} g; check that positions are metres, times seconds")
