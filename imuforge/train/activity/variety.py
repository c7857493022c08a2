"""Changes that leave a cut's activity as it was, and stand in for the people, mounts and devices that the sets lack."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from imuforge.body.placements import FREE
from imuforge.core.arrays import Bools, Floats, Ints
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.activity.features import RATE_HZ
from imuforge.recon.activity.network import PLACES
from imuforge.train.activity.examples import any_of

HELD, STRANGE, CARRIED, LOOSE_SHOE, FLYING, CLIPPED = 0.25, 0.12, 0.4, 0.6, 0.3, 0.08
"""The share of the suitable cuts that each change is made to."""
_STAIRS = any_of("stairs_up stairs_down")
_TRUNK = "hand waist chest head"
_ABOVE_THE_KNEE = f"{_TRUNK} wrist pocket thigh"


class Cuts:
    """A batch, played at `pace` (batch, 1), with acceleration split into gravity's direction and motion."""

    def __init__(self, signals: Floats, pace: Floats, right: Bools, place: Ints) -> None:
        acc, gyr, self.up = (part.copy() for part in np.split(signals, 3, axis=2))
        quicker = pace[..., None].astype(np.float32)
        self.motion, self.gyr = (acc - GRAVITY_MPS2 * self.up) * quicker, gyr * quicker
        self.right, self.places = right, np.eye(len(PLACES), dtype=bool)[place]
        self._acc = acc

    def signals(self) -> Floats:
        return np.concatenate([self._acc, self.gyr, self.up], axis=2)

    def vary(self, rng: np.random.Generator) -> None:
        turns = np.abs(self.gyr).mean(axis=(1, 2)) > 0.3
        for change, share, suits in (
            (self._hold, HELD, self._at(_TRUNK) & self._doing("stand walk jog run stairs_down")),
            (self._fly, FLYING, self._at(_ABOVE_THE_KNEE) & self._doing("jog run")),
            (self._estrange, STRANGE, self._at(_ABOVE_THE_KNEE) & self._doing("walk jog run")),
            (self._carry, CARRIED, self._at(FREE) & turns),
            (self._plant, LOOSE_SHOE, self._at("foot")),
            (self._loosen, LOOSE_SHOE, self._at("foot shank")),
        ):
            if len(items := np.flatnonzero(suits & (rng.random(len(suits)) < share))):
                change(items, rng)
        # The simulator's hands are not known to be like real ones on stairs, so nothing is to be learned from them.
        on_stairs = (self.right & _STAIRS).any(axis=2) & self._at("hand")[:, None]
        self.right[on_stairs] |= any_of("walk")
        self._measure(rng)

    def _at(self, places: str) -> Bools:
        return np.asarray(self.places[:, np.isin(PLACES, places.split())].any(axis=1))

    def _doing(self, names: str) -> Bools:
        surely = ~(self.right & ~any_of(f"{names} stand")).any(axis=2)
        return np.asarray((surely & (self.right & any_of(names)).any(axis=2)).mean(axis=1) > 0.7)

    def _hold(self, items: Ints, rng: np.random.Generator) -> None:
        """A phone held in front: the arm passes on the trunk's motion late, softened or swollen, and the phone nods."""
        each, up = (len(items), 1, 1), self.up[items]
        motion = gaussian_filter1d(self.motion[items], rng.uniform(0.3, 2.0), axis=1)
        vertical = (motion * up).sum(axis=2, keepdims=True)
        level = np.roll(motion - vertical * up, rng.integers(-5, 6), axis=1) * rng.uniform(0.15, 1.1, each)
        vertical *= np.exp(rng.uniform(-1.2, 1.5, each)) / np.clip(vertical.std(axis=1, keepdims=True), 1.2, 3.0)
        vertical += rng.uniform(0, 0.06, each) * np.clip(vertical, -6, 6) ** 2
        nod = np.roll(vertical, rng.integers(-4, 5), axis=1) * np.cross(up, rng.normal(0, 0.12, (len(items), 1, 3)))
        steady = rng.uniform(0.05, 1.0, each)
        slow_gyr, slow_up = (gaussian_filter1d(values, 8, axis=1) for values in (self.gyr[items], up))
        self.motion[items] = vertical * up + level
        self.gyr[items] = slow_gyr + steady * (self.gyr[items] - slow_gyr) + nod - nod.mean(axis=1, keepdims=True)
        self.up[items] = slow_up + steady * (up - slow_up)
        self.places[items] = np.equal(PLACES, "hand")
        # A hand's bounce has so many shapes that none of them is a sign of stairs.
        self.right[items] = np.where(
            (self.right[items] & _STAIRS).any(axis=2, keepdims=True), any_of("walk"), self.right[items]
        )

    def _estrange(self, items: Ints, rng: np.random.Generator) -> None:
        """Level steps as no known placement feels them, so that what is unfamiliar, such as a bag, still travels."""
        mixing, up = rng.normal(0, 0.4, (2, len(items), 3, 3)), self.up[items]
        extra = np.roll(self.motion[items], rng.integers(-3, 4), axis=1) @ mixing[0]
        self.motion[items] *= np.exp(rng.normal(0.1, 0.25, (len(items), 1, 1)))
        self.motion[items] += extra - 0.7 * (extra * up).sum(axis=2, keepdims=True) * up
        self.gyr[items] = np.roll(self.gyr[items], rng.integers(-4, 5), axis=1) @ (0.7 * np.eye(3) + mixing[1])
        self.places[items] = np.isin(PLACES, _ABOVE_THE_KNEE.split())

    def _carry(self, items: Ints, rng: np.random.Generator) -> None:
        """Whoever sweeps a sensor about may take a few steps meanwhile."""
        each, time_s = (len(items), 1, 1), np.arange(self.up.shape[1])[:, None] / RATE_HZ
        bounce = np.sin(2 * np.pi * (rng.uniform(1.3, 2.1, each) * time_s + rng.random(each)))
        self.motion[items] += rng.uniform(0.2, 1.6, each) * bounce * self.up[items]

    def _fly(self, items: Ints, rng: np.random.Generator) -> None:
        """A hard run with a loose phone: weightless between footfalls, and knocked more by one than the other."""
        each, up = (len(items), 1, 1), self.up[items]
        vertical = (self.motion[items] * up).sum(axis=2, keepdims=True)
        level = self.motion[items] - vertical * up
        load = np.maximum(1 + vertical / GRAVITY_MPS2, 0) ** rng.uniform(1, 1.8, each)
        load *= 1 + rng.uniform(0, 0.6, each) * np.tanh(gaussian_filter1d(self.gyr[items][..., :1], 1.5, axis=1))
        load /= load.mean(axis=1, keepdims=True) + 1e-3
        knock = np.gradient(load, axis=1)
        self.motion[items] = GRAVITY_MPS2 * (load - 1) * up + level * (0.4 + 0.4 * load)
        self.motion[items] += knock * np.cross(up, rng.normal(0, 4, (len(items), 1, 3)))
        self.gyr[items] = self.gyr[items] * rng.uniform(0.5, 1.1, each) + knock * rng.normal(0, 1.3, (len(items), 1, 3))

    def _plant(self, items: Ints, rng: np.random.Generator) -> None:
        """Real runners' feet keep stiller on the ground than the simulator's."""
        unrest2 = (self.gyr[items] ** 2 + (0.15 * self.motion[items]) ** 2).sum(axis=2, keepdims=True)
        kept = unrest2 / (
            unrest2 + rng.uniform(0, 0.3, (len(items), 1, 1)) * unrest2.mean(axis=1, keepdims=True) + 1e-9
        )
        self.gyr[items] *= kept
        self.motion[items] *= kept

    def _loosen(self, items: Ints, rng: np.random.Generator) -> None:
        """A real leg twists as it swings, and rings when it lands."""
        gyr, motion, each = self.gyr[items], self.motion[items], (len(items), 1, 1)
        twist = np.tanh(motion @ rng.normal(0, 0.05, (len(items), 3, 3)) + np.abs(gyr) @ rng.normal(0, 0.1, (3, 3)))
        jolt = np.linalg.norm(np.diff(motion, axis=1, prepend=motion[:, :1]), axis=2, keepdims=True)
        ringing = rng.normal(size=(2, *gyr.shape)) * jolt * rng.uniform(0, 0.25, each)
        self.gyr[items] = gyr * rng.uniform(0.6, 1, each) + np.cross(gyr, twist) * rng.random(each) + 0.2 * ringing[0]
        self.motion[items] = motion * rng.uniform(0.65, 1.1, each) + ringing[1]

    def _measure(self, rng: np.random.Generator) -> None:
        """Another vigour, another spot on the limb, the other side of the body, and a device with other faults."""

        def normal(spread: float, columns: int = 1) -> Floats:
            return spread * rng.standard_normal((len(self.up), 1, columns), np.float32)

        motion, gyr = self.motion * np.exp(normal(0.2)), self.gyr * np.exp(normal(0.12))
        motion += np.cross(np.gradient(gyr, axis=1) * np.float32(RATE_HZ), normal(0.015, 3))
        noise, rough = rng.standard_normal((2, *gyr.shape), np.float32), np.maximum(normal(0.12), 0)
        acc = (motion + GRAVITY_MPS2 * self.up) * (1 + normal(0.015, 3)) + normal(0.1, 3)
        acc += noise[0] * (0.005 * np.exp(normal(1.0)) + rough * np.abs(motion))
        gyr += normal(0.01, 3) + noise[1] * (0.002 * np.exp(normal(1.0)) + 0.5 * rough * np.abs(gyr))
        for values, limit in ((acc, 2 * GRAVITY_MPS2), (gyr, np.radians(250))):
            clipped = rng.random(len(values)) < CLIPPED
            values[clipped] = values[clipped].clip(-limit, limit)
        mirror = np.sign(normal(1))
        self._acc, self.gyr, self.up = mirror * acc, gyr, mirror * (self.up + normal(0.015, 3))
