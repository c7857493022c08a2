"""Three tiny generators are trained on ten of HAPT's people, and scored at checkpoints. The other five people stand for
a perfect generator.
"""

from collections.abc import Iterator

import numpy as np
import torch

from benchmarks import generators
from benchmarks.harness import publish, real_data
from imuforge import Windows, formats, validate_windows
from imuforge.formats.window_sets.bouts import signals_of
from imuforge.signal.resampling import resample
from imuforge.signal.windows import cut
from imuforge.validate import Reference

GAITS = np.array(["walk", "stairs_up", "stairs_down"])
CHECKPOINTS = (0, 30, 150, 500, 1500)
SAMPLES = 240


def real_windows() -> Windows:
    """Resampled as `imuforge prepare --resample 25` does, which empties the top of the spectrum."""
    bouts = [bout for bout in formats.read_bouts(real_data() / "everyday" / "hapt") if bout.activity in GAITS]
    parts = [cut(signals_of(resample(bout.recording, 25)), 64, 32) for bout in bouts]
    labels, people = (np.repeat([getattr(b, n) for b in bouts], list(map(len, parts))) for n in ("activity", "subject"))
    return Windows(np.concatenate(parts), labels, 25, people, placements=["waist"])


def checkpoints_of(known: Windows) -> Iterator[tuple[str, int, Windows]]:
    mean, spread = known.windows.mean(axis=(0, 1)), known.windows.std(axis=(0, 1))
    real = torch.from_numpy((known.windows - mean) / spread).mT.contiguous()
    labels, wanted = torch.from_numpy((known.labels[:, None] == GAITS).argmax(axis=1)), torch.arange(SAMPLES) % 3
    for train in (generators.gan, generators.vae, generators.diffusion):
        torch.manual_seed(0)
        for step, made in train(real, labels, wanted, CHECKPOINTS):
            windows = made.mT.numpy() * spread + mean
            yield train.__name__, step, Windows(windows, GAITS[wanted.numpy()], 25, placements=["waist"])


def main() -> None:
    every = real_windows()
    unseen = np.isin(np.asarray(every.subjects), np.unique(np.asarray(every.subjects))[::3])
    reference, rows = Reference(every[~unseen]), dict[tuple[str, bool], dict[str, object]]()
    for name, step, windows in [*checkpoints_of(every[~unseen]), ("other real people", CHECKPOINTS[-1], every[unseen])]:
        for given in (reference, None):
            score = validate_windows(windows, reference=given, set_figures=False).score
            row = rows.setdefault((name, not given), {"set": name, "reference": "yes" if given else "no"})
            row[f"{step:,} steps"] = f"{score.value:.2g}"
    publish([rows[key] for key in sorted(rows, key=lambda key: key[1])])


if __name__ == "__main__":
    main()
