"""The time of each stage of GDSR, for a track of 20 s at 200 Hz. The paper gives about 1 s a track in all."""

from collections.abc import Callable

import imuforge
from benchmarks.accuracy.gdsr import unseen
from benchmarks.harness import best_seconds, publish
from imuforge.recon.gdsr.fitting import paths_between, traces_of
from imuforge.recon.gdsr.matching import classify, polish, predict
from imuforge.recon.gdsr.method import along_curves, anchored
from imuforge.recon.gdsr.networks import shipped_networks
from imuforge.recon.gdsr.rough import FRONT_ENDS, rough_of
from imuforge.recon.gdsr.segmentation import segment
from imuforge.recon.piece import Piece


def main() -> None:
    recording, networks = unseen(1)[0].recording, shipped_networks()
    rough = rough_of(Piece(recording), FRONT_ENDS[0])
    cuts = segment(rough, networks)
    track, spans_s = anchored(rough, cuts), cuts.spans_s(rough)
    traces = traces_of(paths_between(track.time_s, track.pos_m, spans_s))
    families = classify(traces, networks)
    kinds, unit = predict(traces, families, networks)
    stages: dict[str, Callable[[], object]] = {
        "front end": lambda: rough_of(Piece(recording), FRONT_ENDS[0]),
        "segmentation": lambda: segment(rough, networks),
        "classification": lambda: classify(traces, networks),
        "parameters": lambda: predict(traces, families, networks),
        "polish": lambda: polish(traces, kinds, unit),
        "matching, weighing and splicing, twice": lambda: along_curves(rough, cuts, networks),
        "whole method": lambda: imuforge.reconstruct(recording, placement="free", method="gdsr"),
        "peer: the smoother alone": lambda: imuforge.reconstruct(recording, placement="free", method="smoother"),
    }
    rows = [{"stage": name, "ms": 1000 * best_seconds(job)} for name, job in stages.items()]
    publish(rows)


if __name__ == "__main__":
    main()
