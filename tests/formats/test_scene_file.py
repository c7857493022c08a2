from dataclasses import asdict

import numpy as np
import pytest

from imuforge import InputError, Trajectory
from imuforge.core.files import load_npz, save_npz
from imuforge.core.scene_assembly import scene_of
from imuforge.formats.scene_file import read_scene, write_scene
from tests.scenes import HOSTILE, figure


@pytest.mark.parametrize("scene", [figure(HOSTILE), scene_of(Trajectory([0, 1], np.eye(3)[:2]))])
def test_a_scene_reads_back_as_written(scene, tmp_path):
    write_scene(scene, tmp_path / "scene.npz")
    np.testing.assert_equal(asdict(read_scene(tmp_path / "scene.npz")), asdict(scene))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 99}, "newer"),
        ({"stage": "{"}, "not a scene file"),
        ({"stage": "[1]"}, "not a scene file"),
        ({"stage": '{"bodies": [3]}'}, "not a scene file"),
        ({"pos_m": np.zeros((2, 3))}, "shape"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_by_name(change, cause, tmp_path):
    path = tmp_path / "scene.npz"
    write_scene(figure(), path)
    save_npz(path, load_npz(path) | change)
    with pytest.raises(InputError, match=rf"scene\.npz.*{cause}"):
        read_scene(path)


def test_activities_are_stored(tmp_path):
    track = Trajectory([0, 1], np.eye(3)[:2], activity=["sit", "stand_up"], name="a")
    write_scene(scene_of(track), tmp_path / "a.npz")
    assert read_scene(tmp_path / "a.npz").activities["a"].tolist() == ["sit", "stand_up"]
