"""The table of Feigl et al. 2020 for the shipped speed estimators: on synthetic people, and on the real tracks."""

from collections.abc import Sequence

import numpy as np

import imuforge
from benchmarks.harness import print_table, real_tracks
from imuforge.core.arrays import Floats
from imuforge.core.sampling import trajectory_at
from imuforge.recon.speed.model import ARCHITECTURES, SpeedModel, shipped
from imuforge.train.speed.bouts import SpeedExample, bouts_of
from imuforge.train.speed.scores import Scores, score
from imuforge.train.speed.synthetic import SPEED_RANGES_MPS, TRAINING_DEVICES, carried, leg
from imuforge.train.speed.training import scores_of

UNSEEN_SEED = 1
"""The shipped models were trained on the people of seed 0."""
UNSEEN_DEVICES = ("mpu6050", "xsens-dot", "phone-logger")
PEOPLE = 20
MODELS = {name: SpeedModel.load(shipped(name)) for name in ARCHITECTURES}


def people_doing(activity: str, devices: Sequence[str]) -> list[SpeedExample]:
    rng, bouts = np.random.default_rng(UNSEEN_SEED), []
    for number in range(PEOPLE):
        sensors, height_m = carried([leg(activity, 10, rng) for _ in range(3)], (UNSEEN_SEED, number), devices)
        bouts += [bout for made in sensors.values() for bout in bouts_of(made.recording, made.truth, "", height_m)]
    return bouts


def cells(*scores: Scores) -> dict[str, str]:
    formats = {
        "MAE": "{0.mae_mps:.2f}",
        "RMSE": "{0.rmse_mps:.2f}",
        "CEP95": "{0.cep95_mps:.2f}",
        "m per m": "{0.distance_error_per_m:.3f}",
        "total m": "{0.distance_error_m:.0f}",
    }
    return {name: " / ".join(text.format(one) for one in scores) for name, text in formats.items()}


def rows_for(data: str, bouts: Sequence[SpeedExample]) -> list[dict[str, str]]:
    pairs = {name: scores_of(model, bouts) for name, model in MODELS.items()}
    label = f"{data}, {pairs['gp'][0].distance_m / 1000:.1f} km"
    return [{"data": label, "method": f"speed-{name}"} | cells(*pair) for name, pair in pairs.items()]


def speeds_of(method: str, recording: imuforge.Recording, truth: imuforge.Trajectory, placement: str) -> list[Floats]:
    """Another method's track, cut into the same windows as the reference."""
    track = imuforge.reconstruct(recording, placement=placement, method=method).trajectory
    return [bout.reference_mps for bout in bouts_of(recording, trajectory_at(track, truth.time_s), "")]


def real_rows(placement: str) -> list[dict[str, str]]:
    tracks = list(real_tracks(placement).values())
    bouts = [bout for recording, truth in tracks for bout in bouts_of(recording, truth, "")]
    rows = rows_for(placement, bouts)
    for method in ("pdr3d", "steps"):
        estimates = [speeds for track in tracks for speeds in speeds_of(method, *track, placement)]
        rows.append(rows[0] | {"method": method} | cells(score(estimates, [bout.reference_mps for bout in bouts])))
    return rows


def main() -> None:
    rows = [row for name in SPEED_RANGES_MPS for row in rows_for(name, people_doing(name, TRAINING_DEVICES))]
    strangers = [bout for name in SPEED_RANGES_MPS for bout in people_doing(name, UNSEEN_DEVICES)]
    rows += rows_for("all, unseen devices", strangers)
    print_table("Unseen synthetic people: without / with the Kalman filter, in m/s", rows)
    print_table("Real tracks, with no height given", [*real_rows("hand"), *real_rows("pocket")])


if __name__ == "__main__":
    main()
