"""Jumping on the spot: hop after hop, or single jumps with a pause between. In flight the pelvis falls freely."""

from collections.abc import Collection, Mapping

import numpy as np

from imuforge.body.skeleton import SIDES, Poses
from imuforge.core.arrays import Floats
from imuforge.core.frames import compose, from_yaw_roll_raise, rotate
from imuforge.core.units import GRAVITY_MPS2
from imuforge.sim.acts.act import Act, Beats, Cue, Labels, Performance, labelled
from imuforge.sim.acts.contact import bearings, feet_of, planted
from imuforge.sim.acts.figure import figure
from imuforge.sim.curves.knots import Wander, eased, soft_positive
from imuforge.sim.traits import Trait

TRAITS = {
    "contact_s": Trait(0.36, 0.22, ratio=True),
    "flight_s": Trait(0.22, 0.22, ratio=True),
    "pausing": Trait(-0.95, 1.0),  # above 0, single jumps
    "unevenness": Trait(0.05, 0.4, ratio=True),
    "crouch_m": Trait(0.02, 0.45, ratio=True),  # the knees stay this much bent, even in the air
    "lean": Trait(0.08, 0.06),
    "fold": Trait(1.0, 0.45, ratio=True),  # radians of bow for each metre of dip
    "shoulder": Trait(0.1, 0.2),
    "arm_swing": Trait(1.3, 0.7, ratio=True),  # radians for each metre
    "arm_lag_s": Trait(0.0, 0.06),
    "elbow": Trait(0.9, 0.4),
    "elbow_swing": Trait(0.5, 1.2),
    "prone": Trait(0.3, 0.4),
    "wobble": Trait(0.02, 0.4, ratio=True),
}
_TIPTOE_RAD = 0.6
_WINDING_UP_S = 0.65
# Rows are the powers of a quintic, and columns its value, slope and bend at each end.
_HERMITE = np.linalg.inv(
    [[1, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0], [0, 0, 2, 0, 0, 0], [1] * 6, [0, 1, 2, 3, 4, 5], [0, 0, 2, 6, 12, 20]]
)


class _Height:
    """The pelvis above its standing height: known, with its speed and acceleration, at each take-off and landing."""

    def __init__(self, cue: Cue, own: Mapping[str, float], tiptoe_m: float) -> None:
        single, rng = own["pausing"] > 0, cue.rng
        self.start_s = time_s = -rng.uniform(1.5, 2.5) if cue.before is None else 0.1
        knots = [(time_s - 1, 0.0, 0.0, 0.0), (time_s, 0.0, 0.0, 0.0)]
        self.flights_s: list[tuple[float, float]] = []
        contact_s, last_s = _WINDING_UP_S, cue.duration_s + (-1.2 if cue.then else 1.0)
        while time_s < last_s or not self.flights_s:
            longer = np.exp(own["unevenness"] * rng.standard_normal(2))
            flight_s = own["flight_s"] * longer[0] * (1.4 if single else 1)
            self.flights_s.append((time_s + contact_s, time_s + contact_s + flight_s))
            speed_mps, (off_s, time_s) = GRAVITY_MPS2 * flight_s / 2, self.flights_s[-1]
            knots += [(off_s, tiptoe_m, speed_mps, -GRAVITY_MPS2), (time_s, tiptoe_m, -speed_mps, -GRAVITY_MPS2)]
            contact_s = own["contact_s"] * longer[1]
            if single or time_s >= last_s:
                knots += [(time_s + 0.22, -0.08 * speed_mps, 0.0, 4 * speed_mps), (time_s + 0.7, 0.0, 0.0, 0.0)]
                time_s, contact_s = time_s + 0.7 + rng.uniform(0.05, 0.4), _WINDING_UP_S
                knots.append((time_s, 0.0, 0.0, 0.0))
        self.end_s, self._knots = time_s, np.array([*knots, (time_s + 1, 0, 0, 0)])

    def __call__(self, time_s: Floats) -> Floats:
        rows = np.clip(np.searchsorted(self._knots[:, 0], time_s) - 1, 0, len(self._knots) - 2)
        start, end = self._knots[rows], self._knots[rows + 1]
        span_s = end[:, :1] - start[:, :1]
        ends = np.hstack([start[:, 1:], end[:, 1:]]) * span_s ** np.array([0, 1, 2, 0, 1, 2])
        share = np.clip((time_s[:, None] - start[:, :1]) / span_s, 0, 1)
        return np.asarray((ends @ _HERMITE.T * share ** np.arange(6)).sum(axis=1))


def _jump(cue: Cue) -> Performance:
    own, body = cue.traits(TRAITS), cue.person.body
    feet, tiptoe_m = (
        feet_of(body, cue.before),
        body.ball_m * np.sin(_TIPTOE_RAD) - body.ankle_m * (1 - np.cos(_TIPTOE_RAD)),
    )
    height = _Height(cue, own, tiptoe_m)
    duration_s = round(height.end_s, 2) if cue.then else cue.duration_s
    wobble, standing_m = Wander(cue.rng, duration_s, 0.3, 8), body.ankle_m + 1.985 * body.thigh_m
    middle_m = bearings(feet)[0]

    def poses(names: Collection[str], time_s: Floats) -> Poses:
        up_m, noise = height(time_s), own["wobble"] * wobble(time_s)
        dip_m, swing_m = soft_positive(-up_m, 0.03), height(time_s - own["arm_lag_s"])
        bow_rad = own["lean"] + own["fold"] * dip_m
        angles = {"lean": 0.6 * bow_rad + noise[0], "bend": 0.4 * bow_rad + noise[1], "nod": -0.5 * bow_rad}
        angles |= {
            "heading": noise[2],
            "tilt": 0.4 * noise[3],
            "twist": noise[4],
            "hip": 0.6 * bow_rad + 0.3,
            "knee": 0.6,
        }
        angles |= {"shoulder": own["shoulder"] + own["arm_swing"] * swing_m + 2 * noise[5], "lift": 0.15 + noise[6]}
        angles |= {
            "elbow": soft_positive(own["elbow"] + own["elbow_swing"] * swing_m, 0.1),
            "prone": own["prone"] + 4 * noise[7],
        }
        rise_m = soft_positive(up_m, 0.012) - 0.012 * np.log(2) * np.exp(-((up_m / 0.03) ** 2))
        pitch_rad = _TIPTOE_RAD * np.tanh(np.maximum(rise_m, 0) / tiptoe_m) / np.tanh(1)
        under_way = eased((time_s - height.start_s) / _WINDING_UP_S) * eased((height.end_s - time_s) / _WINDING_UP_S)
        hips_m = standing_m + up_m - own["crouch_m"] * under_way
        pelvis_m = np.column_stack([middle_m[0] + 0.02 - 0.3 * dip_m, middle_m[1] + 0.2 * noise[3], hips_m])
        wanted = {*names, *(name.replace("thigh", "shank") for name in names)}
        lifted = {
            side: _on_tiptoe(cue, *feet[side], pitch_rad, soft_positive(up_m - tiptoe_m - 0.004, 0.002))
            for side in SIDES
        }
        return planted(body, figure(body, angles | {"toes": pitch_rad}, pelvis_m, wanted), lifted, bend=True)

    def labels(time_s: Floats) -> Labels:
        return labelled(cue.activity, time_s, contact=np.searchsorted(np.ravel(height.flights_s), time_s) % 2 == 0)

    landings_s = np.array(height.flights_s)[:, 1]
    beats = Beats(landings_s, np.full(len(landings_s), cue.activity), np.ones(len(landings_s)))
    return Performance(duration_s, poses, labels, beats=beats)


def _on_tiptoe(cue: Cue, ankle_m: Floats, flat_wxyz: Floats, pitch_rad: Floats, air_m: Floats) -> tuple[Floats, Floats]:
    """A foot pivoted on its ball, and then lifted."""
    body, level = cue.person.body, np.zeros_like(pitch_rad)
    foot_wxyz = compose(flat_wxyz, from_yaw_roll_raise(level, level, -pitch_rad))
    to_ball_m = np.array([body.ball_m, 0, -body.ankle_m])
    lift_m = air_m[:, None] * np.array([0, 0, 1.0])
    return ankle_m + rotate(flat_wxyz, to_ball_m) - rotate(foot_wxyz, to_ball_m) + lift_m, foot_wxyz


JUMP = Act(_jump, traits=TRAITS)
