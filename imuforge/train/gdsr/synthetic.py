"""Random chains under random sensors, as varied as the motion that GDSR will meet."""

from dataclasses import replace

import numpy as np

from imuforge.core.progress import Progress, no_progress
from imuforge.core.seeds import generators
from imuforge.sim.curves.sampler import random_chain
from imuforge.sim.curves.shapes import KINDS
from imuforge.synth.curves import from_curves
from imuforge.synth.ideal import Mount
from imuforge.synth.presets import PRESETS
from imuforge.train.gdsr.examples import Examples, Labelled, examples_of

_CURVES_PER_CHAIN = 16
_CHAINS_PER_BATCH = 25
# The families with one kind are dealt twice, so that none of the five is rare.
_DECK = (*KINDS, "polyline", "arc", "hyperbola")


def synthetic_examples(chains: int, seed: int, progress: Progress = no_progress) -> Examples:
    (rng,) = generators(seed, 1, purpose=4)
    parts = []
    for done in range(0, chains, _CHAINS_PER_BATCH):
        parts.append(examples_of([_random_source(rng) for _ in range(min(_CHAINS_PER_BATCH, chains - done))], rng))
        progress(min(done + _CHAINS_PER_BATCH, chains), chains)
    return Examples.joined(parts)


def _random_source(rng: np.random.Generator) -> Labelled:
    seed = rng.integers(2**32, size=2).tolist()
    curve_s = float(np.clip(1.4 * np.exp(rng.normal(0, 0.45)), 0.4, 3.0))
    speed_mps = float(np.exp(rng.uniform(np.log(0.08), np.log(1.5))))
    rest_s = float(rng.choice([0.0, 0.6, 1.5, 3.0]))
    chain = random_chain(
        _CURVES_PER_CHAIN * curve_s + 2 * rest_s,
        kinds=_DECK,
        count=_CURVES_PER_CHAIN,
        length_m=speed_mps * curve_s,
        pauses=float(rng.choice([0.1, 0.3, 0.3, 0.9])),
        rest_s=rest_s,
        seed=seed,
    )
    sensor = PRESETS[str(rng.choice(["phone", "phone", "xsens-dot", "icm42688p", "bmi270", "mpu6050", "mpu9250"]))]
    if sensor.name.startswith("mpu") or rng.random() < 0.4:
        sensor = sensor.calibrated()
    # A hand is never as still as a table, and its tremor looks like a noisier sensor.
    tremor = float(np.exp(rng.uniform(0, np.log(4))) if rng.random() < 0.4 else 1)
    acc, gyr = (replace(triad, noise_density=tremor * triad.noise_density) for triad in (sensor.acc, sensor.gyr))
    made = from_curves(
        chain,
        rate_hz=float(rng.choice([50, 100, 100, 200])),
        sensor=replace(sensor, acc=acc, gyr=gyr),
        attitude=str(rng.choice(["hand", "hand", "hand", "fixed", "path"])),
        mount=Mount(angles_rad=rng.uniform(-np.pi, np.pi, 3).tolist()),
        seed=seed,
    )
    return Labelled(made.recording, made.truth, made.segments)
