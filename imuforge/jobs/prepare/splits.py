"""Training, validation and test sets that share no person."""

from collections.abc import Collection, Sequence

import numpy as np

from imuforge.core.errors import InputError
from imuforge.core.seeds import name_number
from imuforge.jobs.dataset.recipe import SPLITS


def checked_shares(split: str | Sequence[float]) -> tuple[float, ...]:
    try:
        shares = tuple(map(float, split.split(",") if isinstance(split, str) else split))
    except (TypeError, ValueError):
        shares = ()
    if len(shares) != len(SPLITS) or min(shares) < 0 or not 0 < sum(shares) < np.inf:
        raise InputError("--split takes three shares, for training, validation and testing, such as 0.8,0.1,0.1")
    return shares


def split_of_each(subjects: Collection[str], shares: Sequence[float], seed: int) -> dict[str, str]:
    """Each split with a share gets someone, as far as there are people: training first, and then testing."""
    wanted = len(subjects) * np.array(shares) / sum(shares)
    counts = np.zeros(len(SPLITS), dtype=int)
    counts[[k for k in (0, 2, 1) if shares[k]][: len(subjects)]] = 1
    while counts.sum() < len(subjects):
        counts[np.argmax(wanted - counts)] += 1
    shuffled = sorted(subjects, key=lambda subject: name_number(f"{seed} {subject}"))
    return dict(sorted(zip(shuffled, np.repeat(SPLITS, counts).tolist(), strict=True)))
