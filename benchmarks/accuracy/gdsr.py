"""Rough track, then GDSR on it; medians of 5 s windows, averaged. The networks saw only other synthetic chains; the
weighing's few constants were chosen on such data. Real waving: BROAD (Laidig et al., 2021), TUM VI (Schubert et al.,
2018). Its strokes, scored singly, are reference stretches between stops that a library curve fits within 1.5%.
Gestures: CMU motion capture, synthetic sensor. The paper leaves FSSE's windows unstated.
"""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.harness import print_table, publish, real_data, real_tracks
from imuforge import Recording, Trajectory, evaluate, sim, synth
from imuforge.core.arrays import Floats, norms
from imuforge.core.sampling import interpolate
from imuforge.core.trajectory import Segment
from imuforge.recon.gdsr.matching import UNMATCHED
from imuforge.recon.gdsr.method import WeighedSegment, along_curves
from imuforge.recon.gdsr.networks import shipped_networks
from imuforge.recon.gdsr.rough import rough_of
from imuforge.recon.gdsr.segmentation import segment
from imuforge.recon.metrics import aligned
from imuforge.recon.piece import split_into_pieces
from imuforge.recon.shape import fsse
from imuforge.sim.curves.shapes import SHAPES
from imuforge.synth.presets import PRESETS, SensorLike
from imuforge.train.gdsr.reference import label_from_reference

Pair = tuple[Recording, Trajectory]
Row = dict[str, object]
CHAINS_PER_PRESET = 3
GESTURES = ("arm_gesture", "talk_gesture", "reach")
PAPER_FSSE = {"strapdown": "0.53-1.37", "zvc": "0.08-0.37", "wavelet": "0.11-0.85", "emd": "0.09-0.18"}
"""Wang and Zhao, table I."""
PAPER_GDSR = "under 0.09"


@dataclass(frozen=True, eq=False)
class Outcome:
    rough: Trajectory
    track: Trajectory
    segments: tuple[WeighedSegment, ...]
    truth: Trajectory


def unseen(count: int, sensor: SensorLike = "phone", first_seed: int = 2000) -> list[synth.Synthetic]:
    """Chains of 20 s at 200 Hz under any mount. Training draws its seeds as pairs of random 32-bit numbers."""
    mounts = np.random.default_rng(first_seed).uniform(-np.pi, np.pi, (count, 3)).tolist()
    return [
        synth.from_curves(
            sim.random_chain(20, seed=seed), rate_hz=200, sensor=sensor, mount=synth.Mount(angles_rad=turn), seed=seed
        )
        for seed, turn in enumerate(mounts, first_seed)
    ]


def gestures() -> Iterator[Pair]:
    folder = real_data() / "mocap" / "library"
    with (folder / "index.csv").open(encoding="utf-8") as index:
        names = [row["file"] for row in csv.DictReader(index) if row["activity"] in GESTURES]
    for seed, name in enumerate(names, 2000):
        (made,) = synth.from_clip(sim.mocap_clip(folder / name), "left_wrist", realism=0, seed=seed).sensors.values()
        yield made.recording, made.truth


def outcome_of(recording: Recording, truth: Trajectory, front_end: str = "smoother") -> Outcome:
    (piece,) = split_into_pieces(recording)
    rough, networks = rough_of(piece, front_end), shipped_networks()
    return Outcome(rough.track, *along_curves(rough, segment(rough, networks), networks), truth)


def compared(scores: Floats) -> Row:
    """From (rough or GDSR, tracks, FSSE or metres)."""
    before, after = scores.mean(axis=1)
    return {"FSSE": f"{before[0]:.3f} → {after[0]:.3f}", "RMSE, mm": f"{1e3 * before[1]:.1f} → {1e3 * after[1]:.1f}"}


def window_row(outcomes: Sequence[Outcome]) -> Row:
    scores = [[evaluate(getattr(one, name), one.truth) for one in outcomes] for name in ("rough", "track")]
    figures = np.array([[(score.window_fsse, score.window_rmse_m) for score in some] for some in scores], float)
    return {**compared(figures), "curves kept": f"{np.mean([s.kept for one in outcomes for s in one.segments]):.0%}"}


def stroke_row(pairs: Sequence[Pair], outcomes: Sequence[Outcome]) -> Row:
    """The reference alone says what is a stroke."""
    medians = []
    for pair, one in zip(pairs, outcomes, strict=True):
        strokes = [found for found in label_from_reference(*pair).segments if found.kind != UNMATCHED]
        scores = [[stroke_score(track, one.truth, stroke) for stroke in strokes] for track in (one.rough, one.track)]
        medians.append(np.median(scores, axis=1))
    return compared(np.stack(medians, axis=1))


def stroke_score(track: Trajectory, truth: Trajectory, stroke: Segment) -> tuple[float, float]:
    time_s = np.linspace(stroke.start_s, stroke.end_s, 100)
    ours_m, true_m = (interpolate(time_s, one.time_s, one.pos_m) for one in (track, truth))
    return fsse(ours_m, true_m).total, float(np.sqrt(np.mean(norms(aligned(ours_m, true_m) - true_m) ** 2)))


def segment_row(made: Sequence[synth.Synthetic], outcomes: Sequence[Outcome]) -> Row:
    timely, right = [], []
    for true, found in ((true, one.segments) for m, one in zip(made, outcomes, strict=True) for true in m.segments):
        best = max(found, key=lambda s: min(s.end_s, true.end_s) - max(s.start_s, true.start_s))
        timely += [abs(best.start_s - true.start_s) <= 0.12, abs(best.end_s - true.end_s) <= 0.12]
        right.append(best.kind in SHAPES and SHAPES[best.kind].family == SHAPES[true.kind].family)
    return {"cuts within 0.12 s": f"{np.mean(timely):.1%}", "family right (paper: 97.9%)": f"{np.mean(right):.1%}"}


def titled(motion: str, figures: Row, front_end: str = "smoother", paper: str = "") -> Row:
    return {"motion": motion, "rough track": front_end, "paper's FSSE": paper, **figures}


def main() -> None:
    made = {name: unseen(CHAINS_PER_PRESET, name, 2000 + 100 * row) for row, name in enumerate(PRESETS)}
    curves = {name: [outcome_of(one.recording, one.truth) for one in some] for name, some in made.items()}
    print_table("Synthetic curves, by sensor", [{"sensor": name, **window_row(some)} for name, some in curves.items()])
    all_curves = [one for some in curves.values() for one in some]
    print_table("Their segments", [segment_row([one for some in made.values() for one in some], all_curves)])
    real = list(real_tracks("free").values())
    waving = [outcome_of(*pair) for pair in real]
    rows = [
        titled(f"synthetic curves, {len(PRESETS)} sensors", window_row(all_curves)),
        titled("gestures", window_row([outcome_of(*pair) for pair in gestures()])),
        titled("real strokes", stroke_row(real, waving), paper=PAPER_GDSR),
        titled("real waving", window_row(waving)),
    ]
    for front_end, paper in PAPER_FSSE.items():
        row = window_row([outcome_of(*pair, front_end) for pair in real[::2]])
        rows.append(titled("half of that", row, front_end, f"{paper} → {PAPER_GDSR}"))
    publish(rows)


if __name__ == "__main__":
    main()
