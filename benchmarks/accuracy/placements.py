"""Macro F1 of a forest that is trained on 60 synthetic people alone, on 2.56 s windows of real people outside the fit:
every fourth subject, and all of SisFall and HuGaDB. AUROC is how well a forest tells real windows from synthetic ones;
0.5 would be ideal. For falls, each recording gives the window at its hardest impact, and all people count; both studies
guided the design of the falls.
"""

import functools
import sys
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import f1_score, roc_auc_score

from benchmarks.harness import print_table, publish, real_data
from imuforge import Recipe, Windows
from imuforge.body.activities import STAIRS
from imuforge.core.arrays import Bools, Floats, Strings
from imuforge.signal.resampling import resample
from imuforge.train.gait.features import features
from imuforge.train.gait.studies import Sample, Take, around_the_knock, read_takes, samples_of, split
from imuforge.train.gait.tables import FITTED

IN_THE_FIT = ("motionsense", "everyday/dsads", "everyday/hapt", "everyday/umafall", "everyday/wisdm2019")
LEFT_OUT = ("everyday/sisfall", "everyday/hugadb")
PEOPLE, DURATION_S, WINDOW_S, RATE_HZ = 60, 13, 2.56, 25.0
FALL = "fall"
NOT_FALLS = ("stand", "sit", "lie", "sit_down", "stand_up", "lie_down", "get_up", "walk", "jog", "jump", "stairs_down")


@dataclass(frozen=True)
class Rows:
    features: Floats
    labels: Strings
    subjects: Strings

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        return cls(*(np.concatenate(own) for own in zip(*(vars(part).values() for part in parts), strict=True)))

    def __getitem__(self, rows: Bools) -> "Rows":
        return Rows(self.features[rows], self.labels[rows], self.subjects[rows])


def rows_of(windows: Floats, label: str, subjects: Strings, rate_hz: float) -> Rows:
    return Rows(np.nan_to_num(features(windows, rate_hz)), np.full(len(windows), label), subjects)


def forest(rows: Rows) -> RandomForestClassifier:
    model = RandomForestClassifier(60, min_samples_leaf=2, class_weight="balanced", random_state=0)
    return model.fit(rows.features, rows.labels)


class Synthetic:
    """The windows of `dataset har`, made once for each activity, placement and rate."""

    def __init__(self, population: str | None) -> None:
        self._population, self.rows = population, functools.cache(self._rows)

    def _rows(self, activity: str, placement: str, rate_hz: float) -> Rows:
        if activity == STAIRS:
            both = Rows.joined([self.rows(name, placement, rate_hz) for name in ("stairs_up", "stairs_down")])
            return Rows(both.features, np.full(len(both.labels), STAIRS), both.subjects)
        people, window = PEOPLE if activity in FITTED else PEOPLE // 4, round(WINDOW_S * rate_hz)
        recipe = Recipe(
            "har", people, DURATION_S, rate_hz, window, None, [activity], [placement], population=self._population
        )
        made = Windows.joined([recipe.windows_of(subject) for subject in range(people)])
        assert made.subjects is not None
        return rows_of(made.windows.astype(float), activity, made.subjects, rate_hz)


def told_apart(real: Rows, synthetic: Rows) -> float:
    """AUROC of a forest that learns real from synthetic on half of the people, and is tested on the others."""
    both = Rows.joined([real, synthetic])
    both = Rows(
        both.features, np.repeat(["real", "synthetic"], [len(real.labels), len(synthetic.labels)]), both.subjects
    )
    known = np.concatenate([np.unique(own.subjects, return_inverse=True)[1] % 2 == 0 for own in (real, synthetic)])
    unseen = both[~known]
    return float(roc_auc_score(unseen.labels, forest(both[known]).predict_proba(unseen.features)[:, 1]))


def real_rows(samples: Sequence[Sample]) -> Rows:
    return Rows.joined([rows_of(own.pieces, own.activity, own.subjects, own.rate_hz) for own in samples])


def moving_rows(takes: Sequence[Take], unseen: Sequence[Take], synthetic: Synthetic) -> list[dict[str, object]]:
    """For one study. The forest is taught all of the study's activities, whichever the unseen subjects did."""
    by_placement, subjects, rows = defaultdict(list), sorted({take.subject for take in unseen}), []
    for sample in samples_of([take for take in takes if take.activity != FALL], WINDOW_S):
        by_placement[sample.placement].append(sample)
    for placement, samples in by_placement.items():
        real = real_rows(samples)
        if not np.isin(real.subjects, subjects).any():
            continue
        made = Rows.joined([synthetic.rows(sample.activity, placement, samples[0].rate_hz) for sample in samples])
        guessed, is_unseen = forest(made).predict(real.features), np.isin(real.subjects, subjects)
        names = np.unique(real.labels[is_unseen])
        scores = f1_score(real.labels[is_unseen], guessed[is_unseen], labels=names, average=None)
        people = {"study": takes[0].study, "placement": placement, "unseen people": len(set(real.subjects[is_unseen]))}
        means = {"F1": scores.mean(), "all people": f1_score(real.labels, guessed, average="macro")}
        rows.append(people | means | {"AUROC": told_apart(real, made)} | dict(zip(names, scores, strict=True)))
    return rows


def fall_rows(takes: Sequence[Take], synthetic: Synthetic) -> list[dict[str, object]]:
    """Each recording gives the one window around its hardest knock, which is where a false alarm would come."""
    rows, length = [], round(WINDOW_S * RATE_HZ)
    for placement in sorted({take.placement for take in takes if take.activity == FALL}):
        own = [take for take in takes if take.placement == placement and take.recording.duration_s > WINDOW_S + 0.1]
        even = [resample(take.recording, RATE_HZ) for take in own]
        windows = np.concatenate([around_the_knock(np.hstack([e.acc_mps2, e.require_gyr()]), length) for e in even])
        made = Rows.joined([synthetic.rows(name, placement, RATE_HZ) for name in (FALL, *NOT_FALLS)])
        model = forest(Rows(made.features, (made.labels == FALL).astype(str), made.subjects))
        alarms = model.predict(np.nan_to_num(features(windows, RATE_HZ))) == "True"
        fell = np.array([take.activity == FALL for take in own])
        counts = {
            "falls": fell.sum(),
            "found": alarms[fell].sum(),
            "others": (~fell).sum(),
            "alarms": alarms[~fell].sum(),
        }
        rows.append({"study": own[0].study, "placement": placement, "F1": f1_score(fell, alarms)} | counts)
    return rows


def main(population: str | None = None) -> None:
    """Given a file from `imuforge train gait`, it uses those people."""
    synthetic, moving, falls = Synthetic(population), [], []
    for folder in (*IN_THE_FIT, *LEFT_OUT):
        takes = [take for take in read_takes(real_data() / folder) if not take.study.endswith("treadmill")]
        moving += moving_rows(takes, takes if folder in LEFT_OUT else split(takes, 4)[1], synthetic)
        falls += fall_rows(takes, synthetic)
    print_table("F1 on people outside the fit; on all people; and real told from synthetic", moving)
    publish([{name: row[name] for name in ("study", "placement", "unseen people", "F1", "AUROC")} for row in moving])
    publish(falls)


if __name__ == "__main__":
    main(*sys.argv[1:])
