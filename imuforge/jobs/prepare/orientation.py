"""Turning every phone the same way up, by one proper rotation of all its sensors."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from imuforge.body.activities import ACTIVITIES, STAIRS, WALK, usual_name
from imuforge.core.arrays import Floats, norms
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.formats.column_names import listed
from imuforge.formats.datasets import Bout
from imuforge.formats.study.facts import words_of

_SWINGING_RADPS = 0.2
_SURGING_MPS2 = 0.5
_SMOOTHING_S = 0.125
_NOT_UPRIGHT = re.compile("sit(ting)?|seated|lie|lying|lay(ing)?|fall(ing)?|sleep(ing)?|supine|prone|recumbent")


class Guides:
    """For each subject's sensor, the bout that best shows which way is up: walking, another gait, or standing."""

    def __init__(self) -> None:
        self._best: dict[tuple[str, str], Bout] = {}

    def offer(self, bout: Bout) -> None:
        key = bout.subject, bout.placement
        self._best[key] = max(self._best.get(key, bout), bout, key=lambda b: (uprightness(b), len(b.recording)))

    def oriented(self, bouts: Sequence[Bout], orient: str) -> tuple[list[Bout], list[Note]]:
        """By "subject", every bout is turned as its guide is. By "bout", only those that are not upright are."""
        if orient == "none":
            return list(bouts), []
        guides = [
            self._best[bout.subject, bout.placement] if orient == "subject" or uprightness(bout) < 0 else bout
            for bout in bouts
        ]
        axes = {guide: upright_axes(guide.recording) for guide in set(guides)}
        done = "each subject's sensor" if orient == "subject" else "each bout (sitting and lying as the subject's walk)"
        notes = [Note("repaired", f"turned {done} so that y is up and x is the axis of swing (--orient)")]
        if unguided := sorted({guide.subject for guide in guides if uprightness(guide) < 0}):
            lost = f"{listed(unguided, 5)} never walk or stand, so their sitting or lying comes out upright"
            notes.append(Note("warning", f"{lost}; --orient none keeps the sensor's own axes"))
        return [replace(b, recording=turned(b.recording, axes[g])) for b, g in zip(bouts, guides, strict=True)], notes


def uprightness(bout: Bout) -> int:
    """Below 0 for a posture that would be lost if the bout were stood upright."""
    name, words = usual_name(bout.activity) or "", words_of(bout.activity.lower())
    if any(map(_NOT_UPRIGHT.fullmatch, words)) or name in ("sit", "lie", "stand_up", "get_up"):
        return -1
    is_gait = name == STAIRS or (name in ACTIVITIES and ACTIVITIES[name].travels and name != "cycle")
    return 4 if name == WALK else 3 if WALK in bout.activity.lower() else 2 if is_gait else int(name == "stand")


def upright_axes(recording: Recording) -> Floats:
    """A rotation matrix whose rows are the new axes: y along mean gravity, x along the axis of the widest swing.

    A sensor that hardly turns shows no such axis, and is turned no further than it takes to stand it up. With no
    gyroscope, x is across the widest surge.
    """
    mean_mps2 = recording.acc_mps2.mean(axis=0)
    if norms(mean_mps2) < 1e-6:
        return np.eye(3)
    up = mean_mps2 / norms(mean_mps2)
    has_gyroscope = recording.gyr_radps is not None
    swing = recording.require_gyr() if has_gyroscope else np.cross(up, recording.acc_mps2)
    power, axes = np.linalg.eigh(np.cov((swing - np.outer(swing @ up, up)).T))
    if power[-1] > (_SWINGING_RADPS if has_gyroscope else _SURGING_MPS2) ** 2:
        side = axes[:, -1] * _swing_sign(recording, swing, axes[:, -1], up)
    else:
        side = _x_after_least_turn(up)
    return np.array([side, up, np.cross(side, up)])


def turned(recording: Recording, axes: Floats) -> Recording:
    gyr_radps, mag_ut = (None if v is None else v @ axes.T for v in (recording.gyr_radps, recording.mag_ut))
    return replace(recording, acc_mps2=recording.acc_mps2 @ axes.T, gyr_radps=gyr_radps, mag_ut=mag_ut)


def _x_after_least_turn(up: Floats) -> Floats:
    x, y, _ = np.eye(3)
    return x if up[1] < -1 + 1e-9 else np.asarray(x - up[0] * (up + y) / (1 + up[1]))


def _swing_sign(recording: Recording, swinging: Floats, side: Floats, up: Floats) -> float:
    """Which end of the swing's axis is +x. A thigh swings forward faster than back, and in step with the body's rise.

    Each of the three cues changes sign with the axis, so the result does not depend on how the phone was held.
    """
    kernel = np.ones(max(1, min(round(_SMOOTHING_S * recording.rate_hz), len(recording))))
    signals = (swinging @ side, recording.acc_mps2 @ up, recording.acc_mps2 @ np.cross(side, up))
    swing, rise, surge = (_standardised(np.convolve(signal, kernel, "same")) for signal in signals)
    return 1.0 if np.mean(swing**3 + swing * rise + _standardised(swing**2) * surge) >= 0 else -1.0


def _standardised(values: Floats) -> Floats:
    return np.asarray((values - values.mean()) / max(float(values.std()), 1e-12))
