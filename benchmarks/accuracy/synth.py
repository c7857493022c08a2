"""Ideal signals along synthetic curves, integrated back over 10 s: the worst miss in mm. Then signals from BROAD's
optical poses against its real sensor: the RMS difference below 6 Hz, with nothing fitted.
"""

from pathlib import Path

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.signal import butter, sosfiltfilt
from scipy.spatial.transform import Rotation

import imuforge
from benchmarks.harness import print_table, publish, real_data
from imuforge import sim, synth
from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import compose, from_rotvec
from imuforge.core.sampling import recording_at
from imuforge.core.units import GRAVITY_MPS2
from imuforge.synth.presets import PRESETS


def closure_m(made: synth.Synthetic) -> float:
    """The worst distance from the truth of a strapdown that sees only the samples, and interpolates between them."""
    assert made.truth.quat_wxyz is not None and made.truth.vel_mps is not None
    time_s, gyr = made.recording.time_s, made.recording.require_gyr()
    step_s, turned = time_s[1] - time_s[0], make_interp_spline(time_s, gyr, 5).antiderivative()(time_s)
    quats = [made.truth.quat_wxyz[0]]
    for turn in from_rotvec(np.diff(turned, axis=0) + step_s**2 * np.cross(gyr[:-1], gyr[1:]) / 12):
        quats.append(compose(quats[-1], turn))
    acc = Rotation.from_quat(quats, scalar_first=True).apply(made.recording.acc_mps2) - [0, 0, GRAVITY_MPS2]
    moved = make_interp_spline(time_s, acc, 5).antiderivative(2)(time_s)
    pos = made.truth.pos_m[0] + np.outer(time_s - time_s[0], made.truth.vel_mps[0]) + moved
    return float(norms(pos - made.truth.pos_m).max())


def allan_deviation(values: Floats, rate_hz: float, tau_s: float) -> float:
    """Overlapping, and pooled over the axes."""
    sums, size = np.cumsum(values - values.mean(axis=0), axis=0), round(tau_s * rate_hz)
    return float(np.sqrt(np.mean((sums[2 * size :] - 2 * sums[size:-size] + sums[: -2 * size]) ** 2) / 2) / size)


def at_rest(duration_s: float, rate_hz: float) -> imuforge.Recording:
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    return imuforge.Recording(time_s, np.tile([0, 0, GRAVITY_MPS2], (len(time_s), 1)), np.zeros((len(time_s), 3)))


def miss_of_real_sensor(folder: Path, name: str) -> tuple[float, float]:
    """RMS length of the difference below 6 Hz, in m/s² and rad/s. Nothing is fitted: no bias, delay or alignment."""
    real = imuforge.read(folder / f"{name}.imu.csv.gz")
    poses = imuforge.read_trajectory(folder / f"{name}.truth.csv.gz")
    made = synth.from_trajectory(poses, rate_hz=real.rate_hz, sensor="ideal").recording
    real, low_pass = recording_at(real, made.time_s), butter(4, 6, fs=real.rate_hz, output="sos")
    misses = (made.acc_mps2 - real.acc_mps2, made.require_gyr() - real.require_gyr())
    acc, gyr = (float(np.sqrt(np.mean(norms(sosfiltfilt(low_pass, miss, axis=0)) ** 2))) for miss in misses)
    return acc, gyr


def closure_row(attitude: str) -> dict[str, object]:
    row: dict[str, object] = {"attitude": attitude}
    for rate_hz in (100, 200):
        chains = (sim.random_chain(10, seed=seed) for seed in range(5))
        made = (synth.from_curves(chain, rate_hz=rate_hz, sensor="ideal", attitude=attitude) for chain in chains)
        row[f"{rate_hz} Hz"] = 1000 * max(map(closure_m, made))
    return row


def noise_row(name: str) -> dict[str, object]:
    model, still = PRESETS[name], synth.add_errors(at_rest(600, 200), name)
    gyr, acc = (allan_deviation(values, 200, 0.05) * 0.05**0.5 for values in (still.require_gyr(), still.acc_mps2))
    return {"preset": name, "gyroscope": gyr / model.gyr.noise_density, "accelerometer": acc / model.acc.noise_density}


def main() -> None:
    publish([*map(closure_row, ("fixed", "hand", "path"))])
    print_table("Noise density by Allan deviation, over the preset's", [noise_row(n) for n in PRESETS if n != "ideal"])
    misses = {name: miss_of_real_sensor(real_data() / "tracks" / "free", name) for name in ("broad_10", "broad_12")}
    rows = [{"trial": name, "m/s²": acc, "rad/s": gyr} for name, (acc, gyr) in misses.items()]
    publish(rows)


if __name__ == "__main__":
    main()
