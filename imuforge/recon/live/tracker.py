"""`LiveTracker`: a pose for each sample, as it arrives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from imuforge.body.activities import STILL
from imuforge.body.placements import FREE
from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike
from imuforge.core.frames import IDENTITY_WXYZ
from imuforge.core.notes import Note
from imuforge.core.sampling import MAX_GAP_S
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.activity.network import OTHER, UNSURE
from imuforge.recon.calibration import walker_for
from imuforge.recon.live.body import BodyMotion
from imuforge.recon.live.foot import FootMotion
from imuforge.recon.live.free import FreeMotion
from imuforge.recon.live.motion import LiveFilter, Tick
from imuforge.recon.live.run import Run
from imuforge.recon.live.watch import Watch
from imuforge.recon.methods import ON_THE_BODY
from imuforge.recon.pdr3d.model import load_coefficients
from imuforge.recon.pdr3d.north import FACES_NORTH
from imuforge.recon.pdr3d.pedometer import Pedometer
from imuforge.recon.piece import Settings
from imuforge.recon.placement import PlacementGuess, modelled_as, place_named
from imuforge.recon.tilt_only import NO_HEADING

_LARGEST_READING = 1e4
_LONGEST_FALL_S = 2.0
_SKIPPED = Note("repaired", "samples with NaN, infinity or absurd values are skipped")
_GAP = Note("warning", f"the clock jumped by over {MAX_GAP_S} s; after each jump the track goes on from where it was")
_NO_GRAVITY = Note(
    "warning", "acceleration is far from 9.8 m/s², so the track waits; check its unit, and that gravity is in it"
)


@dataclass(frozen=True, eq=False)
class LivePose:
    """`state` is still, walk, jog, stairs_up or stairs_down; for free motion, still or moving.

    `activity` is as in a trajectory, but about a second late.
    """

    time_s: float
    pos_m: Floats
    quat_wxyz: Floats
    vel_mps: Floats
    state: str
    activity: str = UNSURE


class LiveTracker:
    """Follows one sensor from the origin, using only the past. The rate need not be known, or even.

    placement: as for `reconstruct`. "auto" takes it as free at first, and keeps judging from the motion.
    height_m, calibration, use_magnetometer: as for `reconstruct`.
    """

    def __init__(
        self,
        placement: str = "auto",
        *,
        height_m: float | None = None,
        calibration: PathLike | None = None,
        use_magnetometer: bool = True,
    ) -> None:
        place, (placement, assumed) = place_named(placement), modelled_as(placement)
        settings = Settings(use_magnetometer=use_magnetometer, height_m=height_m, calibration=calibration)
        # Files are read now, so that a bad one is refused at once and no sample waits for the disk.
        self._walkers = {place: walker_for(settings, "pdr3d", place) for place in ON_THE_BODY}
        self._coefficients = load_coefficients(self._walkers[ON_THE_BODY[0]].model_file("pdr3d"))
        self._use_magnetometer = use_magnetometer
        self._placement = None if placement == "auto" else placement
        self._watch = Watch(place)
        self._is_free = placement == FREE
        self._run: Run | None = None
        self._pose = LivePose(0.0, np.zeros(3), np.array(IDENTITY_WXYZ), np.zeros(3), STILL)
        self._notes: dict[Note, None] = dict.fromkeys(assumed)
        self._told = 0
        self._gravity_seen_s = math.inf

    @property
    def placement(self) -> str | None:
        """The placement whose filter is in use. None until "auto" has seen enough motion."""
        return self._placement

    def take_notes(self) -> tuple[Note, ...]:
        """What was decided, repaired or doubted since the last call. Each note comes once."""
        fresh, self._told = tuple(self._notes)[self._told :], len(self._notes)
        return fresh

    def update(
        self, time_s: float, acc_mps2: ArrayLike, gyr_radps: ArrayLike | None, mag_ut: ArrayLike | None = None
    ) -> LivePose:
        """Take one sample, in SI and in the sensor's axes. A sample that cannot be used leaves the pose as it was.

        With no gyroscope, give None for `gyr_radps` throughout: the heading is then unknown.
        """
        if gyr_radps is None:
            gyr_radps, self._watch.has_gyroscope, self._notes[NO_HEADING] = (0, 0, 0), False, None
        time_s, sample = float(time_s), np.concatenate([_vector(acc_mps2, "acc_mps2"), _vector(gyr_radps, "gyr_radps")])
        if not (math.isfinite(time_s) and np.abs(sample).max() < _LARGEST_READING):
            self._notes[_SKIPPED] = None
            return replace(self._pose, time_s=time_s if math.isfinite(time_s) else self._pose.time_s)
        if not self._feels_gravity(time_s, sample):
            return replace(self._pose, time_s=time_s)
        run = self._run
        if run is None or abs(time_s - run.clock.stamp_s) > MAX_GAP_S:
            run = self._run = self._start(time_s, sample)
        else:
            for tick in run.advance(time_s, sample):
                if not self._is_free:
                    self._watch.advance(tick)
            if guess := self._watch.verdict(self._placement):
                self._change_placement(guess, run, self._watch.ticks)
        if mag_ut is not None and self._use_magnetometer and np.isfinite(field := _vector(mag_ut, "mag_ut")).all():
            run.find_north(field)
            if run.faces_north:
                self._notes[FACES_NORTH] = None
        self._pose = LivePose(time_s, *run.pose(), OTHER if self._is_free else self._watch.activity)
        return self._pose

    def _start(self, time_s: float, sample: Floats) -> Run:
        if self._run is None:
            return Run(time_s, sample, self._motion(), np.zeros(3), None)
        self._notes[_GAP] = None
        self._watch.ticks.clear()
        return Run(time_s, sample, self._motion(), self._pose.pos_m.copy(), self._pose.quat_wxyz.copy())

    def _motion(self) -> LiveFilter:
        if self._placement in self._walkers or not self._watch.has_gyroscope:
            placement = self._placement if self._placement in self._walkers else "pocket"
            walker = self._walkers[placement]
            self._notes.update(dict.fromkeys(walker.notes))
            return BodyMotion(Pedometer(self._coefficients, placement, walker), self._watch, walker.height_m)
        return FootMotion() if self._placement == "foot" else FreeMotion()

    def _change_placement(self, guess: PlacementGuess, run: Run, past: Iterable[Tick]) -> None:
        already = self._placement or FREE
        self._placement = guess.placement
        self._notes[Note("assumed", f"placement {guess.placement}: {guess.reason}")] = None
        if guess.placement != already:
            run.hand_over(self._motion(), past)

    def _feels_gravity(self, time_s: float, sample: Floats) -> bool:
        """A leap or a throw is weightless for a moment. A sensor that is so from the start, or for long, is wrong."""
        plausible = 0.3 * GRAVITY_MPS2 < math.hypot(*sample[:3].tolist()) < 30 * GRAVITY_MPS2
        self._gravity_seen_s = time_s if plausible else min(self._gravity_seen_s, time_s)
        if time_s - self._gravity_seen_s > _LONGEST_FALL_S:
            self._notes[_NO_GRAVITY] = None
            return False
        return plausible or self._run is not None


def _vector(values: ArrayLike, name: str) -> Floats:
    try:
        return np.array(values, dtype=np.float64).reshape(3)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be three numbers, not {values!r}") from error
