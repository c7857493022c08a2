import pytest

from imuforge import InputError, sim
from imuforge.body.activities import ACTIVITIES, activity_named, coarse_name, usual_name
from imuforge.body.placements import PLACEMENTS, Placement
from imuforge.body.skeleton import PARENTS


@pytest.mark.parametrize(
    ("label", "name"),
    [("WALKING_UPSTAIRS", "stairs_up"), ("dws", "stairs_down"), ("Laying", "lie"), ("Idle", "still"), ("7", None)],
)
def test_other_spellings_of_activities(label, name):
    assert usual_name(label) == name


def test_every_activity_is_known_by_its_own_name():
    assert [activity_named(name).name for name in ACTIVITIES] == list(ACTIVITIES)
    assert [coarse_name(name) for name in ("run", "sit", "walk")] == ["jog", "still", "walk"]
    with pytest.raises(InputError, match="choose from: stand"):
        activity_named("stairs")


@pytest.mark.parametrize(
    ("name", "kind", "side"),
    [
        ("Left Ankle", "shank", "left"),
        ("belt", "waist", ""),
        ("watch-left", "wrist", "left"),
        ("foot", "foot", "right"),
    ],
)
def test_other_spellings_of_placements(name, kind, side):
    assert Placement.named(name) == Placement(name, kind, side)


def test_the_humanoid_has_every_part_and_a_limb_for_every_placement():
    skeleton = sim.Humanoid().skeleton()
    assert {bone.name: bone.parent for bone in skeleton.bones} == PARENTS
    assert all(Placement.named(name).limb_in(skeleton) for name in PLACEMENTS)
    assert all(spot.moves_like in PLACEMENTS for spot in PLACEMENTS.values())
