"""How often the truth lies within two of `pos_std`, in per cent, on the real tracks of BROAD, TUM VI, ADVIO, OxIOD,
PyShoe and gaitmap. The stated errors were set on these tracks, and the search for the smoother's constants saw
BROAD's. "Left out" rescales them on the other tracks alone."""

from dataclasses import replace

import numpy as np

import imuforge
from benchmarks.harness import print_table, publish, real_tracks
from imuforge import Recording, Trajectory
from imuforge.core.arrays import Floats
from imuforge.core.sampling import trajectory_at
from imuforge.recon.methods import METHODS
from imuforge.recon.metrics import aligned

GROUPS = {"free": ("free",), "foot": ("foot",), "hand": ("hand", "pocket", "stairs")}
NO_GYROSCOPE = "steps, no gyroscope"
SHOWN = ("smoother", "gdsr", "zvc", "zupt", "steps", "pdr3d", "speed-hybrid")
"""One method for each model of error."""
SAMPLES = 500


def sigmas(recording: Recording, truth: Trajectory, method: str) -> Floats:
    """Errors (SAMPLES, 3) in standard deviations, so that every track counts alike."""
    if method == NO_GYROSCOPE:
        recording, method = replace(recording, gyr_radps=None), "steps"
    track = trajectory_at(imuforge.reconstruct(recording, method=method).trajectory, truth.time_s)
    assert track.pos_std_m is not None
    ratios = np.abs(aligned(track.pos_m, truth.pos_m) - truth.pos_m) / track.pos_std_m
    return np.asarray(ratios[np.linspace(0, len(ratios) - 1, SAMPLES).astype(int)])


def factors(tracks: Floats) -> Floats:
    """What the level and the vertical figures would be multiplied by, to cover 95% of these tracks."""
    return np.array([np.quantile(tracks[..., axes], 0.95) / 2 for axes in (slice(2), slice(2), 2)])


def figures(tracks: Floats) -> dict[str, object]:
    left_out = [one < 2 * factors(np.delete(tracks, index, axis=0)) for index, one in enumerate(tracks)]
    return {
        "tracks": len(tracks),
        "within 2σ": 100 * np.mean(tracks < 2),
        "worst track": 100 * np.mean(tracks < 2, axis=(1, 2)).min(),
        "left out": 100 * np.mean(left_out),
        "level factor": factors(tracks)[0],
        "height factor": factors(tracks)[2],
    }


def main() -> None:
    tracks = {place: [pair for g in groups for pair in real_tracks(g).values()] for place, groups in GROUPS.items()}
    places = {name: METHODS[name].placements[0] for name in SHOWN} | {NO_GYROSCOPE: "hand"}
    rows = [
        {"method": name} | figures(np.array([sigmas(*pair, name) for pair in tracks[place]]))
        for name, place in places.items()
    ]
    print_table("With the factors that would give 95%", rows)
    publish([{title: value for title, value in row.items() if not title.endswith("factor")} for row in rows])


if __name__ == "__main__":
    main()
