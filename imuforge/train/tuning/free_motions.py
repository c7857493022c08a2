"""Synthetic free motion: pen strokes, gestures in rooms with fields of their own, carts and lifts."""

from dataclasses import replace

import numpy as np

from imuforge import sim, synth
from imuforge.core.arrays import Floats
from imuforge.core.frames import inverse, rotate
from imuforge.core.recording import Recording
from imuforge.core.trajectory import Trajectory
from imuforge.core.units import GRAVITY_MPS2
from imuforge.signal.integrals import running_integral

Motion = tuple[Recording, Trajectory]
SENSORS = ("phone", "xsens-dot", "mpu6050", "bmi270")
RATE_HZ = 100.0


def stroke(number: int, rng: np.random.Generator) -> Motion:
    seed = int(rng.integers(2**31))
    chain = sim.random_chain(rng.uniform(4, 8), count=1 + number % 3, length_m=10 ** rng.uniform(-1, 0), seed=seed)
    made = synth.from_curves(chain, sensor=SENSORS[number % len(SENSORS)], seed=seed)
    return made.recording, made.truth


def gestures(number: int, rng: np.random.Generator) -> Motion:
    """Half of them never pause. One field in three is flat, and every magnetometer warms up."""
    seed = int(rng.integers(2**31))
    length_m = (0.3, 0.6, 1.0, 2.5)[number // 2 % 4]
    chain = sim.random_chain(rng.uniform(30, 70), length_m=length_m, pauses=0.2 * (number % 2), seed=seed)
    made = synth.from_curves(chain, sensor=SENSORS[number // 2 % len(SENSORS)], seed=seed)
    recording, truth = made.recording, made.truth
    if recording.mag_ut is None or truth.quat_wxyz is None:
        return recording, truth
    room_ut = rotate(inverse(truth.quat_wxyz), _field_of_iron_ut(truth.pos_m, rng)) * (number % 3 > 0)
    warming_ut = np.outer(recording.time_s / 60, rng.normal(0, 0.2, 3))
    return replace(recording, mag_ut=recording.mag_ut + room_ut + warming_ut), truth


def ride(number: int, rng: np.random.Generator) -> Motion:
    """From rest to rest at a steady speed: in turn a cart that rattles, and a lift."""
    is_cart, riding_s = number % 2 == 0, rng.uniform(6, 18)
    time_s = np.arange(0, riding_s + 6, 1 / RATE_HZ)
    share = np.clip(np.minimum(time_s - 3, riding_s + 3 - time_s) / rng.uniform(1, 2), 0, 1)
    vel_mps = np.outer(rng.uniform(0.3, 1.5) * share**2 * (3 - 2 * share), [0.6, 0.8, 0] if is_cart else [0, 0, 1])
    rattle = rng.normal(size=(2, *vel_mps.shape)) * (share > 0)[:, None] * rng.uniform(0, 0.2 if is_cart else 0.03)
    acc_mps2 = np.gradient(vel_mps, time_s, axis=0) + np.array([0, 0, GRAVITY_MPS2]) + rattle[0]
    sensor = SENSORS[number // 2 % len(SENSORS)]
    recording = synth.add_errors(Recording(time_s, acc_mps2, rattle[1] / 20), sensor, seed=int(rng.integers(2**31)))
    return recording, Trajectory(time_s, running_integral(vel_mps, RATE_HZ))


def _field_of_iron_ut(pos_m: Floats, rng: np.random.Generator) -> Floats:
    """A few dipoles, each 1 to 4 m clear of the track."""
    field_ut, centred_m = np.zeros_like(pos_m), pos_m - pos_m.mean(axis=0)
    for way in rng.normal(size=(4, 3)):
        away_m = np.linalg.norm(centred_m, axis=1).max() + rng.uniform(1, 4)
        offset = centred_m / away_m - way / np.linalg.norm(way)
        size, moment_ut = np.linalg.norm(offset, axis=1, keepdims=True), rng.normal(0, 0.6, 3)
        field_ut += (3 * offset * (offset @ moment_ut)[:, None] / size**2 - moment_ut) / size**3
    return field_ut
