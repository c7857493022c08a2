"""GDSR and its front ends on real free motion, beside the default smoother. No network has seen these tracks."""

from collections.abc import Sequence

import numpy as np

import imuforge
from benchmarks.accuracy.gdsr import Pair, cuts_s, method_rows
from benchmarks.harness import print_table, real_data
from imuforge.recon.gdsr.matching import UNMATCHED
from imuforge.train.gdsr.reference import label_from_reference


def segment_row(pairs: Sequence[Pair]) -> dict[str, object]:
    found, confirmed, fitted = [], [], []
    for recording, truth in pairs:
        result = imuforge.reconstruct(recording, placement="free", method="gdsr")
        ours_s, theirs_s = cuts_s(result.segments), cuts_s(label_from_reference(recording, truth).segments)
        ours_s = ours_s[(ours_s >= truth.time_s[0]) & (ours_s <= truth.time_s[-1])]
        close = np.abs(theirs_s[:, None] - ours_s) <= 0.12
        found.append(close.any(axis=1).mean())
        confirmed.append(close.any(axis=0).mean())
        spent_s = [segment.end_s - segment.start_s for segment in result.segments]
        fitted.append(np.average([segment.kind != UNMATCHED for segment in result.segments], weights=spent_s))
    shares = {"cuts found within 0.12 s": found, "our cuts confirmed": confirmed, "motion that a curve fits": fitted}
    return {f"{name}, %": 100 * float(np.mean(values)) for name, values in shares.items()}


def main() -> None:
    pairs = [
        (imuforge.read(path), imuforge.read_trajectory(path.with_name(path.name.replace(".imu.", ".truth."))))
        for path in sorted((real_data() / "tracks" / "free").glob("*.imu.csv.gz"))
    ]
    print_table(f"Real free motion: means over {len(pairs)} tracks", method_rows(pairs))
    print_table("Segments, against the cuts that the optical reference gives", [segment_row(pairs)])


if __name__ == "__main__":
    main()
