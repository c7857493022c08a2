"""A gyroscope with the wrong scale or a large bias."""

from dataclasses import dataclass, replace

import numpy as np

from imuforge.core.arrays import Floats, norms, true_runs
from imuforge.core.long_arrays import by_block
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.health.gravity import GAIN_BY_AXIS, NO_GAIN, ONE_GAIN, Correction, Fit, GravityWindows
from imuforge.recon.health.moments import WINDOW_S, Moments, Pause
from imuforge.recon.naming import stretches_named
from imuforge.signal.averages import running_quantile
from imuforge.signal.parts import thinned

DISAGREES = "the gyroscope disagrees with gravity"
LARGE_BIAS_RADPS = float(np.radians(2.0))
"""The attitude filters find a smaller bias for themselves."""
_USUAL_GAINS = (2.0, 1 / 2, 4.0, 1 / 4, 8.0, 1 / 8, 16.0, 1 / 16, 180 / np.pi, np.pi / 180)
"""Another range's sensitivity, or another unit."""
_SIGMAS, _SIGMAS_PER_MPS2 = 5.0, 4.0
"""How far from 1 a gain must lie; further where much stays unexplained, as the windows then share their errors."""
_PLAIN_SIGMAS, _PLAIN_CUT = 8.0, 2.8
"""An accelerometer on a swinging limb reads along the limb, which favours small gains. They need one of these too."""
_SETTLED_GAIN, _HARM = 0.15, 1.15
_GROSS_GAIN, _LEAST_GAIN = 1.6, 1.08
_CLEAR, _EXACT_MPS2 = 1.5, 0.15
"""A correction must cut the misfit by this factor. A mild gain must also leave almost none, since a motion in which
lean and push go together, such as rowing, can mimic one."""
_SETTLED_RADPS, WORRYING_RADPS = 0.015, float(np.radians(6.0))
_UNEXPLAINED_MPS2 = 1.5
_WALKING_MPS = 1.5
_ENOUGH_WINDOWS = 8
_ALIASED_STEP_S = 0.03
"""Samples that are further apart miss part of a limb's swing, which favours small gains too."""


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """`blind` says that the bias about some axis, usually the vertical, could not be seen.

    Unless `settled`, the gain is surely wrong, but the motion does not show the right one.
    `only_s` has the (start, end) of each window that has the fault, where the others are clearly free of it.
    """

    correction: Correction
    settled: bool = True
    blind: bool = False
    only_s: Floats | None = None

    @property
    def is_gross(self) -> bool:
        return self.settled and bool(
            (self.correction.gain != 1).any() or norms(self.correction.bias_radps) > WORRYING_RADPS
        )

    @property
    def faults(self) -> str:
        gain, bias_dps = self.correction.gain, np.degrees(self.correction.bias_radps)
        if not self.settled:
            return f"reads {'more' if gain[0] < 1 else 'less'} than the rate that turns gravity"
        ratios = f"{1 / gain[0]:.3g}" if np.ptp(gain) == 0 else ", ".join(f"{1 / each:.2g}" for each in gain)
        scale = [f"reads {ratios} times the rate that turns gravity"] * bool((gain != 1).any())
        bias = [f"has a bias of {', '.join(f'{each:.1f}' for each in bias_dps)} deg/s"] * bool(bias_dps.any())
        return " and ".join(scale + bias)


def with_gyroscope_corrected(recording: Recording, start_s: float) -> Recording:
    if not can_be_judged(recording) or (found := diagnosis(recording)) is None:
        return recording
    if found.only_s is not None:
        text = f"{DISAGREES} {stretches_named(found.only_s - start_s)} (it {found.faults})"
        return recording.with_notes(Note("warning", f"{text}, so the track cannot be trusted there"))
    if not found.settled:
        text = f"the gyroscope {found.faults} throughout, by a factor that this motion does not show"
        return recording.with_notes(Note("warning", f"{text}; check its range setting, and give --gyr-unit"))
    text = f"the gyroscope {found.faults}; corrected it"
    if found.blind:
        text += ", but for the part about the vertical, which does not show: heading may drift (begin with a 2 s rest)"
    note = Note("warning" if found.blind and found.is_gross else "repaired", text)
    return replace(recording, gyr_radps=by_block(found.correction.applied, recording.require_gyr())).with_notes(note)


def sees_turns(recording: Recording) -> bool:
    """Whether a mended recording has a gyroscope that no warning here has put in doubt."""
    doubts = (DISAGREES, "the gyroscope reads", "the gyroscope has a bias")
    doubted = any(note.kind == "warning" and note.text.startswith(doubts) for note in recording.notes)
    return recording.gyr_radps is not None and not doubted


def can_be_judged(recording: Recording) -> bool:
    """Not where gravity is missing, nor where the reader has doubted a unit or the axes: the user settles those.

    Nor twice over.
    """
    doubted = any(n.kind == "warning" and ("-unit" in n.text or DISAGREES in n.text) for n in recording.notes)
    size_mps2 = float(np.median(norms(thinned(recording.acc_mps2, len(recording) // 1000 + 1))))
    is_long = len(recording) >= 0.75 * WINDOW_S * recording.rate_hz
    return recording.gyr_radps is not None and not doubted and is_long and 0.7 < size_mps2 / GRAVITY_MPS2 < 3


def diagnosis(recording: Recording) -> Diagnosis | None:
    moments = Moments(recording)
    pause, views = moments.pause(), [view for view in (moments.windows(), moments.strides()) if view is not None]
    if not views:
        return None
    start = Correction() if pause is None else Correction(bias_radps=pause.gyr_radps)
    view, scaled = min(((view, _with_best_gain(view, start)) for view in views), key=lambda both: both[1].misfit_mps2)
    gain = _gain(view, start, scaled)
    if gain is None:
        return Diagnosis(scaled.correction, settled=False)
    fit = view.fitted(replace(start if (gain == 1).all() else scaled.correction, gain=gain), NO_GAIN)
    bias_radps, blind = _bias(view, fit, pause)
    correction = Correction(gain, bias_radps)
    if (gain == 1).all() and not bias_radps.any():
        return None
    found = Diagnosis(correction, blind=blind, only_s=_where_it_helps(moments, correction))
    return found if found.only_s is None or found.is_gross else None


def _where_it_helps(moments: Moments, correction: Correction) -> Floats | None:
    """None where that is throughout. Otherwise it does harm elsewhere, and no one correction will do."""
    starts = moments.starts(max(moments.length // 2, len(moments.recording) // 100))
    if len(starts) < _ENOUGH_WINDOWS:
        return None
    windows = GravityWindows.of(moments.recording, starts, moments.length)
    cuts = np.log(windows.misfits_mps2(Correction()) / windows.misfits_mps2(correction))
    helps = running_quantile(cuts, 3, 0.5) > np.log(_CLEAR)
    if not 0 < helps.mean() < 0.85 or cuts[~helps].mean() > -np.log(_HARM) or len(true_runs(helps)) > 2:
        return None
    return np.asarray(moments.recording.time_s[starts[helps, None] + np.array([0, moments.length - 1])])


def _with_best_gain(view: GravityWindows, start: Correction) -> Fit:
    """From a gain of 1, and from the best of the usual ones. On a limb a gain near 0 fits well, but vaguely."""
    fits = [view.fitted(start, ONE_GAIN)]
    if fits[0].misfit_mps2 > _EXACT_MPS2:
        others = sorted((replace(start, gain=np.full(3, gain)) for gain in _USUAL_GAINS), key=view.misfit_mps2)
        others = [other for other in others if _is_sharp(view, other)][:1]
        fits += [view.fitted(other, ONE_GAIN) for other in others if view.misfit_mps2(other) < fits[0].misfit_mps2]
    return min(fits, key=lambda fit: fit.misfit_mps2 * (1 + fit.spread[3, 3] ** 0.5))


def _is_sharp(view: GravityWindows, correction: Correction) -> bool:
    return bool(np.abs(correction.applied(view.gyr_radps)).max() > 0.3)


def _gain(view: GravityWindows, start: Correction, scaled: Fit) -> Floats | None:
    """One for all axes where that is enough, and a usual one where that fits as well. None: wrong, but unknown."""
    if scaled.misfit_mps2 > _EXACT_MPS2 and len(view.acc_mps2) >= _ENOUGH_WINDOWS:
        by_axis = view.fitted(scaled.correction, GAIN_BY_AXIS)
        if _CLEAR**2 * by_axis.misfit_mps2 < scaled.misfit_mps2:
            gain = by_axis.correction.gain
            sure = np.abs(np.log(gain)) > np.maximum(_SIGMAS * np.diag(by_axis.spread)[3:] ** 0.5, np.log(_GROSS_GAIN))
            if sure.any() and by_axis.misfit_mps2 < 2 * _EXACT_MPS2:
                return np.where(sure, gain, 1.0)
    gain, spread = scaled.correction.gain, scaled.spread[3, 3] ** 0.5
    error = abs(np.log(gain[0]))
    if error < max(np.log(_LEAST_GAIN), _SIGMAS / 2 * spread) or scaled.misfit_mps2 > _UNEXPLAINED_MPS2:
        return np.ones(3)
    as_read_mps2 = view.fitted(start, NO_GAIN).misfit_mps2
    cut, stands_out = (
        as_read_mps2 / scaled.misfit_mps2,
        error > (_SIGMAS + _SIGMAS_PER_MPS2 * scaled.misfit_mps2) * spread,
    )
    stands_out &= len(view.acc_mps2) >= _ENOUGH_WINDOWS or cut > _CLEAR**2
    if error < np.log(_GROSS_GAIN):
        return gain if stands_out and cut > _CLEAR and scaled.misfit_mps2 < _EXACT_MPS2 else np.ones(3)
    if stands_out and spread < _SETTLED_GAIN and (gain[0] > 1 or cut > _PLAIN_CUT or error > _PLAIN_SIGMAS * spread):
        usual = min(_USUAL_GAINS, key=lambda usual: abs(np.log(usual / gain[0])))
        return np.full(3, usual) if abs(np.log(usual / gain[0])) < 0.03 + 4 * spread else gain
    stands_out &= gain[0] > 1 or view.steps_s.mean() < _ALIASED_STEP_S
    is_wrong = stands_out or (cut > _PLAIN_CUT and as_read_mps2 > 4 * _EXACT_MPS2)
    return None if is_wrong else np.ones(3)


def _bias(view: GravityWindows, fit: Fit, pause: Pause | None) -> tuple[Floats, bool]:
    """A pause shows all of it, and gravity the part that tips the sensor."""
    gain, none = fit.correction.gain, np.zeros(3)
    unbiased_mps2 = view.misfit_mps2(Correction(gain))
    if pause is not None:
        size_radps = float(norms(pause.gyr_radps))
        misfit_mps2 = view.misfit_mps2(Correction(gain, pause.gyr_radps))
        stands_out = pause.duration_s >= 1 and size_radps > 3 * pause.wobble_radps
        agrees = misfit_mps2 < 1.3 * fit.misfit_mps2
        if size_radps * gain.max() <= LARGE_BIAS_RADPS:
            if agrees or pause.duration_s >= 2:
                return none, False
        elif (stands_out and misfit_mps2 < 1.1 * unbiased_mps2) or (agrees and 1.2 * misfit_mps2 < unbiased_mps2):
            return pause.gyr_radps, False
    variances, axes = np.linalg.eigh(fit.spread)
    seen = np.sqrt(variances) * gain.max() < np.maximum(_SETTLED_RADPS, 0.15 * norms(fit.correction.bias_radps))
    bias_radps = axes[:, seen] @ (axes[:, seen].T @ fit.correction.bias_radps)
    # Going round in circles leans acceleration inward, and a lean that turns with the sensor looks like a bias.
    circling_radps = _WALKING_MPS * view.turning_radps(Correction(gain, bias_radps)) ** 2 / GRAVITY_MPS2
    is_large = norms(bias_radps * gain) > LARGE_BIAS_RADPS + circling_radps
    if not is_large or _CLEAR * view.misfit_mps2(Correction(gain, bias_radps)) > unbiased_mps2:
        return none, False
    return bias_radps, not seen.all()
