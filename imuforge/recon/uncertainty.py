"""`pos_std_m` for every method: one standard deviation of the error that is left once heading and origin are fitted.

Each method has an error of its own within a stretch. Those that add up steps also drift, and so does any track across
a gap. Drift depends on the path's shape, so errors are drawn, run along the path, and fitted as `evaluate` would.
`python -m benchmarks.accuracy.uncertainty` measures the constants.
"""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from imuforge.core.arrays import Floats, Ints, norms
from imuforge.core.long_arrays import by_block, rows_where, steps_of
from imuforge.core.sampling import MAX_GAP_S, interpolate, latest_rows
from imuforge.core.trajectory import Trajectory
from imuforge.recon.result import Estimate, Stretch
from imuforge.signal.averages import Series, moving_mean
from imuforge.signal.parts import gathered


@dataclass(frozen=True)
class Drift:
    """Standard deviations. `scale` and `climb` are shares; the others grow with the root of time or of distance."""

    scale: float = 0.0
    heading_rad_per_root_s: float = 0.0
    level_m_per_root_m: float = 0.0
    height_m_per_root_m: float = 0.0
    climb: float = 0.0


@dataclass(frozen=True)
class ErrorModel:
    """`level_m` and `height_m` are the sway that a method misses; `acc_mps2` is the error of one that integrates."""

    level_m: float = 0.0
    height_m: float = 0.0
    drift: Drift = Drift()
    acc_mps2: float = 0.0


_INTEGRATES = ErrorModel(0.005, 0.005, acc_mps2=0.07)
_INTEGRATES_BETWEEN_RESTS = ErrorModel(0.005, 0.005, acc_mps2=0.02)
MODELS = {
    "smoother": ErrorModel(),
    "zupt": ErrorModel(0.02, 0.021, Drift(0.015, 0.002, 0.01, 0.001, 0.04)),
    "steps": ErrorModel(0.08, 0.035, Drift(0.085, 0.017, 0.16, 0.008, 0.17)),
    "pdr3d": ErrorModel(0.2, 0.05, Drift(0.2, 0.025, 0.25, 0.3, 0.3)),
    "speed": ErrorModel(0.1, 0.035, Drift(0.2, 0.016, 0.25, 0.008, 0.17)),
    "gdsr": _INTEGRATES_BETWEEN_RESTS,
    "zvc": _INTEGRATES_BETWEEN_RESTS,
}
"""By the first word of a method's name. A method with no row, and no figure of its own, is taken to integrate."""

_UNSEEN_TURNS_RAD_PER_ROOT_S = 0.33
_STAIRS_LEVEL = 4.0
"""A metre of climb adds as much level error as this many times a metre's walk, in standard deviations."""
_GAP_TURN_RAD, _GAP_CLIMB_SHARE, _LONGEST_GAP_S = 0.5, 0.1, 600.0
_TICK_S, _MOST_TICKS, _DRAWS = 1.0, 500, 128
_BIAS_S = 100.0
"""After this long, a gyroscope's bias has turned the heading as far as its noise has."""


def with_own_error(estimate: Estimate, method: str) -> Estimate:
    """The estimate of one stretch, with the error that does not build up from one stretch to the next."""
    track, model = estimate.trajectory, _model_of(method)
    if track.pos_std_m is not None:
        return estimate
    std_m = np.tile([model.level_m, model.level_m, model.height_m], (len(track), 1))
    if model.acc_mps2:
        std_m = np.hypot(std_m, model.acc_mps2 * _integrated_twice_s2(track)[:, None])
    return replace(estimate, trajectory=replace(track, pos_std_m=std_m))


def with_drift(
    track: Trajectory, stretches: Sequence[Stretch], sees_turns: bool, foot_drift_radps: float = 0.0
) -> Trajectory:
    """The whole track, with what builds up along it added to its `pos_std_m`.

    `foot_drift_radps` is the steady drift of the heading where the foot's method has worked that out for itself.
    """
    gaps = rows_where(lambda steps_s: steps_s > MAX_GAP_S, steps_of(track.time_s))
    drifts = np.array([astuple(_model_of(stretch.method).drift) for stretch in stretches])
    if track.pos_std_m is None or not (drifts.any() or len(gaps)):
        return track
    rows = _tick_rows(track) if len(gaps) > _MOST_TICKS else np.union1d(_tick_rows(track), np.r_[gaps, gaps + 1])
    time_s = track.time_s[rows]
    within = latest_rows(time_s[:-1], np.array([stretch.start_s for stretch in stretches]))
    drift = drifts[within]
    if not sees_turns:
        drift[:, 1] = _UNSEEN_TURNS_RAD_PER_ROOT_S
    bias_radps = drift[:, 1] / np.sqrt(_BIAS_S)
    if foot_drift_radps:
        bias_radps[np.array([stretch.method == "zupt" for stretch in stretches])[within]] = foot_drift_radps
    hidden_s = np.diff(np.cumsum(np.r_[0, track.time_s[gaps + 1] - track.time_s[gaps]])[np.searchsorted(gaps, rows)])
    spreads_m = _drawn_spread_m(time_s, gathered(track.pos_m, rows), drift, bias_radps, hidden_s)

    def widened(some_s: Floats, std_m: Floats) -> Floats:
        level_m2, height_m2 = (np.interp(some_s, time_s, spread_m) ** 2 for spread_m in spreads_m)
        return np.asarray(np.sqrt(std_m**2 + np.column_stack([level_m2, level_m2, height_m2])))

    return replace(track, pos_std_m=by_block(widened, track.time_s, track.pos_std_m))


def _model_of(method: str) -> ErrorModel:
    return MODELS.get(method.partition("-")[0], _INTEGRATES)


def _tick_rows(track: Trajectory) -> Ints:
    count = int(np.clip(track.duration_s / _TICK_S, 20, _MOST_TICKS))
    return np.unique(np.linspace(0, len(track) - 1, count).astype(int))


def _drawn_spread_m(
    time_s: Floats, pos_m: Floats, drift: Floats, bias_radps: Floats, hidden_s: Floats
) -> tuple[Floats, Floats]:
    """`drift` has the fields of `Drift` for each move between ticks, and `hidden_s` the time that gaps take of it."""
    rng, (scale, heading, level, height, climb) = np.random.default_rng(0), drift.T[..., None]
    steps_s, moves_m, hidden_s = np.diff(time_s)[:, None], np.diff(pos_m, axis=0), hidden_s[:, None]
    flat_m, rise_m = moves_m[:, :1] + 1j * moves_m[:, 1:2], moves_m[:, 2:]

    def lasting() -> Floats:
        return rng.standard_normal(_DRAWS)

    def passing() -> Floats:
        return rng.standard_normal((len(moves_m), _DRAWS))

    seen_s, length_m = np.maximum(steps_s - hidden_s, 0), np.abs(flat_m)
    nearby_mps = moving_mean(length_m, 7) / np.maximum(moving_mean(seen_s, 7), 1e-3)
    hidden_m = nearby_mps * np.minimum(hidden_s, _LONGEST_GAP_S)
    turns_rad = (heading * np.sqrt(seen_s) * passing() + bias_radps[:, None] * seen_s * lasting()) * (length_m > 0.01)
    turns_rad += _GAP_TURN_RAD * np.sqrt(np.minimum(hidden_s, 10.0)) * passing()
    climbed_m = np.abs(moving_mean(rise_m, 5))
    wander_m = np.hypot(level * np.sqrt(length_m + _STAIRS_LEVEL**2 * climbed_m), hidden_m / np.sqrt(2))
    wander_m = wander_m * (passing() + 1j * passing())
    true_m = _centred(flat_m * (1 + scale * lasting()) * np.exp(1j * np.cumsum(turns_rad, axis=0)) + wander_m)
    ours_m = _centred(flat_m)
    off_m = true_m * np.exp(-1j * np.angle(np.sum(ours_m.conj() * true_m, axis=0))) - ours_m
    lift_m = rise_m * climb * lasting() + np.hypot(height * np.sqrt(length_m), _GAP_CLIMB_SHARE * hidden_m) * passing()
    return norms(np.abs(off_m)) / np.sqrt(2 * _DRAWS), norms(_centred(lift_m)) / np.sqrt(_DRAWS)


def _centred(moves: Series) -> Series:
    places = np.cumsum(np.pad(moves, ((1, 0), (0, 0))), axis=0)
    return np.asarray(places - places.mean(axis=0))


def _integrated_twice_s2(track: Trajectory) -> Floats:
    """The spread in position from an error of 1 m/s² that changes slowly. Velocity is right wherever it is set to 0."""
    rows = _tick_rows(track)
    time_s, rng = track.time_s[rows], np.random.default_rng(0)
    steps_s = np.diff(time_s)[:, None]
    acc = rng.standard_normal(_DRAWS) / 2 + rng.standard_normal((len(steps_s), _DRAWS)) / np.sqrt(
        np.maximum(steps_s, 0.1)
    )
    vel = np.cumsum(np.pad(acc * steps_s, ((1, 0), (0, 0))), axis=0)
    if track.vel_mps is not None:
        pinned = np.unique(np.r_[0, np.searchsorted(rows, np.flatnonzero(norms(track.vel_mps) < 1e-9))])
        vel -= interpolate(time_s, time_s[pinned], vel[pinned])
    spread = norms(_centred((vel[1:] + vel[:-1]) / 2 * steps_s)) / np.sqrt(_DRAWS)
    return np.asarray(np.interp(track.time_s, time_s, spread))
