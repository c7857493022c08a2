"""How far the sensor comes down when its bearer sits, lies or falls.

Integration gives the course of each change, and says how low the seat or the bed is. Standing is always at the same
height, so errors do not add up over a day.
"""

from dataclasses import dataclass

import numpy as np

from imuforge.body.placements import PLACEMENTS
from imuforge.core.arrays import Bools, Floats, Ints, true_runs
from imuforge.core.frames import inverse, rotate
from imuforge.recon.activity.features import TICK_S
from imuforge.recon.activity.grammar import FROM_AND_TO, SIT, STAND
from imuforge.recon.activity.timeline import Timeline
from imuforge.recon.piece import Piece
from imuforge.signal.averages import moving_mean
from imuforge.signal.integrals import running_integral

USUAL_HEIGHT_M = 1.72
KNEE_M, HIP_M, CHAIR_DROP_M = 0.5, 0.95, 0.42
"""On a chair, what is below the knee stays where it was, and the hips and all above them come down by this much."""
CHAIR_SPREAD = 0.25
"""By what share of that a seat may be higher or lower."""
ON_THE_FLOOR_M, ON_A_BED_M = 0.13, 0.65
"""How high a sensor is on someone who lies."""
MARGIN_S, LONGEST_S = 0.5, 12.0
"""Integration starts so long before a change and ends so long after. Over a longer change it says nothing."""
_OFFSET_PRIOR = np.diag((0.05 / np.array([0.3] * 3 + [0.1] * 3 + [0.3])) ** 2)


@dataclass(frozen=True, eq=False)
class _Change:
    rows: slice
    before: str
    after: str
    fell: bool
    place: str
    course_m: Floats
    """The sensor's rise since the first row, by integration."""


def changes_of(timeline: Timeline) -> Bools:
    """The ticks in which the posture changes, whether or not the change itself was seen."""
    differs = timeline.posture[1:] != timeline.posture[:-1]
    return np.asarray(timeline.changing | np.pad(differs, (1, 0)) | np.pad(differs, (0, 1)))


def add_postures(piece: Piece, height_m: Floats, climb_mps: Floats) -> None:
    """In place, on a height and its rate that take the person to be on their feet throughout."""
    runs = true_runs(moving_mean(changes_of(piece.timeline), 1 + 2 * MARGIN_S / TICK_S) > 0.01)
    offsets_mps2 = _offsets_mps2(piece) if len(runs) else np.zeros(0)
    changes = [_change(piece, start, stop, offsets_mps2) for start, stop in runs]
    changes = [change for change in changes if len(change.course_m) > 2]
    if not changes:
        return
    first, added_m, body_m = changes[0], np.zeros(len(height_m)), piece.settings.height_m
    now_m = level_m(first.after, first.fell, first.place, body_m)
    now_m = level_m(first.before, False, first.place, body_m, now_m - first.course_m[-1])
    for change in changes:
        before_m, now_m = now_m, level_m(change.after, change.fell, change.place, body_m, now_m + change.course_m[-1])
        rows, course_m = change.rows, _ending_at(change.course_m, now_m - before_m)
        added_m[rows.start + 1 : rows.stop] = np.diff(course_m) - np.diff(height_m[rows])
        added_m[rows.start + 1 : rows.stop] += (height_m[rows][-1] - height_m[rows][0]) / (len(course_m) - 1)
        climb_mps[rows] = np.gradient(course_m) * piece.rate_hz
    height_m += np.cumsum(added_m)


def _change(piece: Piece, start: int, stop: int, offsets_mps2: Floats) -> _Change:
    timeline = piece.timeline[start:stop]
    rows = slice(*np.searchsorted(piece.recording.time_s, timeline.time_s[[0, -1]] + [-TICK_S / 2, TICK_S / 2]))
    # A recording that opens in the midst of a change has not shown the posture before it.
    before = FROM_AND_TO[first][0][0] if (first := timeline.activity[0]) in FROM_AND_TO else timeline.posture[0]
    course_m = _course_m(piece.acc_world_mps2[rows, 2] - _offset_terms(piece, rows) @ offsets_mps2, piece.rate_hz)
    return _Change(rows, before, timeline.posture[-1], "fall" in timeline.activity, timeline.placement[0], course_m)


def _offset_terms(piece: Piece, rows: slice | Ints) -> Floats:
    """What an accelerometer's bias and scale errors add to the vertical is linear in these."""
    up = rotate(inverse(piece.attitude.quat_wxyz[rows]), np.array([0.0, 0.0, 1.0]))
    return np.hstack([up, up**2, np.ones((len(up), 1))])


def _offsets_mps2(piece: Piece) -> Floats:
    """Fitted wherever the sensor keeps still. Left in, an offset of 0.2 m/s² that comes with the tilt is 0.4 m."""
    still_s = piece.timeline.time_s[moving_mean(piece.timeline.motion, 3) < 0.1]
    rows = np.searchsorted(piece.recording.time_s, np.add.outer(still_s, np.linspace(-0.2, 0.2, 5)).ravel())
    rows = np.minimum(rows, len(piece.recording) - 1)
    terms = _offset_terms(piece, rows)
    return np.asarray(np.linalg.solve(terms.T @ terms + _OFFSET_PRIOR, terms.T @ piece.acc_world_mps2[rows, 2]))


def _course_m(acc_mps2: Floats, rate_hz: float) -> Floats:
    """Velocity is zero at both ends. What it has gained is an offset in part, and in part the doing of any knock."""
    if not 2 < len(acc_mps2) < LONGEST_S * rate_hz:
        return np.zeros(len(acc_mps2))
    vel_mps, doubt = running_integral(acc_mps2, rate_hz), running_integral(1 + (acc_mps2 / 4) ** 2, rate_hz)
    first_mps, last_mps = (
        part.mean() for part in (vel_mps[: round(rate_hz / 2) + 1], vel_mps[-round(rate_hz / 2) - 1 :])
    )
    return running_integral(vel_mps - first_mps - (last_mps - first_mps) * doubt / doubt[-1], rate_hz)


def level_m(posture: str, fell: bool, place: str, height_m: float | None, measured_m: float | None = None) -> float:
    """The sensor's height from that in standing: between what was measured and what furniture makes likely."""
    size = (height_m or USUAL_HEIGHT_M) / USUAL_HEIGHT_M
    standing_m = PLACEMENTS.get(place, PLACEMENTS["waist"]).height_m
    if posture == STAND:
        return 0.0
    if posture == SIT:
        usual_m = -size * float(np.interp(standing_m, [KNEE_M, HIP_M], [0, CHAIR_DROP_M]))
        low_m, high_m = usual_m * (1 + CHAIR_SPREAD), usual_m * (1 - CHAIR_SPREAD)
    else:
        low_m = ON_THE_FLOOR_M - size * standing_m
        high_m = low_m if fell else ON_A_BED_M - size * standing_m
    usual_m = (low_m + high_m) / 2
    return usual_m if measured_m is None else float(np.clip((measured_m + usual_m) / 2, low_m, high_m))


def _ending_at(course_m: Floats, end_m: float) -> Floats:
    """The course with its end put right, by most where the sensor moves fastest. One that is far off is given up."""
    miss_m = end_m - course_m[-1]
    course_m = course_m / (1 + (miss_m / HIP_M) ** 4 + (np.ptp(course_m) / USUAL_HEIGHT_M) ** 8)
    pace = np.cumsum(np.gradient(course_m) ** 2 + 1e-9 * np.hanning(len(course_m)))
    return np.asarray(course_m + (end_m - course_m[-1]) * (pace - pace[0]) / (pace[-1] - pace[0]))
