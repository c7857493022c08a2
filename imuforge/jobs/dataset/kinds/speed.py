"""`dataset speed`: each person changes activity and pace every few seconds."""

from imuforge.core.errors import InputError
from imuforge.core.windows import Windows
from imuforge.jobs.dataset.kinds import BYTES_A_SAMPLE, Maker, windows_in
from imuforge.jobs.dataset.recipe import Recipe, study_of
from imuforge.synth.body_sets import speed_ranges_mps, speed_windows
from imuforge.synth.checked import notes_on


class Speeds(Maker):
    def __init__(self, recipe: Recipe) -> None:
        assert recipe.activities and recipe.duration_s and recipe.speeds_mps
        if len(recipe.speeds_mps) != 2 or recipe.speeds_mps[0] > recipe.speeds_mps[1]:
            raise InputError("speeds_mps takes the lowest and the highest speed, such as 0.4,5")
        self._study, self._ranges_mps = study_of(recipe), speed_ranges_mps(recipe.activities, recipe.speeds_mps)
        self._count = windows_in(recipe.duration_s, self._study.rate_hz, recipe.window, recipe.hop)
        self.notes = notes_on(self._study.placements, list(self._ranges_mps), self._study.population)
        self.subject_bytes = self._count * recipe.window * len(self._study.placements) * BYTES_A_SAMPLE

    def windows_of(self, subject: int, split: str) -> Windows:
        return speed_windows(self._study, subject, self._ranges_mps, self._count)
