"""Makes hero.gif, from synthetic data only: `python docs/images/hero.py`. It needs the `open3d` extra."""

from dataclasses import replace
from pathlib import Path

import imuforge
from imuforge import sim, synth, viewer
from imuforge.core.scene_assembly import scene_at, scene_of

SHOWN_S = (5.5, 12.5)

clip = sim.gait_clip("stand:2,walk:6@1.2,stairs_up:5", stairs=sim.Stairs(flight=None), turns_per_minute=0, seed=1)
made = synth.from_clip(clip, ["right_foot"], seed=1)
recording = made.sensors["right_foot"].recording
estimate = replace(imuforge.reconstruct(recording).trajectory, name="reconstructed from the signals")
estimate = estimate[(estimate.time_s >= SHOWN_S[0]) & (estimate.time_s <= SHOWN_S[1])]

scene = scene_of(estimate, truth=scene_at(made.scene(), estimate.time_s), title="An IMU on a simulated foot")
viewer.save(scene, Path(__file__).with_suffix(".gif"), viewer.Style(camera="orbit", color="speed", size=(820, 500)))
