"""`dataset curves`: each window holds one whole curve."""

from functools import partial

from imuforge.core.errors import check_choice
from imuforge.core.windows import Windows
from imuforge.jobs.dataset.kinds import BYTES_A_SAMPLE, Maker, windows_in
from imuforge.jobs.dataset.recipe import Recipe
from imuforge.sim.curves.shapes import KINDS
from imuforge.synth.curve_set import curve_windows


class Curves(Maker):
    def __init__(self, recipe: Recipe) -> None:
        assert recipe.curves and recipe.duration_s and recipe.rate_hz
        kinds = [check_choice(kind, KINDS, "kind of curve") for kind in recipe.curves]
        count = windows_in(recipe.duration_s, recipe.rate_hz, recipe.window, None)
        self.subject_bytes = count * len(kinds) * recipe.window * BYTES_A_SAMPLE
        self._make = partial(
            curve_windows, kinds=kinds, duration_s=recipe.duration_s, rate_hz=recipe.rate_hz, window=recipe.window,
            sensor=recipe.sensor, seed=recipe.seed,
        )  # fmt: skip

    def windows_of(self, subject: int, split: str) -> Windows:
        return self._make(subject)
