"""MotionSense's pocket windows, spoilt or generated, beside two simple peers. Each person is left out of the
calibration, but not out of the critic's training. The checks were designed with the GAN and most of these faults in
view, though not the autoregressive generator or the autoencoder.
"""

from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.metrics import roc_auc_score

from benchmarks.faults import FAULTS
from benchmarks.harness import publish, real_data
from benchmarks.people import folds_of, windows_of
from imuforge import validate_windows
from imuforge.core.arrays import Floats, Strings
from imuforge.formats.window_sets.arrays import Generated
from imuforge.train.validate.build import calibration_tables, load_walkers
from imuforge.validate.baseline import Model, shipped_model
from imuforge.validate.cutting import PieceProfile
from imuforge.validate.features import features_of
from imuforge.validate.form import Form
from imuforge.validate.screening import Screened

EACH_LABEL_AND_FOLD = 30


def generic_features(windows: Floats) -> Floats:
    given = Screened(Generated(windows, 50), Form(), np.ones(len(windows), bool))
    return features_of(given, Form(), PieceProfile(50, 2.5))[:, 0]


def scored_folds() -> Iterator[tuple[Strings, Floats]]:
    """For each fold: the name of each window's set, and its plausibility and two peers' scores."""
    rng = np.random.default_rng(0)
    gan = np.load(real_data() / "generated" / "conv_gan.npz")["windows"]
    for fold, (known, unseen) in enumerate(folds_of(load_walkers(real_data() / "motionsense"))):
        model = Model(shipped_model().arrays | calibration_tables(known, rng, 2400, [PieceProfile(50, 2.5)]))
        windows, labels = windows_of(unseen, EACH_LABEL_AND_FOLD)
        sets = {"real": windows, "convolutional GAN": gan[fold::4]}
        sets |= {name: fault(windows, labels, rng) for name, fault in FAULTS.items()}
        every = np.concatenate(list(sets.values())).astype(np.float32)
        result = validate_windows(every, rate_hz=50, model=model)
        bank = generic_features(windows_of(known, 300)[0])
        nearest = cdist(generic_features(every) / bank.std(axis=0), bank / bank.std(axis=0)).min(axis=1)
        gravity = np.nan_to_num(result.findings.severities["gravity_steady"])
        yield np.repeat(list(sets), list(map(len, sets.values()))), np.c_[result.plausibility, -gravity, -nearest]


def main() -> None:
    names, scores = (np.concatenate(part) for part in zip(*scored_folds(), strict=True))
    rows = []
    for name in dict.fromkeys(names):
        both = (names == name) | (names == "real")
        row: dict[str, object] = {"windows": name, "accepted": f"{np.mean(scores[names == name, 0] >= 0.5):.0%}"}
        for column, title in enumerate(("AUROC", "gravity check alone", "nearest real window") * (name != "real")):
            row[title] = f"{roc_auc_score(names[both] == 'real', scores[both, column]):.2f}"
        rows.append(row)
    publish(rows)


if __name__ == "__main__":
    main()
