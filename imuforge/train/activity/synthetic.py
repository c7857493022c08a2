"""Examples from the simulator: people on random routes, motion capture, and sensors that nobody wears."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from imuforge import sim, synth
from imuforge.body.clip import Clip
from imuforge.body.placements import FREE, Placement
from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import from_rotvec
from imuforge.core.trajectory import Trajectory
from imuforge.recon.activity.features import RATE_HZ, at_rate
from imuforge.recon.activity.network import by_tick
from imuforge.signal.averages import moving_mean, smoothed
from imuforge.train.activity.examples import Example, any_of, by_sample, signals_in, throughout

WORN = ("hand", "left_wrist", "pocket", "left_thigh", "shank", "left_foot", "waist", "chest", "head")
_RATES_HZ = (20.0, 25.0, 50.0, 50.0, 100.0)
_EPISODES = (
    "walk:{long}@{slow}",
    "walk:{long}@{brisk}",
    "walk:{short},stand:{short},walk:{short}",
    "walk:{short},stairs_up:{long},walk:2",
    "walk:{short},stairs_down:{long},walk:2",
    "jog:{long}",
    "run:{short}",
    "stand:2,sit_down,sit:{short},stand_up,stand:2",
    "stand:2,lie_down,lie:{short},get_up,stand:2",
    "stand:{short},fall,lie:{short},get_up",
    "walk:{short},fall,lie:{short},get_up",
    "stand:1,sit_down,sit:3,fall,lie:{short},get_up",
    "jump:{short}",
    "cycle:{long}",
)
_EPISODES_A_PERSON = 5


def person_examples(person: int, seed: int) -> Iterator[Example]:
    """One person on one route, with a sensor at each placement."""
    rng = np.random.default_rng([seed, person])
    route = ",".join(_episode(text, rng) for text in rng.choice(_EPISODES, _EPISODES_A_PERSON, replace=False))
    hold = str(rng.choice(["swing", "flat", "upright"], p=[0.2, 0.4, 0.4]))
    clip = sim.gait_clip(route, hold=hold, turns_per_minute=rng.uniform(0, 10), seed=[seed, person])
    for kind, made in _worn(clip, rng).items():
        signals, labels = signals_in(made.recording), np.asarray(made.recording.labels)
        right = by_sample(labels, made.recording.time_s, signals)
        flat = np.abs(_tick_velocity_mps(made)[:, 2]) < 0.08
        right[flat & (right & any_of("stairs_up stairs_down")).any(axis=1)] |= any_of("walk")  # a landing
        yield Example(signals, right, kind, "people", str(person))


def mocap_examples(folder: Path, seed: int) -> Iterator[Example]:
    """Mostly chores, sport and dance. A clip has one description, so the pelvis says when its actor goes anywhere."""
    with (folder / "index.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    for number, row in enumerate(rows):
        sensors = _worn(sim.mocap_clip(folder / row["file"]), np.random.default_rng([seed, number]))
        speed_mps = norms(_tick_velocity_mps(sensors["waist"])[:, :2])
        going, staying = _mocap_names(row["activity"])
        for kind, made in sensors.items():
            signals = signals_in(made.recording)
            right = np.where(speed_mps[:, None] > 0.35, any_of(going), any_of(staying))
            right[norms(by_tick(signals[:, :3]).std(axis=1)) < 0.4] |= any_of("stand sit")
            yield Example(signals, right, kind, "mocap", row["file"])


def free_examples(person: int, seed: int) -> list[Example]:
    """Gestures of any size and pace; shaking, twice; and gentle motion between long rests."""
    return [_free_example(4 * person + turn, seed) for turn in range(4)]


def _free_example(number: int, seed: int) -> Example:
    rng = np.random.default_rng([seed, number, 1])
    rate_hz, own_seed = float(rng.choice(_RATES_HZ)), [seed, number]
    if number % 4 in (1, 2):
        made = synth.from_trajectory(_shaken(rng), rate_hz=rate_hz, cutoff_hz=15, seed=own_seed)
    else:
        gentle = number % 4 == 3
        count = int(rng.integers(1, 6) if gentle else rng.integers(8, 30))
        length_m = float(np.exp(rng.uniform(-2.5, 0.3)) * (20 / count) ** 0.7)
        chain = sim.random_chain(24, count=count, length_m=length_m, rest_s=6 if gentle else 1, seed=own_seed)
        attitude = str(rng.choice(["hand", "hand", "fixed", "path"]))
        made = synth.from_curves(chain, rate_hz=rate_hz, attitude=attitude, seed=own_seed)
    signals = signals_in(made.recording)
    return Example(signals, throughout(FREE, signals), FREE, "curves", str(number))


def _episode(text: str, rng: np.random.Generator) -> str:
    low, high = zip((3, 6), (7, 13), (0.35, 1.0), (1.0, 1.9), strict=True)
    return text.format_map(dict(zip(("short", "long", "slow", "brisk"), rng.uniform(low, high).round(2), strict=True)))


def _worn(clip: Clip, rng: np.random.Generator) -> dict[str, synth.Synthetic]:
    rate_hz, realism = float(rng.choice(_RATES_HZ)), rng.uniform(0.3, 1.4)
    made = synth.from_clip(clip, WORN, rate_hz=rate_hz, realism=realism, seed=int(rng.integers(2**31)))
    return {Placement.named(name).kind: one for name, one in made.sensors.items()}


def _tick_velocity_mps(made: synth.Synthetic) -> Floats:
    vel_mps = at_rate(np.asarray(made.truth.vel_mps), made.recording.rate_hz)
    return np.asarray(by_tick(moving_mean(vel_mps, 1.1 * RATE_HZ)).mean(axis=1))


def _mocap_names(activity: str) -> tuple[str, str]:
    """What is right while the actor goes somewhere, and while they do not."""
    if activity.startswith("walk"):
        return ("walk stairs_up stairs_down" if activity == "walk_uneven" else "walk"), "stand walk other"
    if activity.startswith(("jog", "run")):
        return "jog run", "stand walk jog other"
    if activity.startswith(("sit", "mixed")):
        return "walk jog run jump other sit_down stand_up", "stand sit sit_down stand_up jump other"
    return ("jump walk other", "jump stand other") if activity == "jump" else ("walk jog jump other", "other")


def _shaken(rng: np.random.Generator) -> Trajectory:
    """To and fro by hand, at a pace and in a direction that wander."""
    time_s = np.arange(1400) / 100

    def wander(span_s: float, columns: int = 3) -> Floats:
        values = smoothed(rng.normal(size=(len(time_s), columns)), 100 * span_s)
        return np.asarray(values / values.std())

    pace_hz = np.exp(rng.uniform(0, 1.9) + rng.uniform(0, 0.15) * wander(1.0, 1))
    phase = 2 * np.pi * np.cumsum(pace_hz, axis=0) / 100
    reach_m = np.minimum(np.exp(rng.uniform(1.3, 3.5)) / (2 * np.pi * pace_hz.mean()) ** 2, 0.25)
    unsteady = 0.7 * rng.random() ** 2
    way, axis = ((rng.normal(size=3) + unsteady * wander(0.8)) / 1.7 for _ in range(2))
    reach_m = reach_m * np.exp(rng.uniform(0, 0.3) * wander(1.5, 1))
    pos_m = reach_m * way * np.sin(phase + rng.normal(0, 0.5, 3)) + 0.1 * rng.random() ** 2 * wander(0.8)
    turn_rad = np.minimum(rng.uniform(0, 8) * reach_m, 0.6) * axis * np.sin(phase + rng.normal(0, 0.5, 3))
    return Trajectory(time_s, pos_m, from_rotvec(turn_rad + 0.5 * rng.random() ** 2 * wander(1.0)))
