"""Twelve walks and runs of 17 to 40 m with optical references (PyShoe, gaitmap), five with a saturated gyroscope. Then
two closed loops, beside the script that was published with them. A few noise constants were set on these tracks.
"""

import numpy as np

import imuforge
from benchmarks.harness import publish, real_data, real_tracks

LOOP_AUTHORS_MM = {"short_walk": 82, "long_walk": 421}
"""How closely the script published with the loops closes them."""


def main() -> None:
    tracks, rows = real_tracks("foot").values(), []
    for method in ("zupt", "strapdown"):
        scores = [imuforge.evaluate(imuforge.reconstruct(r, method=method).trajectory, truth) for r, truth in tracks]
        table = np.array([[s.position_rmse_m, s.distance_error_pct, s.height_rmse_m] for s in scores])
        columns = dict(zip(("RMSE, m", "distance error, %", "height RMSE, m"), table.mean(axis=0), strict=True))
        rows.append({"method": method, **columns, "worst RMSE, m": table[:, 0].max()})
    publish(rows)
    publish([_loop(name) for name in LOOP_AUTHORS_MM])


def _loop(name: str) -> dict[str, object]:
    result = imuforge.reconstruct(imuforge.read(real_data() / "loops" / f"{name}.csv.gz"))
    miss_mm = 1000 * float(np.linalg.norm(result.trajectory.pos_m[-1]))
    return {"walk": name, "m": result.summary["distance_m"], "miss, mm": miss_mm, "authors', mm": LOOP_AUTHORS_MM[name]}


if __name__ == "__main__":
    main()
