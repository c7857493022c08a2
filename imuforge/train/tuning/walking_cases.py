"""The tracks that the constants of walking are fitted to, and how each is scored."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from imuforge import formats, synth
from imuforge.core.arrays import norms
from imuforge.core.sampling import interpolate
from imuforge.core.trajectory import Trajectory
from imuforge.recon.calibration import WalkerScale
from imuforge.recon.metrics import SPEED_STEP_S, aligned
from imuforge.recon.piece import Piece
from imuforge.recon.walking.signals import TICK_HZ
from imuforge.recon.walking.steps import Steps
from imuforge.recon.walking.tuning import WalkingTuning
from imuforge.train.tuning.search import Case, Score
from imuforge.train.tuning.tracks import longest_piece, tracks_in

SHARES = {"hand": 0.3, "pocket": 0.25, "stairs": 0.2, "routes": 0.1, "motionsense": 0.15}
LEAST_ERRORS = {"speed MAE, m/s": 0.02, "distance, %": 3.0, "position, % of path": 0.3, "height RMSE, m": 0.1}
"""Each is added to its figure before the logarithm, so that a lucky hit counts for little."""
PLACEMENTS, RATES_HZ = ("hand", "pocket", "waist", "hand", "wrist"), (100.0, 50.0, 50.0, 25.0)
ROUTES = (
    "stand:3,walk:40,stand:4,walk:25",
    "walk:15,stairs_up:12,walk:20,stairs_down:12,walk:10",
    "walk:20,jog:40,stand:3",
)
SLOPES = {"walk": (0.0, 0.0), "jog": (0.0, 0.0), "stairs_up": (0.3, 0.7), "stairs_down": (-0.7, -0.3)}
LONGEST_BOUT_S = 40.0


def walking_cases(data: Path | None, each: int, seed: int) -> Iterator[Case[WalkingTuning]]:
    """The real tracks and pocket bouts under `data`, and twice `each` synthetic people."""
    for kind in ("hand", "pocket", "stairs"):
        for name, piece, truth in tracks_in(data / "tracks" / kind) if data else ():
            yield Case(kind, _walker(name), partial(_against_truth, _steps(piece), truth))
    yield from _bouts(data / "motionsense") if data else ()
    for number in range(2 * each):
        route, placement = ROUTES[number % len(ROUTES)], PLACEMENTS[number % len(PLACEMENTS)]
        rate_hz = RATES_HZ[number % len(RATES_HZ)]
        made = synth.from_gait(route, placement=placement, rate_hz=rate_hz, seed=1000 * seed + number)
        recording = replace(made.recording, pressure_hpa=None, mag_ut=made.recording.mag_ut if number % 2 else None)
        yield Case("routes", f"person {number}", partial(_against_truth, _steps(longest_piece(recording)), made.truth))


def _bouts(folder: Path) -> Iterator[Case[WalkingTuning]]:
    """One of each gait a person."""
    bouts = {(bout.subject, bout.activity): bout for bout in formats.read_bouts(folder) if bout.activity in SLOPES}
    for (subject, activity), bout in bouts.items():
        time_s = bout.recording.time_s
        steps = _steps(longest_piece(bout.recording[time_s < time_s[0] + LONGEST_BOUT_S]))
        yield Case("motionsense", f"subject {subject}", partial(_against_label, steps, activity))


def _walker(name: str) -> str:
    """OxIOD's names give the person. ADVIO's do not, so there each track stands for one."""
    return "oxiod " + next(filter(str.isdigit, name), "") if name.startswith("oxiod") else name


def _steps(piece: Piece) -> Steps:
    return Steps.of(piece, WalkerScale())


def _against_truth(steps: Steps, truth: Trajectory, tuning: WalkingTuning) -> Score:
    track = steps.followed(tuning).trajectory
    marks_s = np.arange(max(truth.time_s[0], track.time_s[0]), min(truth.time_s[-1], track.time_s[-1]), SPEED_STEP_S)
    pos_m, true_m = (interpolate(marks_s, one.time_s, one.pos_m) for one in (track, truth))
    moves_m, true_moves_m = (norms(np.diff(points_m[:, :2], axis=0)) for points_m in (pos_m, true_m))
    error_m2, path_m = np.mean((aligned(pos_m, true_m) - true_m) ** 2, axis=0), true_moves_m.sum()
    errors = [
        np.abs(moves_m - true_moves_m).mean() / SPEED_STEP_S,
        100 * abs(moves_m.sum() / path_m - 1),
        100 * np.sqrt(error_m2.sum()) / path_m,
        np.sqrt(error_m2[2]),
    ]
    loss = np.log(np.add(errors, list(LEAST_ERRORS.values()))).mean()
    return Score(float(loss), dict(zip(LEAST_ERRORS, errors, strict=True)))


def _against_label(steps: Steps, activity: str, tuning: WalkingTuning) -> Score:
    """With no reference, only the slope can be judged."""
    climb, speed_mps = steps.climb_and_speed(tuning)
    slope = (climb.floor_m[-1] - climb.floor_m[0]) / max(speed_mps.sum() / TICK_HZ, 1.0)
    miss = float(abs(slope - np.clip(slope, *SLOPES[activity])))
    return Score(float(np.log(miss + 0.03)), {"slope missed by": miss})
