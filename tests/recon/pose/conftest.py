from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imuforge import sim, synth
from imuforge.body.skeleton import PARENTS
from imuforge.core.sampling import interpolate
from imuforge.recon.pose.result import PosedBody


class Person:
    """A simulated person, whose sensors are each turned at random and say nothing of the activity."""

    def __init__(self, route, placements, seed=1001, rate_hz=50, realism=1, **options):
        self.clip = sim.gait_clip(route, body=sim.Humanoid(1.72), seed=seed, **options)
        self.made, rng = (
            synth.from_clip(self.clip, placements, rate_hz=rate_hz, realism=realism, seed=seed),
            np.random.default_rng(seed),
        )
        self.sensors = {}
        for name, sensed in self.made.sensors.items():
            own, turn = sensed.recording, Rotation.random(rng=rng).as_matrix()
            turned = {"acc_mps2": own.acc_mps2 @ turn, "gyr_radps": own.gyr_radps @ turn}
            self.sensors[name] = replace(own, mag_ut=None, pressure_hpa=None, labels=None, **turned)

    def true_angles(self, time_s):
        poses = {n: interpolate(time_s, self.clip.grid_s, rows) for n, rows in self.clip.poses(PARENTS).items()}
        return PosedBody(sim.Humanoid(1.72), time_s, poses, {}, {}, None, np.zeros(len(time_s)), None).angles()

    def misses_deg(self, angles, joints):
        truth = self.true_angles(angles["time_s"])
        names = [f"{side}_{joint}_deg" for side in ("left", "right") for joint in joints]
        return np.mean([np.std(angles[name] - truth[name]) for name in names])


@pytest.fixture(scope="session")
def person():
    return Person
