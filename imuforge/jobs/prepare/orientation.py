"""Turning every phone the same way up, by one proper rotation of all its sensors."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from imuforge.body.activities import ACTIVITIES, STAIRS, WALK, usual_name
from imuforge.core.arrays import Floats, norms
from imuforge.core.long_arrays import blocks, blocks_of, by_block
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.formats.column_names import listed
from imuforge.formats.datasets import Bout
from imuforge.formats.study.facts import words_of
from imuforge.jobs.prepare.shelf import Shelf

_SWINGING_RADPS = 0.2
_SURGING_MPS2 = 0.5
_SMOOTHING_S = 0.125
_NOT_UPRIGHT = re.compile("sit(ting)?|seated|lie|lying|lay(ing)?|fall(ing)?|sleep(ing)?|supine|prone|recumbent")


class _Guide(NamedTuple):
    uprightness: int
    samples: int
    axes: Floats


class Guides:
    """For each subject's sensor, the bout that best shows which way is up: walking, another gait, or standing.

    With `orient` "subject", every bout is turned as its guide is. With "bout", only those that are not upright are.
    """

    def __init__(self, orient: str) -> None:
        self._orient = orient
        self._best: dict[tuple[str, str], _Guide] = {}

    def offer(self, bout: Bout) -> None:
        key, merit = (bout.subject, bout.placement), (uprightness(bout), len(bout.recording))
        if self._orient != "none" and (key not in self._best or merit > self._best[key][:2]):
            self._best[key] = _Guide(*merit, upright_axes(bout.recording))

    def oriented(self, bouts: Sequence[Bout]) -> tuple[list[Bout], list[Note]]:
        if self._orient == "none":
            return list(bouts), []
        by_subject = self._orient == "subject"
        guides = {b: self._best[b.subject, b.placement] for b in bouts if by_subject or uprightness(b) < 0}
        done = "each subject's sensor" if by_subject else "each bout (sitting and lying as the subject's walk)"
        notes = [Note("repaired", f"turned {done} so that y is up and x is the axis of swing (--orient)")]
        if unguided := sorted({bout.subject for bout, guide in guides.items() if guide.uprightness < 0}):
            lost = f"{listed(unguided, 5)} never walk or stand, so their sitting or lying comes out upright"
            notes.append(Note("warning", f"{lost}; --orient none keeps the sensor's own axes"))
        axes = (guides[bout].axes if bout in guides else upright_axes(bout.recording) for bout in bouts)
        upright = (replace(bout, recording=turned(bout.recording, own)) for bout, own in zip(bouts, axes, strict=True))
        return Shelf().add(upright).bouts(), notes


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
    mean_mps2 = _mean(recording.acc_mps2)
    if norms(mean_mps2) < 1e-6:
        return np.eye(3)
    up = mean_mps2 / norms(mean_mps2)
    has_gyroscope = recording.gyr_radps is not None
    swing = recording.require_gyr() if has_gyroscope else by_block(lambda acc: np.cross(up, acc), recording.acc_mps2)
    level, mean = np.eye(3) - np.outer(up, up), _mean(swing)
    spread = sum(part.T @ part for part in (block - mean for block in blocks_of(swing))) / (len(swing) - 1)
    power, axes = np.linalg.eigh(level @ spread @ level)
    if power[-1] > (_SWINGING_RADPS if has_gyroscope else _SURGING_MPS2) ** 2:
        side = axes[:, -1] * _swing_sign(recording, swing, axes[:, -1], up)
    else:
        side = _x_after_least_turn(up)
    return np.array([side, up, np.cross(side, up)])


def turned(recording: Recording, axes: Floats) -> Recording:
    gyr_radps, mag_ut = (None if v is None else _along(v, axes.T) for v in (recording.gyr_radps, recording.mag_ut))
    return replace(recording, acc_mps2=_along(recording.acc_mps2, axes.T), gyr_radps=gyr_radps, mag_ut=mag_ut)


def _along(vectors: Floats, axes: Floats) -> Floats:
    return by_block(lambda block: block @ axes, vectors)


def _mean(vectors: Floats) -> Floats:
    return np.asarray(sum(block.sum(axis=0) for block in blocks_of(vectors)) / len(vectors))


def _x_after_least_turn(up: Floats) -> Floats:
    x, y, _ = np.eye(3)
    return x if up[1] < -1 + 1e-9 else np.asarray(x - up[0] * (up + y) / (1 + up[1]))


def _swing_sign(recording: Recording, swinging: Floats, side: Floats, up: Floats) -> float:
    """Which end of the swing's axis is +x. A thigh swings forward faster than back, and in step with the body's rise.

    Each of the three cues changes sign with the axis, so the result does not depend on how the phone was held.
    """
    kernel = np.ones(max(1, min(round(_SMOOTHING_S * recording.rate_hz), len(recording))))
    signals = ((swinging, side), (recording.acc_mps2, up), (recording.acc_mps2, np.cross(side, up)))
    swing, rise, surge = (_standardised(np.convolve(_along(*signal), kernel, "same")) for signal in signals)
    vigour = _standardised(by_block(np.square, swing))
    cues = (swing[at] @ (swing[at] ** 2 + rise[at]) + vigour[at] @ surge[at] for at in blocks(len(swing)))
    return 1.0 if sum(cues) >= 0 else -1.0


def _standardised(values: Floats) -> Floats:
    mean = _mean(values)
    spread = np.sqrt(sum(np.square(block - mean).sum() for block in blocks_of(values)) / len(values))
    return by_block(lambda block: (block - mean) / max(spread, 1e-12), values)
