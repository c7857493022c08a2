"""Macro F1 of a forest that is trained on two real people, with plain augmentation or with 40 people of `dataset like`,
and tested on everyone else; and the share of windows that `validate` accepts. Means over two pairs of people. The
spreads were chosen on other data sets.
"""

import tempfile
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import f1_score

from benchmarks.harness import publish, real_data
from imuforge import Recipe, Windows
from imuforge.core.arrays import Floats
from imuforge.jobs.prepare import Preparation, PreparedBouts, prepare
from imuforge.jobs.prepare.files import write_bouts
from imuforge.validate import validate_windows

STUDIES = {
    "SisFall": ("everyday/sisfall/waist", "waist", "walk,jog,stairs,squat,bend_over,roll_over,sit_down_get_up"),
    "MotionSense": ("motionsense", "pocket", ""),
}
RATE_HZ, WINDOW, PAIRS = 25, 64, 2
JUDGED = 200


def features(windows: Floats) -> Floats:
    """Quantiles and band powers of each channel, and of each sensor's magnitude."""
    sizes = np.linalg.norm(windows.reshape(len(windows), -1, 2, 3), axis=3)
    series = np.concatenate([windows, sizes], axis=2)
    bands = np.add.reduceat(np.abs(np.fft.rfft(series, axis=1)) ** 2, [1, 3, 5, 7, 10, 16], axis=1)
    parts = [
        np.quantile(series, [0.1, 0.5, 0.9], axis=1).swapaxes(0, 1),
        series.std(axis=1),
        bands / bands.sum(1, keepdims=True),
    ]
    return np.nan_to_num(np.hstack([part.reshape(len(windows), -1) for part in parts]))


def macro_f1(taught: list[Windows], asked: Windows) -> float:
    forest = RandomForestClassifier(50, min_samples_leaf=2, class_weight="balanced", random_state=0)
    forest.fit(np.vstack([features(part.windows) for part in taught]), np.concatenate([part.labels for part in taught]))
    return float(f1_score(asked.labels, forest.predict(features(asked.windows)), average="macro"))


def turned_and_scaled(real: Windows) -> Windows:
    rng, vectors = np.random.default_rng(0), np.tile(real.windows, (4, 1, 1)).reshape(4 * len(real), -1, 3)
    turned = (vectors @ Rotation.from_rotvec(rng.normal(0, 0.25, (len(vectors), 3))).as_matrix()).reshape(-1, WINDOW, 6)
    mean = turned.mean(axis=1, keepdims=True)
    return Windows(
        mean + (turned - mean) * rng.lognormal(0, 0.2, (len(turned), 1, 1)), np.tile(real.labels, 4), RATE_HZ
    )


def accepted(windows: Windows, placement: str) -> float:
    some = windows[np.random.default_rng(0).permutation(len(windows))[:JUDGED]]
    return float(validate_windows(some, placement=placement, set_figures=False).accepted.mean())


def scores(study: PreparedBouts, pair: list[str], placement: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        write_bouts(
            PreparedBouts([bout for bout in study.bouts if bout.subject in pair], [], RATE_HZ, ()), Path(folder)
        )
        recipe = Recipe("like", 40, 30, window=WINDOW, folder=folder, placements=placement)
        made = Windows.joined([recipe.windows_of(subject) for subject in range(recipe.subjects)])
    everyone = study.windows(WINDOW, overlap=0)
    assert everyone.subjects is not None
    own, others = everyone[np.isin(everyone.subjects, pair)], everyone[~np.isin(everyone.subjects, pair)]
    return {
        "F1 alone": macro_f1([own], others),
        "turned and scaled": macro_f1([own, turned_and_scaled(own)], others),
        "like": macro_f1([own, made], others),
        "real accepted": accepted(own, placement),
        "like accepted": accepted(made, placement),
    }


def row(name: str) -> dict[str, object]:
    folder, placement, activities = STUDIES[name]
    study = prepare(real_data() / folder, Preparation(RATE_HZ, None, 3, "none", activities, placement))
    done = {person: {bout.activity for bout in study.bouts if bout.subject == person} for person in study.splits}
    people = sorted(done, key=lambda person: -len(done[person]))
    each = [scores(study, people[2 * k : 2 * k + 2], placement) for k in range(PAIRS)]
    return {"data set": name} | {figure: np.mean([own[figure] for own in each]) for figure in each[0]}


def main() -> None:
    publish([row(name) for name in STUDIES])


if __name__ == "__main__":
    main()
