"""`dataset har`: each person does each activity."""

from dataclasses import replace

from imuforge.core.windows import Windows
from imuforge.jobs.dataset.kinds import BYTES_A_SAMPLE, Maker, windows_in
from imuforge.jobs.dataset.recipe import Recipe, study_of
from imuforge.synth.body_sets import har_windows
from imuforge.synth.checked import notes_on, people_for


class Activities(Maker):
    def __init__(self, recipe: Recipe) -> None:
        assert recipe.activities and recipe.duration_s
        study, self._activities, self._takes = study_of(recipe), recipe.activities, recipe.takes
        self._study = replace(study, population=people_for(study.placements, study.population))
        self._count = windows_in(recipe.duration_s, self._study.rate_hz, recipe.window, recipe.hop)
        self.notes = notes_on(self._study.placements, self._activities, self._study.population)
        samples = self._count * recipe.window * len(self._activities)
        self.subject_bytes = samples * len(self._study.placements) * BYTES_A_SAMPLE

    def windows_of(self, subject: int, split: str) -> Windows:
        return har_windows(self._study, subject, self._activities, self._count, self._takes)
