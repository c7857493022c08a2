import numpy as np
import pytest

from imuforge import Recording, synth
from imuforge.body.humanoid import Humanoid
from imuforge.body.placements import PLACEMENTS, Placement
from imuforge.core.frames import compose, from_rotvec, inverse, rotate, to_rotvec
from imuforge.validate.scenes import window_scene
from imuforge.validate.window_path import window_trajectory


def walked(placement):
    made = synth.from_gait("walk", placement=placement, duration_s=4, rate_hz=50, seed=1, realism=0)
    return made.recording[36:164]


def poses(scene, name):
    body = [body.name for body in scene.bodies].index(name)
    return scene.pos_m[:, body], scene.quat_wxyz[:, body]


def turned_rad(quat_wxyz):
    return np.linalg.norm(to_rotvec(compose(inverse(quat_wxyz[0]), quat_wxyz)), axis=1)


@pytest.mark.parametrize("name", [*PLACEMENTS, "left_wrist"])
def test_the_limb_follows_the_signals_on_a_whole_figure(name):
    place, recording = Placement.named(name), walked(name)
    scene, track = window_scene(recording, place), window_trajectory(recording)
    *parts, sensor = scene.bodies
    assert sum(len(part.shapes) for part in parts) == sum(len(bone.geoms) for bone in Humanoid().bones())
    assert [part.name for part in parts if not part.inferred] == [place.limb]
    assert all(min(part.color_rgb) > 0.7 for part in parts if part.inferred)
    assert turned_rad(poses(scene, place.limb)[1]) == pytest.approx(turned_rad(track.quat_wxyz), abs=1e-4)
    shown_m = poses(scene, sensor.name)[0]
    travel_m = [np.linalg.norm(path_m - path_m[0], axis=1) for path_m in (shown_m, track.pos_m)]
    assert travel_m[0] == pytest.approx(travel_m[1], abs=1e-6)
    assert name == "waist" or turned_rad(poses(scene, "pelvis")[1]).max() == 0
    for part in parts[1:]:  # no joint comes apart
        (at_m, _), (parent_m, parent_wxyz) = poses(scene, part.name), poses(scene, part.parent)
        assert np.ptp(rotate(inverse(parent_wxyz), at_m - parent_m), axis=0).max() < 1e-6


def test_the_limb_moves_alike_however_the_sensor_lies_on_it():
    recording, place, turn = walked("pocket"), Placement.named("pocket"), from_rotvec(np.array([2.0, -1.0, 0.5]))
    askew = Recording(recording.time_s, rotate(turn, recording.acc_mps2), rotate(turn, recording.gyr_radps))
    assert window_scene(askew, place).pos_m == pytest.approx(window_scene(recording, place).pos_m, abs=1e-3)


@pytest.mark.parametrize("name", ["pocket", "shank", "foot"])
def test_the_figure_faces_the_way_that_the_leg_walked(name):
    place, recording = Placement.named(name), walked(name)
    limb = poses(window_scene(recording, place, steady=True), place.limb)[1]
    shown = to_rotvec(compose(inverse(limb[:-1]), limb[1:]))[:, 1]
    about_left = rotate(np.array(place.spot.quat_wxyz), recording.gyr_radps)[1:, 1]
    assert np.corrcoef(shown, about_left)[0, 1] > 0.9
