"""Putting the critic together."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from imuforge.body.activities import GAITS, STAIRS
from imuforge.core.arrays import Floats, Ints
from imuforge.core.errors import InputError
from imuforge.core.progress import Progress, no_progress
from imuforge.nets.files import Arrays
from imuforge.train.critic.corpus import REAL_SETS, Take, crops, mocap_takes, real_takes, simulated_takes
from imuforge.train.critic.drawing import chances_of, move_of
from imuforge.train.validate.variety import other_phones
from imuforge.validate.baseline import MOVING_MPS2, TABLE_HZ
from imuforge.validate.batch_filters import band, rms
from imuforge.validate.calibration import calibrated_measures
from imuforge.validate.critic.network import PLACES
from imuforge.validate.cutting import DURATIONS_S, PieceProfile, measure_pieces

_PIECES, _PAIRS, _PEOPLE = 240_000, 80_000, 24
_TABLE_ROWS = 450
"""For each placement: so many pieces of gait, and so many of everything else."""
_KIN = {"hand": "wrist", "head": "chest", "foot": "shank", "shank": "thigh", "chest": "waist", "waist": "chest"}
"""Few devices, or none, were recorded at these places, so their limits also allow for another's."""
_FOLDS = 4


def load_takes(data: Path, seed: int, effort: float = 1.0, leave_out: Sequence[str] = ()) -> list[Take]:
    """From the folder of the data sets. A set that is named in `leave_out` can be tested on afterwards."""
    if not 0 < effort <= 100 or seed < 0:
        raise InputError("the effort must lie above 0 and at most 100, and the seed cannot be negative")
    folders = [data / name for name in (*REAL_SETS, "mocap/library")]
    if unknown := set(leave_out) - {folder.name for folder in folders}:
        raise InputError(f"cannot leave out {min(unknown)!r}; choose from: {', '.join(f.name for f in folders)}")
    folders = [folder for folder in folders if folder.name not in leave_out]
    if missing := [folder for folder in folders if not folder.is_dir()]:
        raise InputError(f"{missing[0]}: there is no such folder; to do without it, give --leave-out {missing[0].name}")
    takes = [t for f in folders for t in (mocap_takes(f, seed) if f.name == "library" else real_takes(f))]
    return takes + [
        t for person in range(max(round(_PEOPLE * min(effort, 1)), 2)) for t in simulated_takes(person, seed)
    ]


def build_critic(
    takes: Sequence[Take],
    seed: int = 0,
    effort: float = 1.0,
    progress: Progress = no_progress,
    checkpoints: Path | None = None,
) -> Arrays:
    from imuforge.train.critic.flaws import fit_critic
    from imuforge.train.critic.pairs import fit_pairs

    arrays = fit_critic(takes, round(_PIECES * effort), seed, progress, checkpoints)
    rows = round(_TABLE_ROWS * min(max(effort, 0.1), 1))
    return arrays | fit_pairs(takes, round(_PAIRS * effort), seed) | calibration_tables(takes, rows, seed)


def calibration_tables(takes: Sequence[Take], rows: int, seed: int) -> Arrays:
    """For each placement, the measures of lively pieces at each length: (measures, pieces). No sample is kept."""
    rng, names = np.random.default_rng(seed), calibrated_measures()
    tables: Arrays = {"measures": np.array(names)}
    for place in PLACES:
        near = [take for take in takes if take.placement in (place, _KIN.get(place))]
        is_gait = np.array([move_of(take) in (*GAITS, STAIRS) for take in near])
        chances = chances_of(near) * [1 if take.placement == place else 0.2 for take in near]
        drawn = [_lively(near, chances * kind, rows, rng) for kind in (is_gait, ~is_gait)]
        pieces, chosen = (np.concatenate(part) for part in zip(*drawn, strict=True))
        people = np.unique([f"{near[row].source} {near[row].person}" for row in chosen], return_inverse=True)[1]
        moves = [GAITS.index(move) if (move := move_of(near[row])) in GAITS else -1 for row in chosen]
        tables |= {f"{place}/folds": (people % _FOLDS).astype(np.int8), f"{place}/gaits": np.array(moves, np.int8)}
        tables[f"{place}/on_foot"] = is_gait[chosen].astype(np.int8)
        for profile in (PieceProfile(TABLE_HZ, duration_s) for duration_s in DURATIONS_S):
            measures = measure_pieces(pieces[:, None, :, : round(profile.duration_s * TABLE_HZ)], TABLE_HZ, profile)
            tables[f"{place}/{profile}"] = np.array([measures[name] for name in names], np.float16)
    return tables


def _lively(takes: Sequence[Take], chances: Floats, count: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """Pieces as other devices would give them at `TABLE_HZ`, and the take that each is from."""
    chosen = rng.choice(len(takes), 4 * count, p=chances / chances.sum())
    pieces = crops(takes, chosen, rng.random(len(chosen)))
    rows = np.flatnonzero(rms(band(pieces[:, :3], 0.3, 5)) > MOVING_MPS2)[:count]
    return other_phones(pieces[rows], TABLE_HZ, rng), chosen[rows]
