"""Draws synthetic pockets beside MotionSense. Run it from the root: `python -m docs.images.realism`."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.harness import real_data
from imuforge import formats
from imuforge.body.activities import GAITS
from imuforge.train.gait import real_pieces, synthetic_pieces
from imuforge.train.strides import PIECE, RATE_HZ, Strides

bouts = formats.read_bouts(real_data() / "motionsense")
figure, axes = plt.subplots(4, 4, figsize=(13, 8), layout="constrained")
time_s, hz = np.arange(PIECE) / RATE_HZ, np.fft.rfftfreq(PIECE, 1 / RATE_HZ)
for row, activity in zip(axes, GAITS, strict=True):
    real = real_pieces([bout.recording for bout in bouts if bout.activity == activity])
    synthetic = synthetic_pieces(activity, [(person,) for person in range(150)], None)
    for trace, name, pieces, color in ((row[0], "MotionSense", real, "k"), (row[1], "synthetic", synthetic, "C3")):
        signals = Strides.of(pieces).signals
        typical = signals[np.argsort(signals[:, 2].std(axis=1))[len(signals) // 2]]
        trace.plot(time_s, typical[2], color, time_s, 3 * typical[4] - 12, "C0", linewidth=0.8)
        trace.set_title(f"{activity}, {name}: up (m/s²), pitch rate", fontsize=9)
        for spectrum, channel, title in ((row[2], 2, "up"), (row[3], 4, "pitch rate")):
            power_db = 20 * np.log10(np.abs(np.fft.rfft(signals[:, channel] * np.hanning(PIECE))))[:, 2:]
            spectrum.plot(hz[2:], np.median(power_db, axis=0), color, linewidth=1, label=name)
            spectrum.fill_between(hz[2:], *np.percentile(power_db, [10, 90], axis=0), color=color, alpha=0.15)
            spectrum.set_title(f"{title}: dB by Hz, median and 10-90%", fontsize=9)
    row[1].sharey(row[0])
    row[0].autoscale()
axes[0, 2].legend()
figure.savefig(Path(__file__).with_suffix(".png"), dpi=80)
