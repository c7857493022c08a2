import numpy as np
import pytest

from imuforge import Recipe
from imuforge.body.activities import ACTIVITIES
from imuforge.sim.traits import Population


def test_every_activity_gives_its_own_windows_and_no_other():
    made = Recipe(activities="all", duration_s=5.2, placements="waist").windows_of(0)
    assert made.labels.tolist() == np.repeat(list(ACTIVITIES), 2).tolist()


@pytest.mark.parametrize("window", [50, 128, 500])
def test_a_fall_s_window_holds_the_impact_at_a_random_place(window):
    made = Recipe(activities="fall", placements="waist", window=window, duration_s=window / 5).windows_of(0)
    force = np.linalg.norm(made.windows[..., :3], axis=2)
    places = force.argmax(axis=1) / window
    assert len(made) == 10 and force.max(axis=1).min() > 15
    assert np.median(np.abs(places - 0.5)) < 0.25 and np.ptp(places) > 0.25


def test_a_window_of_sitting_down_holds_the_thigh_s_swing():
    acc = Recipe(activities="sit_down", placements="thigh", duration_s=11, takes=4).windows_of(0).windows[..., :3]
    first, last = (
        part / np.linalg.norm(part, axis=1, keepdims=True) for part in (acc[:, :5].sum(1), acc[:, -5:].sum(1))
    )
    assert np.degrees(np.arccos((first * last).sum(axis=1))).min() > 35
    assert len(np.unique(acc.reshape(-1, 3), axis=0)) > 0.99 * 4 * 128


def test_one_person_cycles_both_indoors_and_on_the_road():
    speed_mps = Recipe(activities="cycle", duration_s=26, takes=10).windows_of(0).truth["speed_mps"]
    assert speed_mps.min() == 0 and speed_mps.max() > 2


def test_a_speed_set_takes_every_activity():
    recipe = Recipe("speed", activities="cycle,jump,lie,fall,sit_down,stand_up,lie_down,get_up", duration_s=40)
    made = [recipe.windows_of(subject) for subject in range(3)]
    assert [len(one) for one in made] == [31] * 3
    assert max(one.truth["speed_mps"].max() for one in made) > 1


@pytest.mark.parametrize(
    ("placements", "wore_one", "has_slow_people"),
    [("left_pocket", "brisk", False), ("pocket,wrist", "brisk", True), ("pocket", "another study", True)],
)
def test_pockets_alone_are_worn_by_the_cohorts_that_wore_one(placements, wore_one, has_slow_people):
    cohorts = {"brisk": {"walk": {"speed_mps": [2, -9]}}, "slow": {"walk": {"speed_mps": [-5, -9]}}}
    people = Population({}, cohorts, {"pocket": {"walk": [wore_one]}})
    recipe = Recipe("har", 8, 3, activities="walk", placements=placements, population=people)
    speeds_mps = [recipe.windows_of(subject).truth["speed_mps"][0] for subject in range(8)]
    assert (min(speeds_mps) < 1.1) == has_slow_people
    assert max(speeds_mps) > 1.3
