import numpy as np
import pytest

from imuforge import Body, InputError, Scene, Stage, scene_of, write
from imuforge.formats.scene_file import read_scene


def leg():
    bodies = (Body("shank", role="body", parent="thigh"), Body("thigh", role="body"))
    return Scene([0, 1], bodies, np.zeros((2, 2, 3)), np.tile([1, 0, 0, 0], (2, 2, 1)), title="leg")


@pytest.mark.parametrize(("parents", "cause"), [("cb", "no body"), ("ba", "own ancestor"), ("aa", "own ancestor")])
def test_parents_must_form_a_tree(parents, cause):
    with pytest.raises(InputError, match=cause):
        Stage([Body(name, parent=parent) for name, parent in zip("ab", parents, strict=True)])


def test_parents_follow_renaming_and_are_stored(tmp_path):
    write(scene_of(leg(), leg()), tmp_path / "legs.npz")
    assert [body.parent for body in read_scene(tmp_path / "legs.npz").bodies] == [
        "leg / thigh",
        None,
        "leg (2) / thigh",
        None,
    ]
