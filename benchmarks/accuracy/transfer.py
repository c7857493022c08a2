"""Macro F1 in a pocket on real people outside the training set, with 150 synthetic people, a few real ones from
MotionSense, or both. Three quarters of MotionSense's people, and some of WISDM's, are in the simulator's fit.
"""

import sys
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from sklearn.metrics import f1_score

from benchmarks.harness import publish, real_data
from examples.train_classifier import train
from imuforge import Recipe, Windows
from imuforge.core.arrays import Bools, Floats, Strings
from imuforge.jobs.prepare.bouts import Preparation, prepare
from imuforge.validate.features import features_of_batch, fitted_forest
from imuforge.validate.form import Form

ACTIVITIES = ("jog", "stairs_down", "stairs_up", "walk")
SYNTHETIC_PEOPLE = 150
_BY_AXIS = 9
"""The last features depend on how the phone sits in the pocket, and are left out."""


@dataclass(frozen=True)
class People:
    features: Floats
    labels: Strings
    subjects: Strings

    @classmethod
    def of(cls, made: Windows) -> "People":
        assert made.subjects is not None
        return cls(features_of_batch(made.windows.swapaxes(1, 2), Form())[:, :-_BY_AXIS], made.labels, made.subjects)

    def __getitem__(self, rows: Bools) -> "People":
        return People(self.features[rows], self.labels[rows], self.subjects[rows])

    def among(self, subjects: Sequence[str]) -> Bools:
        return np.isin(self.subjects, subjects)


def guesses(taught: Sequence[People], asked: People) -> Strings:
    features, labels = (np.concatenate([getattr(part, name) for part in taught]) for name in ("features", "labels"))
    return np.asarray(fitted_forest(features, labels, seed=0, trees=100).predict(asked.features))


def macro_f1(truth: Strings, guessed: Strings) -> float:
    """WISDM does not tell going up from going down."""
    return float(
        f1_score(truth, np.char.partition(guessed, "_")[:, 0] if "stairs" in truth else guessed, average="macro")
    )


def real_windows(name: str, activities: Sequence[str]) -> Windows:
    how = Preparation(rate_hz=50, skip_s=2, orient="none", activities=activities)
    return prepare(real_data() / name, how).windows(128, overlap=0)


def network_f1(made: Windows, tests: Sequence[Windows]) -> list[float]:
    def channels_first(windows: Windows) -> torch.Tensor:
        return torch.from_numpy(windows.windows).transpose(1, 2)

    classes = torch.from_numpy(np.searchsorted(ACTIVITIES, made.labels))
    model = train(torch.utils.data.TensorDataset(channels_first(made), classes), len(ACTIVITIES))
    with torch.no_grad():
        return [
            macro_f1(test.labels, np.array(ACTIVITIES)[model(channels_first(test)).argmax(dim=1)]) for test in tests
        ]


def main(population: str | None = None) -> None:
    """Given a file from `imuforge train gait`, it uses those people."""
    recipe = Recipe(subjects=SYNTHETIC_PEOPLE, activities=ACTIVITIES, population=population)
    made = Windows.joined([recipe.windows_of(subject) for subject in range(SYNTHETIC_PEOPLE)])
    tests = [real_windows("motionsense", ACTIVITIES), real_windows("wisdm", ("walk", "jog", "stairs"))]
    synthetic, real, wisdm = (People.of(windows) for windows in (made, *tests))
    subjects = sorted(set(real.subjects), key=int)
    rows: list[dict[str, object]] = []
    for name, groups, extra in (
        ("synthetic people only", [[]], [synthetic]),
        ("2 real people", [subjects[k::8] for k in range(8)], []),
        ("2 real people and synthetic", [subjects[k::8] for k in range(8)], [synthetic]),
        ("12 real people", [sorted(set(subjects) - set(subjects[k::4])) for k in range(4)], []),
    ):
        scores = []
        for group in groups:
            others, taught = real[~real.among(group)], [real[real.among(group)], *extra]
            both = People(
                *(np.concatenate(pair) for pair in zip(vars(others).values(), vars(wisdm).values(), strict=True))
            )
            near, far = np.split(guesses(taught, both), [len(others.labels)])
            scores.append([macro_f1(others.labels, near), macro_f1(wisdm.labels, far)])
        rows.append(
            {
                "trained on": f"{name}: forest",
                **dict(zip(("MotionSense", "WISDM"), np.mean(scores, axis=0), strict=True)),
            }
        )
    rows.append(
        {
            "trained on": "synthetic people only: example network",
            **dict(zip(("MotionSense", "WISDM"), network_f1(made, tests), strict=True)),
        }
    )
    publish(rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
