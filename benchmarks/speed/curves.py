"""Curves to noisy 9-axis signals, beside python-ins making noisy 6-axis signals from the finished poses."""

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.harness import best_seconds, publish
from imuforge import Trajectory, sim, synth
from imuforge.core.lazy import require

SAMPLES = 360_000


def ours(rate_hz: float) -> synth.Synthetic:
    """Everything counts: drawing the curves, the truth, the labels and the error model."""
    return synth.from_curves(sim.random_chain(SAMPLES / rate_hz), rate_hz=rate_hz, sensor="phone")


def peer_seconds(truth: Trajectory) -> float:
    """Only its synthesis and its errors count: it is handed the poses."""
    pyins = require("pyins", extra="bench", purpose="the comparison")
    east, north, up = truth.pos_m.T
    lla = pyins.transform.perturb_lla(np.tile([50.0, 8.0, 0.0], (len(truth), 1)), np.column_stack([north, east, -up]))
    angles_deg = Rotation.from_quat(truth.quat_wxyz, scalar_first=True).as_euler("xyz", degrees=True)

    def job() -> None:
        _, imu = pyins.sim.generate_imu(truth.time_s, lla, angles_deg)
        errors = pyins.inertial_sensor.Parameters(bias=np.full(3, 0.01), noise=1e-3, bias_walk=1e-5, rng=0)
        pyins.inertial_sensor.apply_imu_parameters(imu, "rate", errors, errors)

    return best_seconds(job, repeats=2)


def row(rate_hz: float) -> dict[str, object]:
    ours_s, theirs_s = best_seconds(lambda: ours(rate_hz), repeats=5), peer_seconds(ours(rate_hz).truth)
    speeds = {"imuforge, samples/s": SAMPLES / ours_s, "python-ins, samples/s": SAMPLES / theirs_s}
    return {"rate, Hz": rate_hz, **speeds, "times faster": theirs_s / ours_s}


def main() -> None:
    publish([row(rate_hz) for rate_hz in (100, 200)])


if __name__ == "__main__":
    main()
