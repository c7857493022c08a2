"""The 99th percentile of what `LiveTracker` takes over one sample, in ms. The peer, imufusion, gives attitude alone."""

import time
from collections.abc import Callable

import imufusion
import numpy as np

from benchmarks.harness import publish
from imuforge import Recording, sim, synth
from imuforge.core.arrays import Floats
from imuforge.recon import LiveTracker

ROUTE = "stand:2,walk:30,stairs_up:10,jog:18"


def p99_ms(recording: Recording, update: Callable[[float, Floats, Floats], object]) -> float:
    spent_ms = []
    for time_s, acc, gyr in zip(recording.time_s.tolist(), recording.acc_mps2, recording.require_gyr(), strict=True):
        start = time.perf_counter()
        update(time_s, acc, gyr)
        spent_ms.append(1000 * (time.perf_counter() - start))
    return float(np.percentile(spent_ms, 99))


def peer_p99_ms(recording: Recording) -> float:
    ahrs = imufusion.Ahrs()
    return p99_ms(
        recording, lambda _, acc, gyr: ahrs.update_no_magnetometer(np.degrees(gyr), acc / 9.81).get_quaternion()
    )


def main() -> None:
    rows: list[dict[str, object]] = []
    for rate_hz in (20, 100, 400):
        pocket, foot = (synth.from_gait(ROUTE, placement=p, rate_hz=rate_hz).recording for p in ("pocket", "foot"))
        free = synth.from_curves(sim.random_chain(60.0), rate_hz=rate_hz).recording
        recordings = {"pocket": pocket, "foot": foot, "free": free, "auto": pocket}
        times = {name: p99_ms(recording, LiveTracker(name).update) for name, recording in recordings.items()}
        rows.append({"Hz": rate_hz, **times, "imufusion": peer_p99_ms(pocket)})
    publish(rows)


if __name__ == "__main__":
    main()
