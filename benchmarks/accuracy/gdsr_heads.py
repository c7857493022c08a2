"""The extra-supervised loss against a single head: two brief trainings with the same data, seed and steps."""

from dataclasses import replace

import numpy as np

from benchmarks.accuracy.gdsr import unseen
from benchmarks.harness import print_table
from imuforge.core.arrays import Floats, Ints
from imuforge.recon.gdsr.features import shape_features
from imuforge.recon.gdsr.fitting import Traces, paths_between, placed, traces_of
from imuforge.recon.gdsr.matching import RIVALS, predict
from imuforge.recon.gdsr.method import anchored
from imuforge.recon.gdsr.networks import Networks, new_networks, run, shipped_networks
from imuforge.recon.gdsr.rough import FRONT_ENDS, rough_of
from imuforge.recon.gdsr.segmentation import segment
from imuforge.recon.piece import Piece
from imuforge.sim.curves.shapes import FAMILIES, KINDS, SHAPES
from imuforge.train.gdsr.batches import parameter_loss, plan_of
from imuforge.train.gdsr.examples import Examples
from imuforge.train.gdsr.losses import PARAMETERS_ONLY, WEIGHTS
from imuforge.train.gdsr.synthetic import synthetic_examples
from imuforge.train.loop import fit

CHAINS, STEPS = 500, 900
CONTESTED = ("s_shape", "polynomial")


def trained(examples: Examples, weights: tuple[float, float, float]) -> Networks:
    networks = new_networks()
    fit(networks.heads, parameter_loss(examples, weights), plan_of(STEPS), np.random.default_rng(0))
    return networks


def best_single_kinds(examples: Examples) -> Ints:
    """For each family, the one kind that fits its training curves best."""
    return np.array([rivals[np.nanmean(examples.misfit[:, rivals], axis=0).argmin()] for rivals in RIVALS.values()])


def unseen_segments() -> tuple[Traces, Traces, Ints]:
    """As measured, as they truly were, and their families."""
    seen_m, true_m, families = [], [], []
    for one in unseen(50):
        rough, spans_s = rough_of(Piece(one.recording), FRONT_ENDS[0]), [(s.start_s, s.end_s) for s in one.segments]
        track = anchored(rough, segment(rough, shipped_networks()))
        seen_m += paths_between(track.time_s, track.pos_m, np.array(spans_s))
        true_m += paths_between(one.truth.time_s, one.truth.pos_m, np.array(spans_s))
        families += [FAMILIES.index(SHAPES[s.kind].family) for s in one.segments]
    return traces_of(seen_m), traces_of(true_m), np.array(families)


def misses_pct(kinds: Ints, unit: Floats, true: Traces, families: Ints) -> dict[str, float]:
    misfit = np.empty(len(kinds))
    for index in np.unique(kinds):
        shape, rows = SHAPES[KINDS[index]], kinds == index
        misfit[rows] = placed(shape, unit[rows, : len(shape.ranges)], true[rows]).misfit
    return {name: 100 * float(misfit[families == FAMILIES.index(name)].mean()) for name in CONTESTED}


def main() -> None:
    examples, (seen, true, families) = synthetic_examples(CHAINS, seed=1), unseen_segments()
    single = best_single_kinds(examples)
    alone = replace(examples, misfit=np.where(np.isin(np.arange(len(KINDS)), single), examples.misfit, np.nan))
    output = run(trained(alone, PARAMETERS_ONLY).heads, shape_features(seen))
    predictions = {
        "a single head": (single[families], output[np.arange(len(families)), single[families], :-1]),
        "competing heads": predict(seen, families, trained(examples, WEIGHTS)),
        "competing heads, as shipped": predict(seen, families, shipped_networks()),
    }
    rows = [{"model": name, **misses_pct(*found, true, families)} for name, found in predictions.items()]
    print_table("RMS distance from the predicted curve to the true one, before any polish, % of its length", rows)


if __name__ == "__main__":
    main()
