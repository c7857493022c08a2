"""Macro F1 on real people of a forest that is trained on CMU's clips, once each or retargeted to 20 people by `dataset
mocap`. Retargeting helps, but is no match for two real people.
"""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import f1_score

from benchmarks.harness import publish, real_data
from imuforge import Recipe, Windows
from imuforge.core.arrays import Floats, Strings
from imuforge.jobs.prepare import Preparation, prepare
from imuforge.validate.features import features_of_batch, fitted_forest
from imuforge.validate.form import Form

LABELS = {
    "walk": "walk|walk_slow|walk_fast|walk_turning",
    "jog": "jog|run",
    "stairs": "stairs|stairs_up|stairs_down|stairs_up_down",
    "jump": "jump",
    "basketball": "basketball|dribble_ball",
    "kick": "kick|kick_ball",
    "drink": "drink",
}
CELLS = (("dsads", "chest", 25), ("dsads", "wrist", 25), ("dsads", "thigh", 25))
CELLS += (("wisdm2019", "wrist", 20), ("wisdm2019", "pocket", 20))
_BY_AXIS = 9
Table = tuple[Floats, Strings]


def common(labels: Strings) -> Strings:
    names = {own: label for label, spellings in LABELS.items() for own in spellings.split("|")}
    return np.array([names.get(label, "") for label in labels])


def gather_clips(folder: Path) -> None:
    for source in (real_data() / "mocap" / name for name in ("cmu", "library")):
        index = pd.read_csv(source / "index.csv")
        for file, label in zip(index["file"], common(index["activity"].to_numpy(str)), strict=True):
            if label:
                (folder / label).mkdir(exist_ok=True)
                shutil.copy(source / file, folder / label)


def table_of(made: Windows) -> Table:
    return features_of_batch(made.windows.swapaxes(1, 2), Form())[:, :-_BY_AXIS], common(made.labels)


def f1(taught: list[Table], asked: Table) -> float:
    features, labels = (np.concatenate(column) for column in zip(*taught, strict=True))
    known = np.isin(labels, asked[1])
    guess = fitted_forest(features[known], labels[known], seed=0, trees=60).predict(asked[0])
    return float(f1_score(asked[1], guess, average="macro"))


def synthetic(folder: Path, subjects: int, **settings: Any) -> Table:
    recipe = Recipe("mocap", subjects, folder=folder, split=(1, 0, 0), **settings)
    return table_of(Windows.joined([recipe.windows_of(subject) for subject in range(subjects)]))


def rows(folder: Path) -> Iterator[dict[str, Any]]:
    for name, placement, rate_hz in CELLS:
        window, how = round(2.56 * rate_hz), Preparation(rate_hz, orient="none")
        real = prepare(real_data() / "everyday" / name / placement, how).windows(window, overlap=0)
        real = real[common(real.labels) != ""]
        assert real.subjects is not None
        features, labels = table_of(real)
        worn = {"placements": placement, "rate_hz": rate_hz, "window": window}
        plain = synthetic(folder, 1, variety=0, realism=0, anti_alias="none", **worn)
        many = synthetic(folder, 20, duration_s=16, **worn)
        people = [who for who in sorted(set(real.subjects)) if set(labels[real.subjects == who]) == set(labels)]
        pairs = [np.isin(real.subjects, people[k : k + 2]) for k in range(min(len(people) - 1, 3))]
        splits = [((features[own], labels[own]), (features[~own], labels[~own])) for own in pairs]
        yield {
            "real set": f"{name}, {placement}",
            "classes": len(set(labels)),
            "each clip once": f1([plain], (features, labels)),
            "20 people": f1([many], (features, labels)),
            "2 real people": np.mean([f1([own], others) for own, others in splits]),
            "2 real and 20": np.mean([f1([own, many], others) for own, others in splits]),
        }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        gather_clips(Path(folder))
        table = list(rows(Path(folder)))
    means = {name: np.mean([row[name] for row in table]) for name in list(table[0])[2:]}
    publish([*table, {"real set": "mean"} | means])


if __name__ == "__main__":
    main()
