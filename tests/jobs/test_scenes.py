from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import sim, synth, viewer
from imuforge.core.scene_assembly import gap_rows
from imuforge.jobs.scenes import load_scene
from tests.scenes import figure, recording_for, spiral, turned


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    track = spiral()
    later = replace(track, time_s=track.time_s + 500)
    for name, data in {"a": turned(track), "b": track, "walk.truth": track, "later": later}.items():
        imuforge.write(data, f"{name}.csv")


def roles(scene):
    return [body.role for body in scene.bodies]


def test_a_gap_and_options_that_do_nothing_get_a_warning():
    track, notes = spiral(), []
    imuforge.write(track[(track.time_s < 1.001) | (track.time_s > 2.999)], "gap.csv")
    load_scene("gap.csv", method="gdsr", on_note=notes.append)
    gap, unused = (note.text for note in notes if note.kind == "warning")
    assert ("1 gap(s) of up to 2 s" in gap, "--method do nothing" in unused) == (True, True)


def test_the_second_of_two_tracks_on_one_clock_is_the_truth_and_a_note_says_so():
    notes = []
    scene = load_scene(["a.csv", "b.csv"], on_note=notes.append)
    assert roles(scene) == ["estimate", "truth"]
    np.testing.assert_allclose(scene.pos_m[:, 0], spiral().pos_m, atol=1e-4)
    assert "b.csv is the truth" in notes[0].text


@pytest.mark.parametrize(
    ("sources", "options", "truths"),
    [
        (["a.csv", "b.csv"], {"align": False}, 0),
        (["a.csv", "later.csv"], {}, 0),
        (["a.csv", "b.csv", "b.csv"], {}, 0),
        (["a.csv", "b.csv", "walk.truth.csv"], {}, 1),
        (["a.csv", "b.csv"], {"truth": "later.csv"}, 1),
    ],
)
def test_what_is_taken_for_the_truth(sources, options, truths):
    assert roles(load_scene(sources, **options)).count("truth") == truths


def test_signals_come_from_another_file_and_scenes_mix_with_tracks():
    imuforge.write(recording_for(spiral()), "imu.csv")
    viewer.save(figure(), "body.npz")
    scene = load_scene(["body.npz", "a.csv"], signals="imu.csv")
    assert len(scene.bodies) == 8
    assert scene.signals["acc_z_mps2"].mean() == pytest.approx(9.8, abs=0.3)


def test_a_recording_is_reconstructed_and_fitted_to_the_body_that_made_it():
    made = synth.from_clip(sim.gait_clip("walk", duration_s=10), "pocket", rate_hz=50)
    imuforge.write(made.sensors["pocket"].recording, "imu.csv")
    viewer.save(made.scene(), "body.npz")
    notes = []
    scene = load_scene(["imu.csv", "body.npz"], placement="pocket", on_note=notes.append)
    assert np.linalg.norm(scene.pos_m[:, 0] - made.sensors["pocket"].truth.pos_m, axis=1).mean() < 1
    assert any("reconstructed as pocket" in note.text for note in notes)
    assert "gyr_x_radps" in scene.signals


def test_windows_are_picked_by_number_and_told_apart_by_colour():
    recording = synth.from_gait("walk", duration_s=8, rate_hz=50).recording
    samples = np.hstack([recording.acc_mps2, recording.gyr_radps])[:384].reshape(3, 128, 6)
    imuforge.write(imuforge.Windows(samples, ["walk"] * 3, 50), "har.npz")
    scene = load_scene("har.npz", windows=[2, 0])
    np.testing.assert_allclose(scene.signals["acc_x_mps2"], samples[2, :, 0], atol=1e-5)
    assert len({body.color_rgb for body in scene.bodies}) == 2
    with pytest.raises(imuforge.InputError, match=r"har\.npz"):
        load_scene("har.npz", windows=[3])


def test_a_mujoco_model_is_simulated(tmp_path):
    ball = '<body name="ball" pos="0 0 1"><freejoint/><geom size="0.1"/></body>'
    (tmp_path / "drop.xml").write_text(
        f'<mujoco><worldbody><geom type="plane" size="1 1 1"/>{ball}</worldbody></mujoco>'
    )
    scene = load_scene("drop.xml")
    assert scene.pos_m[[0, -1], -1, 2] == pytest.approx([1, 0.1], abs=0.02)


def test_a_taller_walker_goes_further():
    imuforge.write(synth.from_gait("walk", duration_s=10, rate_hz=50).recording, "walk.csv")
    short, tall = (np.linalg.norm(load_scene("walk.csv", height_m=height_m).pos_m[-1, 0]) for height_m in (1.4, 2.0))
    assert tall > 1.05 * short


@pytest.mark.parametrize("names", [("08_07", "09_06"), ("07_04", "07_12")])
def test_clips_with_floors_at_different_heights_both_touch_the_ground(real_data, names):
    scene = load_scene([real_data / "mocap" / "cmu" / f"{name}.bvh.gz" for name in names])
    for name in names:
        links = [row for row, body in enumerate(scene.bodies) if body.name.startswith(name) and body.shapes]
        assert scene.pos_m[:, links, 2].min() - scene.ground_m == pytest.approx(0.02, abs=0.06)


def test_a_foot_and_a_waist_are_each_at_their_own_height():
    for place in ("waist", "foot"):
        imuforge.write(synth.from_gait("walk", placement=place, duration_s=10).recording, f"{place}.csv")
    scene = load_scene(["waist.csv", "foot.csv"])
    assert np.median(scene.pos_m[..., 2], axis=0) - scene.ground_m == pytest.approx([1.0, 0.12], abs=0.15)


def test_files_of_one_name_are_told_apart_by_their_folders(tmp_path):
    for name in ("ann", "bo"):
        (tmp_path / name).mkdir()
        imuforge.write(spiral(), f"{name}/track.csv")
    scene = load_scene(["ann/track.csv", "bo/track.csv"], align=False)
    assert [body.name for body in scene.bodies] == ["ann/track", "bo/track"]


@pytest.fixture
def soon_long(monkeypatch):
    for name, value in {"_LONG_S": 20, "_LONGEST_PERSON_S": 40, "_MARGIN_S": 3}.items():
        monkeypatch.setattr(f"imuforge.jobs.scenes.{name}", value)
    monkeypatch.setattr("imuforge.core.scene_excerpts.MAX_DRAWN_ROWS", 1000)


def test_a_long_track_is_thinned_to_be_drawn_but_a_stretch_of_it_and_an_export_are_not(soon_long):
    track = spiral(duration_s=100)
    imuforge.write(track[(track.time_s < 70.03) | (track.time_s > 80.01)], "long.csv")
    imuforge.write(replace(track, time_s=track.time_s - 0.3), "truth.csv")
    thinned = load_scene("long.csv", drawn_s=(0, np.inf))
    assert (len(thinned) < 1010, len(load_scene("long.csv"))) == (True, 4502)
    assert thinned.time_s[gap_rows(thinned, thinned.bodies[0])].tolist() == [[70.02, 80.02]]
    stretch = load_scene(["long.csv", "truth.csv"], drawn_s=(50, 5))
    assert (len(stretch), *stretch.time_s[[0, -1]]) == pytest.approx((251, 49.7, 54.7))


def test_a_long_recording_is_a_sensor_and_a_stretch_of_it_a_person(soon_long):
    imuforge.write(recording := synth.from_gait("walk", placement="waist", duration_s=60).recording, "long.csv")
    whole = load_scene("long.csv", person=None, placement="waist", drawn_s=(0, np.inf))
    assert (len(whole.bodies), len(whole) < 1010, len(whole.recording)) == (1, True, len(recording))
    part = load_scene("long.csv", person=None, placement="waist", drawn_s=(30, 10))
    assert (len(part.bodies) > 10, *part.time_s[[0, -1]]) == pytest.approx((True, 30, 40), abs=0.02)
    assert part.recording.duration_s < 17
    with pytest.raises(imuforge.InputError, match="--duration"):
        load_scene("long.csv", person=True, drawn_s=(0, np.inf))
