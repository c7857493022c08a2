"""The five speed methods: an estimator gives the speed, and the walking method everything else."""

from dataclasses import replace
from functools import partial

import numpy as np

from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.recon.calibration import WalkerScale, walker_for
from imuforge.recon.piece import Piece
from imuforge.recon.result import Estimate
from imuforge.recon.speed.kalman import filtered
from imuforge.recon.speed.model import SpeedModel
from imuforge.recon.speed.signal import RATE_HZ, WINDOW, magnitudes, window_starts
from imuforge.recon.walking import trajectory_from_speed, trajectory_near_speed

_MOST_OUT_OF_RANGE = 0.15


def _estimate(architecture: str, piece: Piece, placement: str) -> Estimate:
    walker = walker_for(piece.settings, f"speed-{architecture}", placement)
    model = _load(architecture, piece, walker)
    signal, notes = magnitudes(piece.recording), list(walker.notes)
    if len(signal) < WINDOW:
        notes.append(Note("warning", f"a stretch of under {WINDOW / RATE_HZ} s was mirrored to fill a window"))
        signal = np.pad(signal, ((0, WINDOW - len(signal)), (0, 0)), mode="reflect")
    speed_mps = model.speeds_mps(signal, walker.height_m)
    if (share := model.share_out_of_range(signal, speed_mps)) > _MOST_OUT_OF_RANGE:
        notes.append(_out_of_range(model, share))
    if piece.settings.kalman:
        speed_mps = filtered(speed_mps, model.noise)
    time_s = piece.recording.time_s
    middles_s = time_s[0] + (window_starts(signal) + WINDOW / 2) / RATE_HZ
    speed_mps = np.interp(time_s, middles_s, speed_mps)
    if piece.settings.kalman and model.inertial:
        # The paper's filter predicts no change of speed. This one predicts the change that was measured, in two
        # dimensions, so a turn or a stop also shows by how much the estimator misreads this person.
        estimate = trajectory_near_speed(piece, speed_mps, walker.scale)
    else:
        estimate = trajectory_from_speed(piece, placement, walker.scale * speed_mps, model.turn_power)
    return replace(estimate, notes=(*notes, *estimate.notes))


def _load(architecture: str, piece: Piece, walker: WalkerScale) -> SpeedModel:
    model = SpeedModel.load(piece.settings.model or walker.model_file(f"speed-{architecture}"))
    if model.architecture != architecture:
        raise InputError(
            f"{piece.settings.model}: this model is not {architecture}; use --method speed-{model.architecture}"
        )
    return model


def _out_of_range(model: SpeedModel, share: float) -> Note:
    slowest, fastest = model.speed_range_mps
    return Note(
        "warning",
        f"{share:.0%} of the motion is at or beyond the edge of what this model was trained on ({slowest:.1f} to "
        f"{fastest:.1f} m/s), and it does not extrapolate; fine-tune it with `imuforge train speed`",
    )


classic = partial(_estimate, "classic")
gaussian_process = partial(_estimate, "gp")
resnet = partial(_estimate, "resnet")
crnn = partial(_estimate, "crnn")
hybrid = partial(_estimate, "hybrid")
