"""Everything that a gait does at each step, as arrays with a value a footfall."""

from collections.abc import Sequence

import numpy as np

from imuforge.body.activities import ACTIVITIES
from imuforge.body.humanoid import Humanoid
from imuforge.body.skeleton import SIDES
from imuforge.core.arrays import Bools, Floats
from imuforge.core.frames import heading_rad as heading_of
from imuforge.core.seeds import NamedStreams, Seed
from imuforge.core.units import GRAVITY_MPS2
from imuforge.sim.acts.contact import Feet
from imuforge.sim.curves.knots import phase_at, through
from imuforge.sim.gait.footsteps import LEAD_STEPS, Footstep
from imuforge.sim.gait.gaits import gait_of
from imuforge.sim.gait.style import KNEE_KNOTS
from imuforge.sim.traits import Draw

HARMONICS = 4
_FADING = (
    "surge",
    "surge_2",
    "sway",
    "sway_3",
    "pelvis_yaw",
    "pelvis_roll",
    "pelvis_nod",
    "shoulder_yaw",
    "trunk_nod",
    "head_nod",
    "arm_swing",
    "elbow_swing",
    "arm_lift",
    "arm_cross",
    "arm_twist",
)
_WHILE_MOVING = ("trunk_roll", "arm_bob", "elbow_bob", "twist_bob")
"""These are as large at a slow pace as at a usual one."""
_WANDERS = {
    "pelvis_wander": ("pelvis_yaw", "pelvis_roll"),
    "trunk_wander": ("trunk_yaw", "trunk_roll", "trunk_nod"),
    "head_wander": ("head_yaw", "head_nod"),
    "arm_wander": tuple(f"{side}_{angle}" for side in SIDES for angle in ("shoulder", "elbow", "lift", "cross")),
    "twist_wander": tuple(f"{side}_twist" for side in SIDES),
}
_STAIR_STEP_S = 0.57
_WIDER_AT_REST = 0.05


class Plan:
    """`plan[name]` has a value for each footfall. Even footfalls are the left foot's.

    Besides the traits of the style, there are the places of the feet (`foot_*`) and the line of the pelvis (`line_*`).
    """

    def __init__(
        self, body: Humanoid, steps: Sequence[Footstep], pace: Draw, style: Draw, seed: Seed, feet: Feet | None
    ) -> None:
        step_s, place, height_m, heading_rad, speed_mps, gaits, self.activities = (
            np.array(column) for column in zip(*steps, strict=True)
        )
        self.body, self.leg_m, self.count = body, 2 * body.thigh_m, len(steps)
        names, self.which = np.unique(gaits, return_inverse=True)
        self.gaits = [gait_of(name) for name in names]
        self.flies = np.array([gait.flies for gait in self.gaits])[self.which]
        self.climb = np.array([ACTIVITIES[name].climb for name in names])[self.which]
        self.strolls = ~self.flies & (self.climb == 0)
        self.side = (-1.0) ** np.arange(self.count)
        paces = [pace.of(gait.style, gait.usual) for gait in self.gaits]
        moving, resting = np.array([(own["variability"], own["restlessness"]) for own in paces])[self.which].T
        variability = np.asarray(np.where(speed_mps > 0, moving, resting), np.float64)
        self.values = style.by_step(self.gaits, self.which, seed, variability)
        self.values |= {"heading": heading_rad, "foot_z": height_m}
        self.values["time_s"] = np.cumsum(step_s) - step_s[: LEAD_STEPS + 1].sum()
        self._set_vigour(speed_mps, step_s)
        self._set_wanders(seed)
        self._set_knees()
        self._set_line(place, height_m)
        self._set_feet(place, speed_mps, step_s, feet)
        self._set_bounce(speed_mps * step_s, step_s)

    def __getitem__(self, name: str) -> Floats:
        return self.values[name]

    def phase(self, time_s: Floats) -> Floats:
        """The count of footfalls as a smooth function of time."""
        return phase_at(self["time_s"], time_s)

    def _set_vigour(self, speed_mps: Floats, step_s: Floats) -> None:
        """What grows with speed, and fades to nothing at rest."""
        pace_mps = speed_mps * np.sqrt(1.72 / self.body.height_m)
        usual_mps, growth = np.array([(gait.usual_mps, gait.growth) for gait in self.gaits])[self.which].T
        self.values["vigour"] = vigour = (pace_mps / usual_mps) ** growth
        contact_s = 0.55 * np.maximum(pace_mps, 1) ** -0.68 * np.sqrt(self.body.height_m / 1.72)
        running = np.minimum(self["duty"] * contact_s / (2 * step_s), 0.46)
        walking = np.maximum(self["duty"] * (0.71 - 0.065 * pace_mps), 0.54)
        self.values["duty"] = np.where(self.flies, running, walking)
        for name in _FADING:
            self.values[name] = self[name] * vigour
        self.values["moving"] = moving = np.minimum(2 * vigour, 1)
        for name in _WHILE_MOVING:
            self.values[name] = self[name] * moving
        self.values["climbing"] = np.abs(self.climb).astype(float)
        slower = np.where(~self.flies & (vigour > 0), np.maximum(vigour, 0.5), 1)
        for name, power in (("sway", 1.6), ("sway_3", 2.2), ("surge", 1.2), ("surge_2", 1.8)):
            self.values[name] = self[name] / slower**power  # slow walkers sway more, not less
        self.values["lift"] = self["lift"] * np.where(self.flies, vigour, 1)

    def _set_wanders(self, seed: Seed) -> None:
        """No stride is like the last: angles stray, mostly a little, and now and then far."""
        streams = NamedStreams(seed, "wander")
        for name, angles in _WANDERS.items():
            bursts, *noise = streams.normal(name, (self.count, len(angles) + 1)).T.clip(-2.2, 2.2)
            size = self[name] * self["moving"] * np.exp(0.4 * bursts)
            self.values |= {f"stray_{angle}": size * own for angle, own in zip(angles, noise, strict=True)}

    def _set_knees(self) -> None:
        """For each leg, the bend that its knee would like, at `KNEE_KNOTS` even shares of every stride."""
        vigour, running = self["vigour"][:, None], self.flies[:, None]
        swinging = np.clip(np.arange(KNEE_KNOTS) - 4.5, 0, 2) / 2
        swing_gain = self["knee_swing"][:, None] * vigour ** np.where(running, 0.85, 0.25)
        stance_gain = self["knee_stance"][:, None] * vigour ** np.where(self.strolls[:, None], 0.7, 0.15)
        bend_rad = np.stack([self[f"knee_{knot}"] for knot in range(KNEE_KNOTS)], axis=1)
        bend_rad *= stance_gain * (1 - swinging) + swing_gain * swinging
        bend_rad = np.clip(bend_rad, np.where(vigour > 0, 0.03, 0.1), 2.4)
        # A foot's stance belongs to the step that put it down, and its swing to the step that comes next.
        bend_rad = bend_rad * (1 - swinging) + np.roll(bend_rad, -2, axis=0) * swinging
        self.liked_knees_rad = [through(bend_rad[side::2].ravel()) for side in (0, 1)]
        self.knees_rad: list[Floats] = []

    def _set_line(self, place: Floats, height_m: Floats) -> None:
        """When a foot lands the pelvis is behind it, by what it travels until it passes over that foot."""
        behind = self["passing"] * 2 * self["duty"]
        behind = np.convolve(np.pad(behind, 1, "edge"), [0.25, 0.5, 0.25], "valid")
        drift = (self["drift_x"] + 1j * self["drift_y"]) * self.leg_m
        resting = self["vigour"] == 0
        shift = drift + 0.02 * resting + 1j * self._weight_shift_m(resting)
        self.values["way"] = place - behind * _changes(place)
        line = self["way"] + shift * np.exp(1j * self["heading"])
        rises_m = _changes(height_m)
        self.values |= {"line_x": line.real, "line_y": line.imag, "line_z": height_m - 0.75 * rises_m}

    def _weight_shift_m(self, resting: Bools) -> Floats:
        """Whoever stands for long shifts slowly from one leg to the other."""
        kernel = np.hanning(9) / 4
        slow, settled = (np.convolve(values, kernel, "same") for values in (self["drift_y"], resting))
        return np.asarray(0.035 * np.tanh(300 * (slow - self["drift_y"].mean())) * settled**6)

    def _set_feet(self, place: Floats, speed_mps: Floats, step_s: Floats, feet: Feet | None) -> None:
        """A foot with nowhere to go stays exactly where it is."""
        turn_radps = np.roll(_changes(self["heading"]) / step_s, -1)
        outward_m = -0.6 * self.leg_m * np.minimum(speed_mps, np.roll(speed_mps, -1)) * turn_radps / GRAVITY_MPS2
        track = self["track"] + _WIDER_AT_REST * (np.append(speed_mps[1:], speed_mps[-1]) == 0)
        foot = place + (self.side * track * self.leg_m + outward_m) * 1j * np.exp(1j * self["heading"])
        yaw_rad = self["heading"] + self.side * self["toe_out"]
        for side, (ankle_m, foot_wxyz) in enumerate((feet or {}).values()):
            foot[side], yaw_rad[side] = complex(*ankle_m[0, :2]), heading_of(foot_wxyz[0])
            yaw_rad[side] += 2 * np.pi * np.round((self["heading"][0] - yaw_rad[side]) / (2 * np.pi))
        moved = np.append([True, True], place[2:] != place[:-2])
        for side in (0, 1):
            latest = side + 2 * np.maximum.accumulate(np.arange(len(foot[side::2])) * moved[side::2])
            foot[side::2], yaw_rad[side::2] = foot[latest], yaw_rad[latest]
        stride = np.abs(foot - np.roll(foot, 2)) / self.leg_m
        roll_gain = np.where(self.strolls, np.minimum(stride / 1.7, 1.15) ** 0.7, np.minimum(stride / 0.6, 1))
        self.values |= {"foot_x": foot.real, "foot_y": foot.imag, "foot_yaw": yaw_rad, "moved": moved.astype(float)}
        self.values["strike"] = self["strike"] * roll_gain
        self.values["push"] = np.roll(self["push"] * roll_gain, -2)
        for name in ("lift", "circling"):
            self.values[name] = self[name] * self.leg_m * np.minimum(stride / 0.4, 1)

    def _set_bounce(self, length_m: Floats, step_s: Floats) -> None:
        """The harmonics of the rise and fall: a vault over the leg in a walk, and a spring and a flight in a run."""
        order = np.arange(1, HARMONICS + 1)[:, None]
        stairs_m = 0.105 * np.abs(_changes(self["foot_z"])) * np.where(self.climb < 0, 1.2, 1)
        # A slow climber all but stops on each stair.
        stairs_m *= self["stair_bounce"] * np.clip(step_s / _STAIR_STEP_S, 0.7, 1.6) ** 1.2
        vault_m = 0.0335 * self.leg_m * (length_m / self.leg_m) ** 1.8
        first_m = self["bounce"] * np.where(self.climb, stairs_m, vault_m)
        higher = (self[f"{name}_cos"] - 1j * self[f"{name}_sin"] for name in ("second", "third", "fourth"))
        shape = np.stack([np.ones(self.count), *higher])
        # The ground pushes on a runner with half a sine wave, whose mean over the step is the body's weight.
        contact = np.where(self.flies, 2 * self["duty"], 1)
        push = np.pi / 2 * (np.sinc(order * contact - 0.5) + np.sinc(order * contact + 0.5))
        sprung_m = GRAVITY_MPS2 * (step_s / (2 * np.pi)) ** 2 * (push + push[0] * shape * (order > 1) / 2)
        lowest = np.where(self.flies, contact / 2 + 0.4 * self["lowest_phase"], self["lowest_phase"])
        waves_m = -np.where(self.flies, sprung_m, first_m * shape) / order**2 * np.exp(-2j * np.pi * order * lowest)
        for number, wave_m in enumerate(waves_m, 1):
            self.values[f"bounce_{number}"] = wave_m


def _changes(values: Floats) -> Floats:
    return np.diff(values, prepend=2 * values[0] - values[1])
