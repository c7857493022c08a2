"""Real windows of 2.56 s, with no reference. The models were trained on some of WISDM's people, and on none of the
other sets; a few margins were set on them all. Eight people of WISDM whose recordings are mostly gaps are left out.
"""

from dataclasses import replace

import numpy as np

from benchmarks.harness import publish, real_data
from imuforge import synth, validate_windows
from imuforge.formats.window_sets.arrays import Generated
from imuforge.formats.window_sets.bouts import signals_of
from imuforge.formats.window_sets.files import Reading, read_generated
from imuforge.validate.checks import CHECKS
from imuforge.validate.network import ACTIVITIES
from imuforge.validate.result import Validation

GAPPY_SUBJECTS = ("1641", "1642", "1643", "1644", "1645", "1646", "1648", "1650")
"""In this copy of WISDM their recordings are mostly gaps."""


def row(name: str, result: Validation, rows: np.ndarray | slice = slice(None)) -> dict[str, object]:
    physics = [
        s[rows] for c in CHECKS if c.family == "physics" and (s := result.findings.severities.get(c.name)) is not None
    ]
    checked = (result.predicted_label[rows] != "").all()
    return {
        "data": name,
        "windows": len(result.accepted[rows]),
        "accepted": f"{result.accepted[rows].mean():.1%}",
        "pass the physics": f"{np.mean(np.nan_to_num(physics).max(axis=0) <= 1):.1%}"
        if result.given.form.can_animate
        else "",
        "recognised": f"{np.mean((result.predicted_label == result.labels)[rows]):.1%}" if checked else "",
    }


def wisdm_rows() -> list[dict[str, object]]:
    data = read_generated(real_data() / "wisdm", Reading())
    assert data.subjects is not None and data.labels is not None
    whole = ~np.isin(data.subjects, GAPPY_SUBJECTS)
    result = validate_windows(data, placement="pocket")
    parts = {label: whole & (data.labels == label) for label in ("walk", "jog", "stairs")}
    rows = [row(f"WISDM, 20 Hz: {name}", result, chosen) for name, chosen in parts.items()]
    some = data[np.flatnonzero(whole)[::4]]
    z_scored = (some.values - some.values.mean(axis=(0, 1))) / some.values.std(axis=(0, 1))
    changes = {"1.2 s windows": some.values[:, :24], "accelerometer only": some.values[..., :3], "z-scored": z_scored}
    return rows + [
        row(f"WISDM, 20 Hz: {name}", validate_windows(replace(some, values=v), placement="pocket"))
        for name, v in changes.items()
    ]


def track_row(name: str, pattern: str, placement: str) -> dict[str, object]:
    sets = [read_generated(path, Reading()) for path in sorted((real_data() / "tracks").glob(pattern))]
    length = min(found.values.shape[1] for found in sets)
    data = Generated(np.concatenate([found.values[:, :length] for found in sets]), sets[0].rate_hz)
    return row(name, validate_windows(data, "walk", placement=placement))


def ideal_row(realism: float) -> dict[str, object]:
    made = [
        synth.from_gait(activity, duration_s=10.5, rate_hz=50, sensor="ideal", realism=realism, seed=1000 + person)
        for activity in ACTIVITIES[:4]
        for person in range(25)
    ]
    windows = np.array([signals_of(one.recording)[:512] for one in made]).reshape(-1, 128, 6)
    result = validate_windows(windows, np.repeat(ACTIVITIES[:4], 100), rate_hz=50, placement="pocket")
    return row(f"simulated pocket, ideal sensor, realism {realism:g}", result)


def main() -> None:
    tracks = [
        track_row("OxIOD, 100 Hz: pocket and bag", "pocket/*.imu.*", "pocket"),
        track_row("ADVIO, 100 Hz: hand", "hand/advio*.imu.*", "hand"),
        track_row("PyShoe, 200 Hz: foot", "foot/pyshoe*.imu.*", "foot"),
    ]
    publish([*wisdm_rows(), *tracks, ideal_row(0), ideal_row(1)])


if __name__ == "__main__":
    main()
