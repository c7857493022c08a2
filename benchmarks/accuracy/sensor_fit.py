"""`sensor fit` on 20 simulated triads whose noise is known. `given` counts those for which the recording was long
enough to give the term.
"""

import numpy as np

import imuforge
from benchmarks.accuracy.synth import at_rest
from benchmarks.harness import print_table, publish, real_data
from imuforge import synth
from imuforge.synth.allan import TERMS

KNOWN = synth.SensorModel(
    acc={"noise_density": 2e-3, "bias_instability": 1.5e-3, "random_walk": 3e-4},
    gyr={"noise_density": 1e-4, "bias_instability": 8e-5, "random_walk": 2e-5},
)


def round_trip(duration_s: float) -> list[dict[str, object]]:
    fits = [synth.fit_sensor(synth.add_errors(at_rest(duration_s, 50), KNOWN, seed)) for seed in range(10)]
    rows: list[dict[str, object]] = []
    for name in TERMS:
        terms = [(c.terms[name], getattr(getattr(KNOWN, part), name)) for f in fits for part, c in f.curves.items()]
        misses = [100 * abs(term.value / true - 1) for term, true in terms if term.value]
        row = {
            "seconds": duration_s,
            "term": name,
            "given": len(misses),
            "median miss, %": np.median(misses) if misses else "",
        }
        rows.append(row | {"interval holds it": sum(term.low <= true <= term.high for term, true in terms)})
    return rows


def main() -> None:
    publish([row for duration_s in (60, 900, 10800) for row in round_trip(duration_s)])
    rows = []
    for path in sorted((real_data() / "tracks" / "free").glob("broad_*.imu.csv.gz")):
        fit = synth.fit_sensor(imuforge.read(path))
        noise = {"mm/s²/√Hz": 1e3 * fit.model.acc.noise_density, "µrad/s/√Hz": 1e6 * fit.model.gyr.noise_density}
        rows.append({"trial": path.name.split(".")[0], "still, s": fit.duration_s} | noise)
    print_table("One real sensor's noise density", rows)


if __name__ == "__main__":
    main()
