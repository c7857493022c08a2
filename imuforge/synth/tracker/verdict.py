"""What to tell the user of a tracker's faults. Only what passed its check is called repaired."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.ndimage import percentile_filter

from imuforge.core.arrays import Floats, norms
from imuforge.core.notes import Note
from imuforge.synth.tracker.filler import REPEATED
from imuforge.synth.tracker.jumps import BIG_TURN_RAD
from imuforge.synth.tracker.repair import Measured
from imuforge.synth.tracker.steps import Fault, runs
from imuforge.synth.tracker.stretch import TOLERANCE, Seam, Stretch

_WORDS = {
    REPEATED: "left out {} run(s) of repeated poses",
    "frozen": "left out {} frozen stretch(es), where tracking was lost",
    "straight-line": "left out {} stretch(es) that the tracker had filled with a straight line",
    "stray": "left out {} run(s) of stray pose(s)",
    "flipped": "turned back {} stretch(es) in which the body had flipped",
}
_MOST_TIMES = 4
_LEAST_BLOW = np.array([10.0, 3.0])
"""m/s² and rad/s."""
_BLOW_RATIO = 4.0
_BLOW_AROUND_S = 2.0


def notes_on(rows: Measured, stretches: Sequence[Stretch], seams: Sequence[Seam], start_s: float) -> Iterator[Note]:
    """Times are told from `start_s`."""
    if rows.late_s:
        yield Note("repaired", f"the time stamps jitter by {1000 * rows.late_s:.2g} ms; used a steady clock")
    glitches = [Fault("stray", at_s, at_s) for stretch in stretches for at_s in stretch.glitches_s]
    for kind, words in _WORDS.items():
        if found_s := [fault.start_s for fault in (*rows.faults, *glitches) if fault.kind == kind]:
            # Leaving out is no repair yet: the notes on the holes say how that went.
            yield Note("assumed", f"{words.format(len(found_s))}, {_when(found_s, start_s)}")
    yield from _on_holes([seam for seam in seams if not seam.violent and seam.leap is None], start_s)
    yield from _on_jumps([seam for seam in seams if not seam.violent and seam.leap is not None], start_s)
    if violent_s := [seam.start_s for seam in seams if seam.violent]:
        why = "since no likely motion joins their sides; the signals break there"
        what = f"{len(violent_s)} gap(s) or jump(s), {_when(violent_s, start_s)}"
        yield Note("warning", f"could not bridge {what}, {why}")
    if blows_s := [at_s for stretch in stretches for at_s in _blows_s(stretch)]:
        what = f"{len(blows_s)} jolt(s) far above the motion around them, {_when(blows_s, start_s)}"
        yield Note("warning", f"the signals have {what}; unless they are real impacts, the tracker jumped")
    if (noise_mps2 := max(stretches, key=lambda stretch: len(stretch.time_s)).jitter_mps2()) > TOLERANCE[0]:
        yield Note("warning", f"the poses' jitter may leave {noise_mps2:.2g} m/s² of noise; lower --cutoff")


def _on_holes(seams: Sequence[Seam], start_s: float) -> Iterator[Note]:
    sound = [seam for seam in seams if (seam.doubt <= TOLERANCE).all()]
    unsound = [seam for seam in seams if (seam.doubt > TOLERANCE).any()]
    if sound:
        yield Note("repaired", f"bridged {_gaps(sound)} by a smooth curve; {_trial(sound)}")
    if unsound:
        when = _when([seam.start_s for seam in unsound], start_s)
        yield Note("warning", f"the signals are a guess in {_gaps(unsound)}, {when}: {_trial(unsound)}")


def _gaps(seams: Sequence[Seam]) -> str:
    return f"{len(seams)} gap(s) of up to {max(seam.end_s - seam.start_s for seam in seams):.3g} s"


def _trial(seams: Sequence[Seam]) -> str:
    acc, gyr = np.max([seam.doubt for seam in seams], axis=0)
    if np.isinf(acc):
        return "there are too few poses nearby to check the bridge on"
    return f"tried on the poses nearby, such a bridge misses by up to {acc:.2g} m/s² and {gyr:.2g} rad/s"


def _on_jumps(seams: Sequence[Seam], start_s: float) -> Iterator[Note]:
    leaps = np.array([seam.leap for seam in seams]).reshape(-1, 2)
    times_s, turned = np.array([seam.start_s for seam in seams]), leaps[:, 1] > BIG_TURN_RAD
    if not turned.all():
        size_m, size_rad = leaps[~turned].max(axis=0)
        what = f"{np.sum(~turned)} jump(s) of up to {size_m:.3f} m and {np.degrees(size_rad):.1f}°"
        what += f", {_when(times_s[~turned], start_s)}"
        yield Note("repaired", f"kept {what}, out of the signals; the truth still has them")
    if turned.any():
        what = f"the orientation jumps by up to {np.degrees(leaps[:, 1].max()):.0f}°, {_when(times_s[turned], start_s)}"
        yield Note("warning", f"{what}; the jump is kept out of the signals, but on one side their axes may be wrong")


def _blows_s(stretch: Stretch) -> Floats:
    """The last check, for faults of no known kind: a jump that the tracker's own filter has smeared is one."""
    step_s = stretch.spline.step_s
    time_s = np.arange(*stretch.span_s, step_s)
    motion, window = stretch.spline.at(time_s), 2 * round(_BLOW_AROUND_S / step_s) + 1
    blows = np.zeros(len(time_s), bool)
    for values, least in zip((norms(motion.acc_mps2), norms(motion.rate_radps)), _LEAST_BLOW, strict=True):
        blows |= values > least + _BLOW_RATIO * percentile_filter(values, 85, min(window, len(values)))
    starts_s = time_s[runs(blows)[:, 0]]
    return np.asarray(starts_s[np.diff(starts_s, prepend=-np.inf) > 3 / stretch.cutoff_hz])


def _when(times_s: Sequence[float] | Floats, start_s: float) -> str:
    listed = ", ".join(f"{at_s - start_s:.2f}" for at_s in sorted(times_s)[:_MOST_TIMES])
    return f"at {listed} s{' and later' if len(times_s) > _MOST_TIMES else ''}"
