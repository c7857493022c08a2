"""Stretches in which the gyroscope and gravity disagree, after all that one correction can put right."""

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints, norms, true_runs
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.recon.health.gravity import Correction, GravityWindows
from imuforge.recon.health.gyroscope import DISAGREES, can_be_judged, diagnosis
from imuforge.recon.health.moments import Moments
from imuforge.recon.naming import stretches_named

_FEWEST_WINDOWS, _MOST_WINDOWS, _MOST_DIAGNOSED = 3, 450, 2
_USUAL_MPS2, _USUAL_SHARE = 0.3, 0.06
"""A sound sensor's misfit stays under so much, plus this share of the spread of its acceleration."""
_GROSS, _TIPPING_RADPS = 2.5, 0.3


def with_disagreements_named(recording: Recording, start_s: float) -> Recording:
    if not can_be_judged(recording):
        return recording
    moments = Moments(recording)
    starts = moments.starts(max(moments.length // 2, len(recording) // _MOST_WINDOWS))
    if len(starts) < _FEWEST_WINDOWS:
        return recording
    windows = GravityWindows.of(recording, starts, moments.length)
    misfits_mps2 = windows.misfits_mps2(Correction())
    excess = misfits_mps2 / (_USUAL_MPS2 + _USUAL_SHARE * _spread_mps2(windows))
    runs = _lasting(excess > 1)
    faults, spans = "", []
    for rank, (first, last) in enumerate(runs[np.argsort(runs[:, 0] - runs[:, 1], kind="stable")].tolist()):
        rows = slice(starts[first], starts[last - 1] + moments.length)
        found = diagnosis(recording[rows]) if rank < _MOST_DIAGNOSED else None
        if found and found.is_gross and _explains(recording, starts[first:last], moments.length, found.correction):
            faults = faults or f" (it {found.faults})"
        elif np.median(excess[first:last]) < _GROSS or not _misleads(recording, starts[first:last], moments.length):
            continue
        spans.append(recording.time_s[[rows.start, rows.stop - 1]] - start_s)
    if not spans:
        return recording
    text = f"{DISAGREES} {stretches_named(np.sort(spans, axis=0))}{faults}"
    hint = "" if faults else "; do both sensors have the same axes and clock?"
    return recording.with_notes(Note("warning", f"{text}, so the track cannot be trusted there{hint}"))


def _spread_mps2(windows: GravityWindows) -> Floats:
    return np.asarray(windows.acc_mps2[:, ::3].std(axis=1).sum(axis=1))


def _lasting(suspect: Bools) -> Ints:
    """Runs of windows, with single exceptions filled in."""
    suspect[1:-1] |= suspect[:-2] & suspect[2:]
    runs = true_runs(suspect)
    return np.asarray(runs[np.diff(runs)[:, 0] >= _FEWEST_WINDOWS])


def _explains(recording: Recording, starts: Ints, length: int, correction: Correction) -> bool:
    windows = GravityWindows.of(recording, starts, length)
    return _GROSS * windows.misfit_mps2(correction) < windows.misfit_mps2(Correction())


def _misleads(recording: Recording, starts: Ints, length: int) -> bool:
    """It tips the sensor about, to no avail. A vehicle's long pushes raise the misfit too, but with little tipping."""
    windows = GravityWindows.of(recording, starts, length)
    up = windows.acc_mps2 / (norms(windows.acc_mps2)[..., None] + 1e-9)
    tipping_radps = np.median(norms(np.cross(windows.gyr_radps, up)))
    share = windows.misfit_mps2(Correction()) / windows.misfit_mps2(Correction(np.zeros(3)))
    return bool(share > _GROSS or (share > 0.9 and tipping_radps > _TIPPING_RADPS))
