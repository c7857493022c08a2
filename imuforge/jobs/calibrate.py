"""Fitting a person's step scale from one walk of known length."""

from collections.abc import Sequence

from imuforge.body.activities import JOG, STAIRS_DOWN, STAIRS_UP, WALK
from imuforge.core.errors import InputError, about, check_choice
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.sampling import MAX_GAP_S, gap_free_spans
from imuforge.recon.calibration import SCALE_RANGE, Calibration
from imuforge.recon.methods import METHODS, ON_THE_BODY
from imuforge.recon.pipeline import reconstruct
from imuforge.recon.placement import detect_placement, modelled_as
from imuforge.recon.result import Reconstruction

USUAL_METHODS = ("steps", "pdr3d", "speed-classic", "speed-gp")
"""Those that need no extra."""
_LEAST_STEPS = 8
_ENOUGH_STEPS = 30
_BELIEVABLE_SCALES = (0.7, 1.4)
_MOST_ON_STAIRS = 0.1


def calibrate(
    recording: Recording,
    distance_m: float,
    *,
    placement: str = "auto",
    height_m: float | None = None,
    methods: Sequence[str] = (),
) -> tuple[Calibration, tuple[Note, ...]]:
    """The calibration for a level walk of `distance_m`, and notes on it. `methods` are served beside the usual ones."""
    if not 0 < distance_m < 1e6:
        raise InputError(f"the distance must be a positive number of metres, not {distance_m}")
    placement, notes = modelled_as(placement, ON_THE_BODY)
    served = [name for name, method in METHODS.items() if method.placements == ON_THE_BODY]
    names = dict.fromkeys([*USUAL_METHODS, *(check_choice(name, served, "method") for name in methods)])
    with about(recording.name):
        if len(gap_free_spans(recording.time_s)) > 1:
            raise InputError(f"a gap of over {MAX_GAP_S} s hides part of the walk; record it again in one piece")
        if placement == "auto":
            placement, notes = _detected(recording)
        walks = {name: reconstruct(recording, placement=placement, method=name, height_m=height_m) for name in names}
        notes += _judge(walks["steps"], distance_m)
    scales = {name: round(distance_m / max(walk.summary["distance_m"], 1e-6), 4) for name, walk in walks.items()}
    failed = [name for name, scale in scales.items() if not SCALE_RANGE[0] <= scale <= SCALE_RANGE[1]]
    notes += [Note("warning", f"{name} could not follow this walk, and is left out") for name in failed]
    scales = {name: scale for name, scale in scales.items() if name not in failed}
    return Calibration(scales, placement, distance_m, height_m, _is_run(walks["steps"])), (*recording.notes, *notes)


def _is_run(walk: Reconstruction) -> bool:
    state = walk.trajectory.state
    return state is not None and bool((state == JOG).sum() > (state == WALK).sum())


def _detected(recording: Recording) -> tuple[str, list[Note]]:
    guess = detect_placement(recording)
    if guess.placement not in ON_THE_BODY:
        raise InputError(
            f"this looks like placement {guess.placement} ({guess.reason}), which has no step model; "
            f"if it is a walk, give --placement {', '.join(ON_THE_BODY)}"
        )
    return guess.placement, [Note("assumed", f"placement {guess.placement}: {guess.reason}")]


def _judge(walk: Reconstruction, distance_m: float) -> list[Note]:
    steps = round(walk.summary.get("steps", 0))
    if steps < _LEAST_STEPS:
        raise InputError(f"only {steps} steps were found; record a walk of {_ENOUGH_STEPS} steps or more")
    scale = distance_m / max(walk.summary["distance_m"], 1e-6)
    claim = f"{distance_m:g} m in {steps} steps makes each {distance_m / steps:.2f} m long"
    if not SCALE_RANGE[0] <= scale <= SCALE_RANGE[1]:
        raise InputError(f"{claim}, which cannot be; give the whole distance, in metres")
    state = walk.trajectory.state
    on_stairs = state is not None and ((state == STAIRS_UP) | (state == STAIRS_DOWN)).mean() > _MOST_ON_STAIRS
    doubts = {
        f"{claim}, which is far from what the signal suggests; check the distance": not (
            _BELIEVABLE_SCALES[0] < scale < _BELIEVABLE_SCALES[1]
        ),
        f"with {steps} steps, one missed is {1 / steps:.0%} of error; a longer walk is better": steps < _ENOUGH_STEPS,
        "part of the walk looks like stairs; calibrate on level ground": on_stairs,
    }
    return [Note("warning", text) for text, applies in doubts.items() if applies]
