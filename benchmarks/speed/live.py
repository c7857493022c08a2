"""How long `LiveTracker` takes over one sample, beside an attitude filter alone. The target is 1 ms at p99."""

import time
from collections.abc import Callable

import imufusion
import numpy as np

from benchmarks.harness import print_table
from imuforge import Recording, sim, synth
from imuforge.core.arrays import Floats
from imuforge.recon import LiveTracker

ROUTE = "stand:2,walk:30,stairs_up:10,jog:18"


def timings(recording: Recording, update: Callable[[float, Floats, Floats], object]) -> dict[str, float]:
    spent_ms = []
    for time_s, acc, gyr in zip(recording.time_s.tolist(), recording.acc_mps2, recording.require_gyr(), strict=True):
        start = time.perf_counter()
        update(time_s, acc, gyr)
        spent_ms.append(1000 * (time.perf_counter() - start))
    return dict(zip(("median ms", "p99 ms", "worst ms"), np.percentile(spent_ms, [50, 99, 100]).tolist(), strict=True))


def main() -> None:
    rows: list[dict[str, object]] = []
    for rate_hz in (20, 100, 400):
        pocket, foot = (synth.from_gait(ROUTE, placement=p, rate_hz=rate_hz).recording for p in ("pocket", "foot"))
        free = synth.from_curves(sim.random_chain(60.0), rate_hz=rate_hz).recording
        for placement, recording in (("pocket", pocket), ("foot", foot), ("free", free), ("auto", pocket)):
            rows.append({"tracker": placement, "Hz": rate_hz, **timings(recording, LiveTracker(placement).update)})
    ahrs = imufusion.Ahrs()
    peer = timings(
        pocket, lambda _, acc, gyr: ahrs.update_no_magnetometer(np.degrees(gyr), acc / 9.81).get_quaternion()
    )
    print_table("Live tracking, one sample", [*rows, {"tracker": "imufusion, attitude alone", "Hz": rate_hz, **peer}])


if __name__ == "__main__":
    main()
