"""A changed motion, against closed-form physics."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imuforge import Recording
from imuforge.core.units import GRAVITY_MPS2 as G
from imuforge.recon.orientation import estimate_attitude
from imuforge.synth.like.motion import recovered
from imuforge.synth.like.replay import replayed
from imuforge.synth.like.signature import KNOTS_HZ, Signature
from imuforge.synth.like.traits import Manners
from imuforge.synth.like.ways import HABITS, Way

RATE_HZ, MIDDLE = 25, slice(40, -40)
UNCHANGED = Manners(
    np.tile(np.eye(3), (1, len(KNOTS_HZ), 2, 1, 1)) + 0j, np.zeros((1, 3)), np.zeros(3), np.eye(3)[None]
)


def pendulum(time_s, swing_rad=0.4, length_m=0.3, hz=1.0):
    """A sensor below a hinge whose axis is its y."""
    turn = 2 * np.pi * hz
    angle, rate = swing_rad * np.sin(turn * time_s), swing_rad * turn * np.cos(turn * time_s)
    along, across = G * np.cos(angle) + length_m * rate**2, -G * np.sin(angle) + length_m * turn**2 * angle
    return np.column_stack([across, 0 * angle, along]), np.outer(rate, [0, 1, 0])


def again(signals, pace=1.0, **changes):
    """Ten seconds, from the fifth."""
    recording = Recording(np.arange(len(signals[0])) / RATE_HZ, *signals)
    motion = recovered(recording, lambda fine: estimate_attitude(fine).quat_wxyz)
    rows = 5 * RATE_HZ + pace * np.arange(249 * motion.fineness + 1)[:, None] / motion.fineness
    return [signal[:, 0] for signal in replayed([motion], rows, replace(UNCHANGED, **changes))]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"pace": 1.2}, {"hz": 1.2}),
        ({"shift_m": np.array([0, 0, -0.1])}, {"length_m": 0.4}),
        ({"gains": UNCHANGED.gains * np.array([1, 1.3])[:, None, None]}, {"length_m": 0.39}),
    ],
)
def test_a_changed_pendulum_reads_as_that_pendulum_would(changes, expected):
    made = again(pendulum(np.arange(625) / RATE_HZ), **changes)
    for got, true in zip(made, pendulum(np.arange(250) / RATE_HZ, **expected), strict=True):
        np.testing.assert_allclose(got[MIDDLE], true[MIDDLE], atol=0.1 if changes else 0.02)


def test_gravity_follows_a_wider_swing():
    made = again(pendulum(np.arange(625) / RATE_HZ, length_m=0), gains=1.5 * UNCHANGED.gains)
    for got, true in zip(made, pendulum(np.arange(250) / RATE_HZ, 0.6, 0), strict=True):
        np.testing.assert_allclose(got[MIDDLE], true[MIDDLE], atol=0.15)


def test_a_stronger_jumper_is_still_weightless_in_flight():
    push = np.maximum(np.sin(2 * np.pi * 1.5 * np.arange(625) / RATE_HZ), 0) ** 2
    acc_mps2, _ = again((np.outer(4 * G * push, [0, 0, 1]), np.zeros((625, 3))), gains=1.5 * UNCHANGED.gains)
    assert np.median(np.abs(acc_mps2[push[125:375] == 0, 2])) < 0.1
    assert acc_mps2[:, 2].max() > 4.3 * G and acc_mps2[:, 2].mean() == pytest.approx(G, rel=0.03)


def test_a_contrast_turns_one_persons_gravity_onto_the_others():
    acc_mps2, gyr_radps = pendulum(np.arange(250) / RATE_HZ)
    seat = Rotation.from_rotvec([0.3, 0, 0]).as_matrix()
    apart = Signature.of(acc_mps2, gyr_radps, RATE_HZ).contrast(Signature.of(acc_mps2 @ seat, 2 * gyr_radps, RATE_HZ))
    np.testing.assert_allclose(apart.turn_rad, [0.3, 0, 0], atol=1e-6)
    assert apart.level[1, 0, 1] == pytest.approx(np.log(2))


def test_only_a_mirror_changes_handedness():
    rng = np.random.default_rng(0)
    for way in (Way.drawn(HABITS["pocket"], rng) for _ in range(20)):
        assert np.linalg.det(way.matrix(np.array([0, G, 0]))) == pytest.approx(-1 if way.mirrored else 1)
