"""The activity recogniser on MotionSense people whom it was not trained on. Trains four small networks."""

import numpy as np
from sklearn.metrics import f1_score

from benchmarks.harness import print_table, real_data
from benchmarks.people import folds_of, windows_of
from imuforge import validate_windows
from imuforge.formats.window_sets.arrays import Generated
from imuforge.train.validate.build import load_walkers, train_recogniser
from imuforge.validate.baseline import Model, shipped_model
from imuforge.validate.cutting import PieceProfile
from imuforge.validate.labels import recognise_in_pocket
from imuforge.validate.network import ACTIVITIES
from imuforge.validate.screening import screen

EFFORT = 0.35


def main() -> None:
    truth, answers = [], []
    for known, unseen in folds_of(load_walkers(real_data() / "motionsense")):
        weights = {f"motion/{name}": values for name, values in train_recogniser(known, "motion", EFFORT, 0).items()}
        windows, labels = windows_of(unseen, 100)
        reference = dict(zip(("windows", "labels"), windows_of(known, 400), strict=True))
        given, model = screen(Generated(windows, 50)), Model(shipped_model().arrays | weights)
        by_network = np.array(ACTIVITIES)[
            recognise_in_pocket(given, PieceProfile(50, 2.5), model).chances.argmax(axis=1)
        ]
        by_forest = validate_windows(windows, rate_hz=50, reference=reference, set_figures=False)
        truth.append(labels)
        answers.append([by_network, by_forest.predicted_label])
    rows = []
    names = (f"the shipped network, at effort {EFFORT}", "peer: the forest of --reference")
    for name, predicted in zip(names, np.hstack(answers), strict=True):
        scores = f1_score(np.concatenate(truth), predicted, labels=ACTIVITIES[:4], average=None)
        rows.append({"recogniser": name, "macro F1": scores.mean()} | dict(zip(ACTIVITIES, scores, strict=False)))
    print_table("F1 on unseen people (MotionSense, 4 folds)", rows)


if __name__ == "__main__":
    main()
