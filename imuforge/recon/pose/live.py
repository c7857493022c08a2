"""`LivePoser`: a whole body as the samples arrive, using only the past."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from imuforge.body.activities import ACTIVITIES, RESTS
from imuforge.body.figure import figure_stage
from imuforge.body.humanoid import Humanoid
from imuforge.body.placements import FREE, Placement, placements_of
from imuforge.body.skeleton import PARENTS, SIDES, Poses
from imuforge.core.arrays import Floats
from imuforge.core.errors import choose
from imuforge.core.files import PathLike
from imuforge.core.frames import IDENTITY_WXYZ, compose, compose_one, from_matrices, rotate_one
from imuforge.core.notes import Note
from imuforge.core.sampling import MAX_GAP_S
from imuforge.core.scene import Frame
from imuforge.nets.runner import Weights
from imuforge.recon.live.tracker import LivePose, LiveTracker
from imuforge.recon.pose.footing import ABOVE_THE_BED
from imuforge.recon.pose.limbs import Expected, fused, jointed, network_says
from imuforge.recon.pose.mounting import SeatEvidence
from imuforge.recon.pose.networks import CONTEXT, MOUNT_TICKS, TICK_HZ, context_of, load_networks, ticks_of
from imuforge.recon.pose.pipeline import (
    DOUBTFUL_RAD,
    DRIFT_S,
    FOR_THE_TIMELINE,
    FOR_THE_TRACK,
    JITTER_S,
    most_telling,
    one_a_bone,
)
from imuforge.signal.averages import Series
from imuforge.sim.acts.lying import BED

_TICKS_A_LOOK = 20
_SMOOTHING_S, _CATCHING_UP_S, _CHANGING_S = 0.04, 1.0, 0.4
_FLESH_M = 0.05
_ANKLES, _BALLS = ([list(PARENTS).index(f"{side}_{part}") for side in SIDES] for part in ("foot", "toes"))


class _Fading:
    """A mean over about the last `seconds`, and of all so far while that is less."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._seen_s = seconds, 0.0
        self.value: Series = np.zeros(1)

    def after(self, step_s: float, value: Series) -> Series:
        self._seen_s = min(self._seen_s + step_s + 1e-6, self._seconds)
        self.value = self.value + min((step_s + 1e-6) / self._seen_s, 1) * (value - self.value)
        return np.asarray(self.value)


class _Sensor:
    """`seat_wxyz` is None until the motion has shown how it sits."""

    def __init__(self, place: Placement, tracker: LiveTracker, weights: Weights) -> None:
        self.place, self.tracker, self._evidence = place, tracker, SeatEvidence(place, weights)
        self.pose: LivePose | None = None
        self.seat_wxyz: Floats | None = None
        self.seat_axes: Floats = np.eye(3)
        self.ticks: deque[Floats] = deque([np.zeros((3, 3), np.float32)] * MOUNT_TICKS, maxlen=MOUNT_TICKS)
        self.drift = _Fading(DRIFT_S)
        self._samples: list[Floats] = []
        self._fresh_ticks = 0

    def take(self, time_s: float, acc_mps2: ArrayLike, gyr_radps: ArrayLike, mag_ut: ArrayLike | None) -> None:
        self.pose = self.tracker.update(time_s, acc_mps2, gyr_radps, mag_ut)
        if np.isfinite(sample := np.concatenate([self.pose.quat_wxyz, np.ravel(gyr_radps), np.ravel(acc_mps2)])).all():
            self._samples.append(sample)

    def tick(self) -> None:
        samples, self._samples = np.array(self._samples), []
        own = ticks_of(samples[:, :4], samples[:, 4:7], samples[:, 7:], len(samples)) if len(samples) else self.ticks
        self.ticks.append(own[-1])
        self._fresh_ticks += bool(len(samples))

    def look(self) -> None:
        if self._fresh_ticks >= MOUNT_TICKS:
            self._fresh_ticks -= _TICKS_A_LOOK // 2
            self._evidence.add(np.array(self.ticks))
            if (seat := self._evidence.seat()).doubt_rad < DOUBTFUL_RAD or self.seat_wxyz is not None:
                self.seat_axes, self.seat_wxyz = seat.axes, from_matrices(seat.axes)

    def is_heard(self, time_s: float) -> bool:
        return self.seat_wxyz is not None and self.pose is not None and time_s - self.pose.time_s < MAX_GAP_S


class LivePoser:
    """Give it each sensor's samples, all on one clock, and ask for a `frame` of its `stage` at any rate.

    A limb follows its sensor once a few steps have shown how that sits; until then, and while the sensor is silent, it
    is inferred. `height_m`, `calibration` and `model` are as for `pose`.
    """

    def __init__(
        self,
        placements: Sequence[str],
        *,
        height_m: float | None = None,
        calibration: PathLike | None = None,
        model: PathLike | None = None,
    ) -> None:
        places, self._networks = placements_of(placements), load_networks(model)
        lead, teller = (most_telling(places, order) for order in (FOR_THE_TRACK, FOR_THE_TIMELINE))
        self._sensors: dict[str, _Sensor] = {}
        for place in [lead, *(place for place in places if place != lead)]:
            how = place.name if place in (lead, teller) else FREE
            tracker = LiveTracker(how, height_m=height_m, calibration=calibration, use_magnetometer=place == lead)
            self._sensors[place.name] = _Sensor(place, tracker, self._networks["mount"])
        self._worn = [self._sensors[place.name] for place in one_a_bone([s.place for s in self._sensors.values()])]
        self._teller, self._body = self._sensors[teller.name], Humanoid(height_m or Humanoid.height_m)
        inferred = PARENTS.keys() - {place.limb for place in places}
        self.stage = figure_stage(self._body.skeleton(), inferred=inferred, title="live (pale limbs are inferred)")
        self._bones, self._notes = self._body.bones(), list[Note]()
        self._context = deque([np.zeros(len(CONTEXT))] * MOUNT_TICKS, maxlen=MOUNT_TICKS)
        self._activity, self._posture, self._fell, self._ticks = "", "stand", False, 0
        self._said = network_says(self._networks["limbs"], {}, np.zeros((1, len(CONTEXT))))
        self._smooth, self._facing, self._floor = _Fading(_SMOOTHING_S), _Fading(JITTER_S / 2), _Fading(_CHANGING_S)
        self._time_s, self._tick_s, self._has_ticked = math.nan, -math.inf, False
        self._chores: deque[Callable[[], None]] = deque()
        self._root_m: Floats = np.zeros(3)
        self._feet_m: Floats | None = None
        self._track_m: Floats = np.zeros(3)

    def update(
        self, placement: str, time_s: float, acc_mps2: ArrayLike, gyr_radps: ArrayLike, mag_ut: ArrayLike | None = None
    ) -> None:
        """Take one sample, as `LiveTracker.update` does."""
        if time_s >= self._tick_s:
            self._tick_s = max(self._tick_s, time_s - 1 / TICK_HZ) + 1 / TICK_HZ
            self._tick(time_s)
        choose(placement, self._sensors, "placement").take(time_s, acc_mps2, gyr_radps, mag_ut)

    def take_notes(self) -> tuple[Note, ...]:
        notes, self._notes = self._notes, []
        for name, sensor in self._sensors.items():
            notes += [Note(note.kind, f"{name}: {note.text}") for note in sensor.tracker.take_notes()]
        return tuple(notes)

    def _tick(self, time_s: float) -> None:
        """The networks wait for the next frames, and the sensors take turns at theirs, so no one frame pays for all."""
        while self._chores:
            self._chores.popleft()()
        self._ticks, self._has_ticked = self._ticks + 1, True
        self._follow_activity()
        self._chores.append(partial(self._infer, time_s))
        for turn, sensor in enumerate(self._sensors.values()):
            sensor.tick()
            if (self._ticks + turn) % _TICKS_A_LOOK == 0:
                self._chores.append(partial(self._look, sensor))

    def _infer(self, time_s: float) -> None:
        ticks = {s.place.limb: np.array(s.ticks) @ s.seat_axes for s in self._worn if s.is_heard(time_s)}
        self._said = network_says(self._networks["limbs"], ticks, np.array(self._context), latest=1)

    def _look(self, sensor: _Sensor) -> None:
        was_seated = sensor.seat_wxyz is not None
        sensor.look()
        if sensor.seat_wxyz is not None and not was_seated:
            self._notes.append(Note("assumed", f"{sensor.place.name}: its limb now follows this sensor"))

    def _follow_activity(self) -> None:
        self._activity = self._teller.pose.activity if self._teller.pose else ""
        if row := ACTIVITIES.get(self._activity):
            self._posture = RESTS[row.posture]
            self._fell = self._activity == "fall" or (self._fell and self._posture == "lie")
        (told,) = context_of(np.array([self._posture]), np.array([self._activity]))
        self._context.append(self._context[-1] + (told - self._context[-1]) / (_CHANGING_S * TICK_HZ))

    def frame(self, time_s: float) -> Frame:
        if self._chores and not self._has_ticked:
            self._chores.popleft()()
        self._has_ticked = False
        step_s, self._time_s = float(np.nan_to_num(np.clip(time_s - self._time_s, 0, MAX_GAP_S))), time_s
        expected = Expected.of(self._smooth.after(step_s, self._said))
        pos_m, quat_wxyz = self._in_world(jointed(self._bones, self._attitudes(expected.attitudes, time_s, step_s)))
        self._carry(pos_m, expected.planted[0], step_s)
        return Frame(time_s, pos_m + self._root_m, quat_wxyz, (self._activity, *[""] * (len(pos_m) - 1)), np.empty(0))

    def _in_world(self, poses: Poses) -> tuple[Floats, Floats]:
        """As `world_poses`, which on a single row spends most of a frame's time in NumPy's calls."""
        world: dict[str | None, tuple[Floats, Floats]] = {None: (np.zeros(3), np.array(IDENTITY_WXYZ))}
        for bone in self._bones:
            (origin_m, turn_wxyz), (own,) = world[bone.parent], poses[bone.name]
            world[bone.name] = origin_m + rotate_one(turn_wxyz, own[:3]), compose_one(turn_wxyz, own[3:])
        pos_m, quat_wxyz = zip(*(world[bone.name] for bone in self._bones), strict=True)
        return np.array(pos_m), np.array(quat_wxyz)

    def _attitudes(self, expected: Floats, time_s: float, step_s: float) -> Floats:
        heard = [sensor for sensor in self._worn if sensor.is_heard(time_s)]
        if not heard:
            return expected
        quats, seats = np.array([[(s.pose.quat_wxyz, s.seat_wxyz) for s in heard if s.pose]]).transpose(2, 0, 1, 3)

        def slowly(apart: Series) -> Series:
            """Headings stay in the lead sensor's world, also while another stands in for it."""
            known = heard[0].drift.value if heard[0] is not self._worn[0] and heard[0].drift.value.any() else 1
            return np.array(
                [
                    [
                        sensor.drift.after(step_s, known * own[None])[0]
                        for sensor, own in zip(heard, apart[0], strict=True)
                    ]
                ]
            )

        parts = [sensor.place.limb for sensor in heard]
        return fused(parts, compose(quats, seats), expected, slowly, lambda body: self._facing.after(step_s, body))

    def _carry(self, pos_m: Floats, planted: Floats, step_s: float) -> None:
        """A planted foot pushes the body along, and the track draws it back on course."""
        lead, feet_m = self._worn[0].pose, (pos_m[_ANKLES] + pos_m[_BALLS]) / 2
        track_m, weights = self._track_m if lead is None else lead.pos_m, planted**2 * (self._posture != "lie")
        by_legs_m = weights @ ((feet_m if self._feet_m is None else self._feet_m) - feet_m) / (weights.sum() + 1e-9)
        borne, along_m = min(2 * weights.max(), 1), track_m - self._track_m
        drawn = min(step_s / _CATCHING_UP_S, 1) * (self._activity not in RESTS.values())
        self._root_m += along_m + borne * (by_legs_m - along_m) + drawn * (track_m - self._root_m)
        on_stairs = self._posture == "stand" and self._activity not in ("stand_up", "get_up")
        floor_m = self._floor.after(step_s, track_m[2:] if on_stairs else self._floor.value)[0]
        lowest_m = min(
            pos_m[:, 2].min() - _FLESH_M * (pos_m[:, 2].argmin() not in _BALLS),
            pos_m[_ANKLES, 2].min() - self._body.ankle_m,
        )
        on_bed_m = (
            (BED + ABOVE_THE_BED) * self._body.height_m * self._context[-1][CONTEXT.index("lie")] * (not self._fell)
        )
        self._root_m[2], self._feet_m, self._track_m = floor_m + max(-lowest_m, on_bed_m), feet_m, track_m
