from pathlib import Path

import numpy as np
import pytest

from imuforge import InputError, sim
from imuforge.sim.gait.gaits import Gait
from imuforge.sim.traits import Draw, Population, Trait, keyed

VERSION_1 = Path(__file__).parents[1] / "stored" / "version1" / "population.npz"
TRAITS = {"lift": Trait(keyed(1.0, jog=2.0), 0.1, ratio=True), "lean": Trait(0.0, 1.0)}


def test_a_new_trait_or_activity_leaves_a_person_as_they_were():
    grown = {"new": Trait(keyed(5.0, swim=1.0), 1.0), **TRAITS}
    before, after = (Draw(table, Population(), 7, "style") for table in (TRAITS, grown))
    after.of("swim")
    assert before.of("jog").items() < after.of("jog").items()
    steps = [Gait("walk"), Gait("jog")], np.array([0, 0, 1, 1, 0]), 3
    assert np.array_equal(before.by_step(*steps)["lift"], after.by_step(*steps)["lift"])


def test_people_spread_as_the_table_says_and_resemble_themselves_across_activities():
    people = [Draw(TRAITS, Population(), seed, "style") for seed in range(400)]
    walking, jogging = (np.log([person.of(name)["lift"] for person in people]) for name in ("walk", "jog"))
    leans = [person.of("walk")["lean"] for person in people]
    assert (walking.std(), jogging.mean()) == pytest.approx((0.1, np.log(2)), abs=0.015)
    assert np.corrcoef(walking, jogging)[0, 1] == pytest.approx(0.56, abs=0.1)
    assert abs(np.corrcoef(walking, leans)[0, 1]) < 0.15


def test_a_version_1_population_migrates(tmp_path):
    people = Population.read(VERSION_1)
    assert people.corrections["walk"]["speed_mps"] == [-2, 0]
    assert people.corrections["jog"]["pocket.shock"] == [1.5, 0.25]
    slow, usual = (sim.gait_clip(population=p).labels(np.arange(20.0))["speed_mps"] for p in (people, Population()))
    assert slow.mean() / usual.mean() == pytest.approx(np.exp(-2 * 0.11), abs=0.02)
    people.write(tmp_path / "people.safetensors")
    assert Population.read(tmp_path / "people.safetensors").corrections == people.corrections


def test_a_newer_population_file_is_refused(tmp_path):
    np.savez(tmp_path / "people.npz", version=2)
    with pytest.raises(InputError, match="version"):
        Population.read(tmp_path / "people.npz")


def test_each_person_belongs_to_one_cohort_in_every_table(tmp_path):
    cohorts = {name: {"walk": {"lean": [shift, -9]}} for name, shift in (("back", -3), ("forward", 3))}
    Population({}, cohorts, {"waist": {"walk": ["back"]}}).write(tmp_path / "people.safetensors")
    people = Population.read(tmp_path / "people.safetensors")
    leans = np.round([[Draw(TRAITS, people, seed, own).of("walk")["lean"] for own in "ab"] for seed in range(60)])
    assert set(leans.ravel()) == {-3, 3} and (leans[:, 0] == leans[:, 1]).all() and abs(leans.mean()) < 1
    assert people.checked == {"waist": {"walk": ["back"]}}
