"""Makes hero.gif: `python docs/images/hero.py SESSION`. It needs the `open3d` extra.

SESSION is one of HAPT's (Reyes-Ortiz et al. 2015), from a phone on a belt. Its labels choose three stretches to show,
and nothing else: the body comes from the signals.
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from PIL import Image, ImageSequence

import imuforge
from imuforge import viewer
from imuforge.core.arrays import true_runs

SHOWN_S = {"walk": (4.0, 7.0), "stairs_up": (2.0, 5.5), "sit_down": (-0.3, 3.5)}
STYLE = viewer.Style(camera="orbit", size=(880, 460))

session = imuforge.read(sys.argv[1])
signals = replace(session, labels=None)
posed, frames = imuforge.pose({"waist": signals}), []
with tempfile.TemporaryDirectory() as scratch:
    for label, (first_s, last_s) in SHOWN_S.items():
        since_s = posed.time_s - session.time_s[true_runs(session.labels == label)[0, 0]]
        scene = posed[(since_s >= first_s) & (since_s <= last_s)].scene("A real phone on a belt")
        viewer.save(imuforge.scene_of(scene, recording=signals), part := Path(scratch, f"{label}.gif"), STYLE)
        frames += [frame.convert("RGB") for frame in ImageSequence.Iterator(Image.open(part))]
palette = frames[len(frames) // 2].quantize(96)
first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
first.save(Path(__file__).with_suffix(".gif"), save_all=True, append_images=rest, duration=50, loop=0, optimize=True)
