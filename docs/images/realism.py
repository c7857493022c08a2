"""Draws synthetic people beside real ones. Run it from the root: `python -m docs.images.realism`."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.harness import real_data
from imuforge import Recipe, Windows
from imuforge.core.arrays import norms
from imuforge.train.gait.studies import read_takes, samples_of

ROWS = (
    ("motionsense", "pocket", "walk"),
    ("everyday/wisdm2019", "wrist", "jog"),
    ("everyday/hapt", "waist", "stairs_down"),
    ("everyday/dsads", "chest", "stairs_up"),
    ("everyday/dsads", "thigh", "cycle"),
    ("everyday/umafall", "shank", "jump"),
    ("everyday/umafall", "chest", "fall"),
)
PEOPLE = 100

takes = {folder: read_takes(real_data() / folder) for folder in {row[0] for row in ROWS}}
figure, axes = plt.subplots(len(ROWS), 4, figsize=(13, 11), layout="constrained")
for row, (folder, placement, activity) in zip(axes, ROWS, strict=True):
    (real,) = samples_of([take for take in takes[folder] if (take.placement, take.activity) == (placement, activity)])
    length = real.pieces.shape[1]
    recipe = Recipe("har", PEOPLE, 4.1, real.rate_hz, length, activities=[activity], placements=[placement])
    made = Windows.joined([recipe.windows_of(subject) for subject in range(PEOPLE)]).windows
    time_s, hz = np.arange(length) / real.rate_hz, np.fft.rfftfreq(length, 1 / real.rate_hz)
    for trace, name, pieces, color in ((row[0], real.study, real.pieces, "k"), (row[1], "synthetic", made, "C3")):
        sizes = norms(pieces[..., :3]), norms(pieces[..., 3:])
        typical = np.argsort(sizes[0].std(axis=1))[len(pieces) // 2]
        trace.plot(time_s, sizes[0][typical], color, time_s, sizes[1][typical], "C0", linewidth=0.8)
        trace.set_title(f"{activity}, {placement}, {name}: m/s², rad/s", fontsize=9)
        for spectrum, size, title in zip(row[2:], sizes, ("force", "rate of turn"), strict=True):
            waves = (size - size.mean(axis=1, keepdims=True)) * np.hanning(length)
            power_db = 20 * np.log10(np.abs(np.fft.rfft(waves)))[:, 1:]
            spectrum.plot(hz[1:], np.median(power_db, axis=0), color, linewidth=1, label=name)
            spectrum.fill_between(hz[1:], *np.percentile(power_db, [10, 90], axis=0), color=color, alpha=0.15)
            spectrum.set_title(f"{title}: dB by Hz, median and 10-90%", fontsize=9)
    row[1].sharey(row[0])
    row[0].autoscale()
axes[0, 2].legend()
figure.savefig(Path(__file__).with_suffix(".png"), dpi=80)
