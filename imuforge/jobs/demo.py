"""The whole loop on one synthetic motion."""

from dataclasses import dataclass, replace
from pathlib import Path

from imuforge import formats, recon, sim, synth, viewer
from imuforge.core.files import PathLike, check_output
from imuforge.core.scene_assembly import scene_of
from imuforge.recon.metrics import Evaluation
from imuforge.recon.result import Reconstruction

DURATION_S, RATE_HZ = 20.0, 100.0


@dataclass(frozen=True, eq=False)
class Demo:
    result: Reconstruction
    errors: Evaluation
    tables: tuple[Path, ...]
    page: Path


def run_demo(folder: PathLike, *, sensor: PathLike = "phone", seed: int = 0) -> Demo:
    """Synthesize a chain of curves with a noisy sensor, reconstruct and score it, and write the CSVs and a page."""
    target = Path(folder)
    tables, page = (target / "imu.csv", target / "truth.csv", target / "track.csv"), target / "demo.html"
    for path in (*tables, page) if target.is_dir() else ():
        check_output(path)
    made = synth.from_curves(sim.random_chain(DURATION_S, seed=seed), rate_hz=RATE_HZ, sensor=sensor, seed=seed)
    result = recon.reconstruct(made.recording)
    track, truth = replace(result.trajectory, name="estimate"), replace(made.truth, name="truth")
    target.resolve().mkdir(parents=True, exist_ok=True)
    for data, path in zip((made.recording, truth, track), tables, strict=True):
        formats.write(data, path)  # type: ignore[arg-type]
    viewer.save(scene_of(track, truth=truth, recording=made.recording, title="imuforge demo"), page)
    return Demo(result, recon.evaluate(track, truth), tables, page)
