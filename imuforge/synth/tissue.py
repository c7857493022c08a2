"""How flesh, cloth and heel strikes move a sensor about on its limb.

Six channels run through this file: along the limb's forward, outward and up axes, and then about them.
"""

import functools
from typing import TypeVar

import numpy as np

from imuforge.body.activities import JOG, WALK
from imuforge.body.clip import Clip, Rhythm
from imuforge.body.placements import Placement
from imuforge.core.arrays import Floats
from imuforge.core.seeds import NamedStreams, Seed
from imuforge.sim.curves.knots import Between
from imuforge.sim.curves.spline import blocks
from imuforge.sim.gait.gaits import Gait
from imuforge.sim.traits import Draw, Population
from imuforge.synth.mountings import COMMON_RIPPLE, RIPPLE_HARMONICS, Mounting

T = TypeVar("T")

_RESPONSE_S = 0.6
_FADES_S = 0.06
_LONGEST_KNOCK_S = 0.08
_BOTH_FEET = "jump"
_TREMOR_MPS2 = 0.1
_MOST_ROCKING_RAD = 0.6
_MOST_GIVE_M = 0.04


class Tissue:
    """What lies between one person's bone and one sensor. `seed` makes the person, and `take_seed` the occasion."""

    def __init__(
        self, mounting: Mounting, population: Population, clip: Clip, placement: Placement, seed: Seed, take_seed: Seed
    ) -> None:
        self._step_s, self._grid_s, self._rhythm, self._take_seed = clip.step_s, clip.grid_s, clip.rhythm, take_seed
        self._side = int(placement.side == "right")
        worn = f"{placement.side} {placement.kind}"
        self._draw = draw = Draw(mounting.traits, population, seed, worn)
        self._usual = functools.cache(lambda style: _unprefixed(draw.of(style)))
        self._own, self._now = NamedStreams(seed, f"{worn} tissue"), NamedStreams(take_seed, f"{worn} tissue now")
        self._roughness = self._usual(WALK)["roughness"]
        self._coupling = self._own.normal("coupling", (3, 3)) / np.sqrt(3)
        self._detuning = np.exp(0.12 * self._own.normal("detuning", 6))

    def motion(self, force_mps2: Floats, shaking_mps2: Floats) -> tuple[Floats, Floats]:
        """How far the sensor is from its resting place, and how far it is turned (a rotation vector)."""
        if self._rhythm is None:
            motion = self._sprung(force_mps2, self._rattle(shaking_mps2, WALK), WALK)
        else:
            motion = self._striding(self._rhythm, force_mps2, shaking_mps2)
        limits = np.repeat([_MOST_GIVE_M, _MOST_ROCKING_RAD], 3)
        motion = limits * np.tanh(motion / limits)
        return motion[:, :3], motion[:, 3:]

    def _striding(self, rhythm: Rhythm, force_mps2: Floats, shaking_mps2: Floats) -> Floats:
        styles, which = np.unique(rhythm.styles, return_inverse=True)
        stepwise = _unprefixed(self._draw.by_step([Gait(style) for style in styles], which, self._take_seed))

        def usual(name: str) -> Floats:
            return np.array([self._usual(style)[name] for style in styles])[which]

        phase = np.concatenate([rhythm.phase(self._grid_s[rows]) for rows in blocks(len(self._grid_s))])
        between, shocks_mps2 = Between(phase, len(rhythm.time_s)), self._shocks_mps2(rhythm, phase, stepwise)
        uneven = between.value(stepwise["rattle"] / usual("rattle"))
        rattle = self._rattle(uneven * (shaking_mps2 + shocks_mps2[:, 2]), styles[np.bincount(which).argmax()])
        motion = np.zeros((len(phase), 6))
        jolt_mps = _filtered(shocks_mps2[:, 2], self._step_s * self._fading())
        for channel, name in ((4, "shock_pitch"), (5, "shock_twist")):
            motion[:, channel] = jolt_mps * between.value(usual(name))
        force_mps2 = np.add(force_mps2, shocks_mps2, out=shocks_mps2)
        for style in styles:
            own = (rhythm.styles == style).astype(float)
            motion += between.value(own)[:, None] * self._sprung(force_mps2, rattle, style)
            motion += between.value(own * rhythm.vigour)[:, None] * self._ripple(phase, style)
        return motion

    def _shocks_mps2(self, rhythm: Rhythm, phase: Floats, traits: dict[str, Floats]) -> Floats:
        """A short pulse soon after each footfall."""
        step, near = np.floor(phase + 0.35).astype(np.intp), np.arange(len(rhythm.time_s)) % 2 == self._side
        near |= rhythm.styles == _BOTH_FEET
        change_mps = np.where(near, traits["shock"], traits["far_shock"]) * rhythm.vigour**1.5 * self._roughness
        late = (self._grid_s - (rhythm.time_s + traits["shock_delay_s"])[step]) / traits["shock_s"][step]
        pulse_mps2 = (change_mps / traits["shock_s"] / np.sqrt(np.pi))[step] * np.exp(-late * late)
        direction = np.stack([near * traits["shock_forward"], near * traits["shock_outward"], np.ones(len(near))], 1)
        return np.asarray(pulse_mps2[:, None] * direction[step])

    def _fading(self) -> Floats:
        return np.asarray(np.exp(-np.arange(0, 6, self._step_s / _FADES_S)))

    def _rattle(self, shaking_mps2: Floats, style: str) -> Floats:
        """Noise (6, N) that is as strong as the shaking has just been."""
        fading = self._fading()
        strength = self._roughness * _filtered(shaking_mps2, fading / fading.sum()) + _TREMOR_MPS2
        knock_s = min(self._usual(style)["knock_s"], _LONGEST_KNOCK_S)
        reach = int(3 * knock_s / self._step_s)
        knock = np.exp(-0.5 * (np.arange(-reach, reach + 1) * self._step_s / knock_s) ** 2)
        noise = self._now.normal("rattle", (len(strength), 6)).T
        return np.array([strength * _filtered(channel, knock / np.linalg.norm(knock)) for channel in noise])

    def _sprung(self, force_mps2: Floats, rattle: Floats, style: str) -> Floats:
        """The answer of a damped spring along each axis, and about each, to what shakes it."""

        def usual(*names: str) -> Floats:
            return np.array([self._usual(style)[name] for name in names])

        drive = np.hstack([-np.eye(3), self._coupling * usual("tipping", "tipping", "twisting")]).T @ force_mps2.T
        looseness = usual(*["rattle"] * 3, "rattle_tip", "rattle_tip", "rattle_twist")
        natural_hz = self._detuning * usual("across_hz", "across_hz", "along_hz", *["rocking_hz"] * 3)
        damping, lag_s = min(self._usual(style)["damping"], 0.95), np.arange(0, _RESPONSE_S, self._step_s)
        natural_radps = 2 * np.pi * np.minimum(natural_hz, 0.3 / self._step_s)[:, None]
        ringing_radps = natural_radps * np.sqrt(1 - damping**2)
        responses = np.exp(-damping * natural_radps * lag_s) * np.sin(ringing_radps * lag_s) / ringing_radps
        responses *= self._step_s * np.minimum(3 * (1 - lag_s / _RESPONSE_S), 1)
        for channel, response in enumerate(responses):  # in place: hours of six channels are large
            drive[channel] = _filtered(drive[channel] + rattle[channel] * looseness[channel], response)
        return np.asarray(drive.T)

    def _ripple(self, phase: Floats, style: str) -> Floats:
        """A pattern of this person's own that repeats with each stride."""
        usual, shape = self._usual(style), (RIPPLE_HARMONICS, 6, 2)
        pattern = 0.6 * self._own.normal("ripple", shape) + 0.8 * self._own.normal(f"ripple in {style}", shape)
        orders = np.arange(1, RIPPLE_HARMONICS + 1)[:, None]
        sizes = [usual[f"ripple_{name}"] for name in ("forward", "outward", "along", "tip", "tip", "twist")]
        waves = pattern @ np.array([1, 1j]) * sizes * orders ** -usual["ripple_falloff"]
        waves[:2, :3] *= [[0.1], [0.4]]  # a push this slow would move the sensor by centimetres
        for axis, (channel, common, _) in COMMON_RIPPLE.items():
            for order in common:
                waves[order - 1, channel] += complex(*(usual.get(f"{axis}_{order}_{p}", 0) for p in ("cos", "sin")))
        waves *= np.sqrt(self._roughness) / (2 * np.pi * (1.35 if style == JOG else 0.9) * orders) ** np.repeat(
            [2, 1], 3
        )
        turning = np.exp(1j * np.pi * (phase - self._side))
        powers = (np.cumprod(np.tile(turning[rows], (len(orders), 1)), axis=0) for rows in blocks(len(phase)))
        return np.concatenate([(block.T @ waves).real for block in powers])


def _filtered(values: Floats, response: Floats) -> Floats:
    """As if the first value had always held."""
    return np.convolve(np.concatenate([np.full(len(response) - 1, values[0]), values]), response, "valid")


def _unprefixed(values: dict[str, T]) -> dict[str, T]:
    return {name.partition(".")[2]: value for name, value in values.items()}
