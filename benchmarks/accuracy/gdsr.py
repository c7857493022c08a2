"""GDSR on unseen synthetic motion with noisy sensors: its cuts, its classes, and its tracks beside the front ends."""

from collections.abc import Sequence

import numpy as np

import imuforge
from benchmarks.harness import print_table
from imuforge import Recording, Trajectory, sim, synth
from imuforge.core.arrays import Floats
from imuforge.core.trajectory import Segment
from imuforge.recon.gdsr.fitting import paths_between, traces_of
from imuforge.recon.gdsr.matching import classify, predict
from imuforge.recon.gdsr.method import anchored
from imuforge.recon.gdsr.networks import shipped_networks
from imuforge.recon.gdsr.rough import FRONT_ENDS, rough_of
from imuforge.recon.gdsr.segmentation import segment
from imuforge.recon.piece import Piece
from imuforge.sim.curves.shapes import FAMILIES, KINDS, SHAPES
from imuforge.synth.presets import SensorLike

FOUND_WITHIN_S = 0.25
FIGURES = {
    "FSSE": "fsse",
    "LER": "ler",
    "RMSE, m": "position_rmse_m",
    "FSSE, 5 s": "window_fsse",
    "LER, 5 s": "window_ler",
    "RMSE, 5 s, m": "window_rmse_m",
}
Pair = tuple[Recording, Trajectory]


def unseen(count: int, sensor: SensorLike = "phone") -> list[synth.Synthetic]:
    """Chains of 20 s at 200 Hz under any mount. Training draws its seeds as pairs of random 32-bit numbers."""
    mounts = np.random.default_rng(0).uniform(-np.pi, np.pi, (count, 3)).tolist()
    return [
        synth.from_curves(
            sim.random_chain(20, seed=seed), rate_hz=200, sensor=sensor, mount=synth.Mount(angles_rad=turn), seed=seed
        )
        for seed, turn in enumerate(mounts, 1000)
    ]


def track_figures(pairs: Sequence[Pair], method: str, front_end: str | None = None) -> dict[str, str]:
    """Means over the tracks."""
    results = [imuforge.reconstruct(r, placement="free", method=method, front_end=front_end) for r, _ in pairs]
    scores = [imuforge.evaluate(result.trajectory, truth) for result, (_, truth) in zip(results, pairs, strict=True)]
    return {title: f"{np.mean([getattr(score, name) for score in scores]):.3f}" for title, name in FIGURES.items()}


def method_rows(pairs: Sequence[Pair]) -> list[dict[str, object]]:
    alone: list[dict[str, object]] = [{"method": name, **track_figures(pairs, name)} for name in FRONT_ENDS]
    return alone + [{"method": f"gdsr on {name}", **track_figures(pairs, "gdsr", name)} for name in FRONT_ENDS]


def cuts_s(segments: Sequence[Segment]) -> Floats:
    return np.unique(np.round([(segment.start_s, segment.end_s) for segment in segments], 6))


def cut_row(made: Sequence[synth.Synthetic], front_end: str) -> dict[str, object]:
    misses_s, claims_s, right = [], [], []
    for one in made:
        found = imuforge.reconstruct(one.recording, placement="free", method="gdsr", front_end=front_end).segments
        apart_s = np.abs(cuts_s(one.segments)[:, None] - cuts_s(found))
        misses_s += apart_s.min(axis=1).tolist()
        claims_s += apart_s.min(axis=0).tolist()
        for true in one.segments:
            best = max(found, key=lambda s: min(s.end_s, true.end_s) - max(s.start_s, true.start_s))
            right.append(best.kind in SHAPES and SHAPES[best.kind].family == SHAPES[true.kind].family)
    errors_s = np.array([miss for miss in misses_s if miss <= FOUND_WITHIN_S])
    return {
        "front end": front_end,
        "cuts found, %": f"{100 * len(errors_s) / len(misses_s):.1f}",
        "false cuts, %": f"{100 * np.mean(np.array(claims_s) > FOUND_WITHIN_S):.1f}",
        "mean error, s": f"{errors_s.mean():.3f}",
        "within 0.12 s, %": f"{100 * np.mean(errors_s <= 0.12):.1f}",
        **class_figures(made, front_end),
        "family, own cuts, %": f"{100 * np.mean(right):.1f}",
    }


def class_figures(made: Sequence[synth.Synthetic], front_end: str) -> dict[str, str]:
    """With segments taken at the true cuts, as the paper counts it."""
    networks, paths_m = shipped_networks(), []
    for one in made:
        rough = rough_of(Piece(one.recording), front_end)
        track = anchored(rough, segment(rough, networks))
        paths_m += paths_between(track.time_s, track.pos_m, np.array([(s.start_s, s.end_s) for s in one.segments]))
    traces, true = traces_of(paths_m), [segment.kind for one in made for segment in one.segments]
    families = classify(traces, networks)
    family_right = np.array(FAMILIES)[families] == [SHAPES[kind].family for kind in true]
    kind_right = np.array(KINDS)[predict(traces, families, networks)[0]] == true
    return {"family, %": f"{100 * family_right.mean():.1f}", "kind, %": f"{100 * kind_right.mean():.1f}"}


def calibration_rows(name: str) -> list[dict[str, object]]:
    model, rows = synth.sensor_model(name), list[dict[str, object]]()
    for state, sensor in (("uncalibrated", model), ("calibrated", model.calibrated())):
        pairs = [(one.recording, one.truth) for one in unseen(20, sensor)]
        rows.append({"sensor": f"{name}, {state}", **track_figures(pairs, "gdsr")})
    return rows


def main() -> None:
    made = unseen(60)
    curves = sum(len(one.segments) for one in made)
    print_table(f"Cuts and classes: {curves} curves, phone", [cut_row(made, name) for name in FRONT_ENDS[:2]])
    print_table("Tracks: 30 chains, phone", method_rows([(one.recording, one.truth) for one in made[:30]]))
    sensors = ("xsens-dot", "bmi270", "mpu9250")
    print_table("GDSR by sensor: 20 chains", [row for name in sensors for row in calibration_rows(name)])


if __name__ == "__main__":
    main()
