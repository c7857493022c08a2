import numpy as np
import pytest

import imuforge

TIME_S = np.arange(3000) / 50


def measured_mps(speed_mps, turn_radps, path_turns=True):
    """A phone held flat, with the same bounce at any speed. The speed is that of the last 20 s."""
    turn_radps = np.broadcast_to(turn_radps, TIME_S.shape)
    bounce_mps2 = 1.7 * np.sin(2 * np.pi * 1.8 * TIME_S)
    acc = np.column_stack(
        [0.4 * np.cos(2 * np.pi * 1.8 * TIME_S), speed_mps * turn_radps * path_turns, 9.81 + bounce_mps2]
    )
    recording = imuforge.Recording(TIME_S, acc, np.outer(turn_radps, [0, 0, 1]))
    track = imuforge.reconstruct(recording, placement="hand", method="pdr3d").trajectory
    return np.linalg.norm(track.vel_mps[-1100:-100], axis=1).mean()


@pytest.mark.parametrize("speed_mps", [0.75, 1.35])
def test_going_round_shows_the_speed_that_the_bounce_hides(speed_mps):
    assert measured_mps(speed_mps, 0.8 + 0.4 * np.sin(0.9 * TIME_S)) == pytest.approx(speed_mps, rel=0.12)


def test_a_phone_that_only_looks_round_keeps_the_step():
    looking = measured_mps(1.3, 0.3 * np.sin(0.9 * TIME_S), path_turns=False)
    assert looking == pytest.approx(measured_mps(1.3, 0.0), rel=0.03)
