"""IMU signals from a moving body, read by MuJoCo's own sensors."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.body.clip import Clip
from imuforge.body.placements import Placement, placements_of
from imuforge.body.skeleton import Skeleton
from imuforge.core.arrays import Floats, Strings
from imuforge.core.errors import check_range
from imuforge.core.frames import continuous
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.scene import Scene
from imuforge.core.seeds import Seed, generators, seed_of_take
from imuforge.core.showing import shown
from imuforge.core.trajectory import Trajectory
from imuforge.sim.bodies.replay import IMU_SENSORS, IMU_WIDTH, JointMotion, replay
from imuforge.sim.gait.posture import HOLDS
from imuforge.sim.people import gait_clip
from imuforge.sim.route import Bout
from imuforge.sim.traits import Population, shipped_population
from imuforge.synth.error_model import add_errors
from imuforge.synth.ideal import magnetic_field_ut, pressure_hpa, sample_times_s
from imuforge.synth.presets import SensorLike, sensor_model
from imuforge.synth.result import Synthetic
from imuforge.synth.wearing import Wearer


@shown("name", "sensors", "labels")
@dataclass(frozen=True, eq=False)
class BodySynthetic:
    """What the sensors on one body measured, by placement, and what the body did.

    `labels` is a table on the clock of the truths. `whole()` gives the `mujoco.MjModel` and its joint motion.
    """

    sensors: Mapping[str, Synthetic]
    labels: Mapping[str, NDArray[Any]]
    whole: Callable[[], tuple[Any, Callable[[Floats], JointMotion]]]
    name: str = ""
    skeleton: Skeleton | None = None

    def joints(self) -> dict[str, NDArray[Any]]:
        """A table of each joint's position, velocity and acceleration, on the clock of the truths."""
        model, motion = self.whole()
        return motion(self.labels["time_s"]).columns(model)

    def scene(self) -> Scene:
        """The whole body with its sensors, and the signals of the first."""
        from imuforge.body.figure import as_figure
        from imuforge.core.scene_assembly import scene_of
        from imuforge.sim.bodies.scenes import body_scene

        scene = body_scene(*self.whole(), self.labels["time_s"], self.name)
        scene = scene if self.skeleton is None else as_figure(scene, self.skeleton)
        return scene_of(scene, recording=next(iter(self.sensors.values())).recording)


def from_clip(
    clip: Clip,
    placements: str | Sequence[str] = "pocket",
    *,
    rate_hz: float = 100.0,
    sensor: SensorLike = "phone",
    realism: float = 1.0,
    seed: Seed = 0,
    take: int = 0,
    population: Population | None = None,
) -> BodySynthetic:
    """Sensors worn at several placements on a clip from `sim.gait_clip` or `sim.mocap_clip`.

    `realism` scales the motion of the sensors on the body. At 0 they are bolted to the bones, the usual way up.
    `seed` picks the flesh, the clothes and the devices; `take` picks how they were put on this time.
    """
    check_range("the realism", realism, 0, 2)
    model, places = sensor_model(sensor), placements_of(placements)
    time_s = sample_times_s(0.0, clip.duration_s, rate_hz)
    wearer = Wearer(float(realism), seed, take, population or shipped_population())
    rig = wearer.dressed(clip, places, clip.chain(place.limb_in(clip).bone for place in places))
    readings = replay(rig.model, rig.motion, time_s)
    del rig  # hours of poses are as large as the signals
    labels: dict[str, NDArray[Any]] = {"time_s": time_s, **clip.labels(time_s)}
    ideals = ideal_sensors(time_s, readings, labels.get("activity"), clip.notes)
    sensors = with_errors(dict(zip((place.name for place in places), ideals, strict=True)), model, seed, take)

    def whole() -> tuple[Any, Callable[[Floats], JointMotion]]:
        full = wearer.dressed(clip, places, clip.bones + clip.props, clip.scenery())
        return full.model, full.motion

    return BodySynthetic(sensors, labels, whole, clip.name, clip)


def from_gait(
    activity: str | Sequence[Bout] = "walk",
    *,
    placement: str = "pocket",
    duration_s: float | None = None,
    rate_hz: float = 100.0,
    speed_mps: float | None = None,
    height_m: float | None = None,
    hold: str | None = None,
    sensor: SensorLike = "phone",
    realism: float = 1.0,
    seed: Seed = 0,
    take: int = 0,
    **route: Any,
) -> Synthetic:
    """One sensor on the random person that `seed` picks, for 20 s a bout by default.

    `hold` is how a phone in the hand is carried: "swing", "flat" or "upright"; by default the seed picks.
    Other keywords go to `sim.gait_clip`. For several placements, or the whole body, use `from_clip`.
    """
    route |= grip([Placement.named(placement)], hold, seed)
    clip = gait_clip(activity, duration_s=duration_s, speed_mps=speed_mps, body=height_m, seed=seed, take=take, **route)
    people = route.get("population")
    made = from_clip(
        clip, [placement], rate_hz=rate_hz, sensor=sensor, realism=realism, seed=seed, take=take, population=people
    )
    return next(iter(made.sensors.values()))


def grip(places: Sequence[Placement], hold: str | None, seed: Seed) -> dict[str, Any]:
    """The `hold` and `hand` of `sim.gait_clip` for a person who carries these sensors."""
    hands = [place.side for place in places if place.kind == "hand"]
    if hold is None:
        hold = str(generators(seed, 1, purpose=11)[0].choice(list(HOLDS))) if hands else "swing"
    return {"hold": hold, "hand": [*hands, "right"][0]}


def ideal_sensors(
    time_s: Floats, readings: Floats, states: Strings | None = None, notes: Sequence[Note] = ()
) -> list[Synthetic]:
    """One result for each IMU in a model's `sensordata`."""
    results = []
    for columns in np.hsplit(readings, readings.shape[1] // IMU_WIDTH):
        acc, gyr, pos_m, quat, vel_mps = np.hsplit(columns, np.cumsum(list(IMU_SENSORS.values()))[:-1])
        mag_ut, air_hpa = magnetic_field_ut(quat), pressure_hpa(pos_m[:, 2])
        recording = Recording(time_s, acc, gyr, mag_ut, air_hpa, states, notes=tuple(notes))
        results.append(Synthetic(recording, Trajectory(time_s, pos_m, continuous(quat), vel_mps, states)))
    return results


def with_errors(ideals: Mapping[str, Synthetic], sensor: SensorLike, seed: Seed, take: int = 0) -> dict[str, Synthetic]:
    """Each name has a device of its own, whichever others are there."""
    return {
        name: replace(ideal, recording=add_errors(ideal.recording, sensor, [*seed_of_take(seed, take), *name.encode()]))
        for name, ideal in ideals.items()
    }
