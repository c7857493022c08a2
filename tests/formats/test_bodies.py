import json

import numpy as np
import pytest

from imuforge import sim, synth
from imuforge.core.arrays import norms
from imuforge.formats import kind_of
from tests.formats import body_samples as made
from tests.formats.body_samples import PLACES_M, POSITIONS, ROTATIONS, TIME_S, Z_UP
from tests.formats.samples import saved
from tests.sim.mocap.test_bvh import bvh_text

PLACEMENTS = "waist,left_shank,right_thigh,left_wrist,head"


def sensed(path, **options):
    clip = sim.mocap_clip(path, frame_rate_hz=20, **options)
    return synth.from_clip(clip, PLACEMENTS, rate_hz=20, sensor="ideal", realism=0).sensors


@pytest.fixture(scope="module")
def true(tmp_path_factory):
    return sensed(saved(tmp_path_factory.mktemp("true") / "a.npz", made.amass()))


def test_amass_puts_the_joints_where_its_rotations_say(true):
    for placement, joint, reach_m in (("waist", 0, 0.2), ("left_wrist", 20, 0.08), ("head", 15, 0.2)):
        assert norms(true[placement].truth.pos_m - Z_UP.apply(PLACES_M[:, joint])).max() < reach_m
    assert true["waist"].recording.time_s == pytest.approx(TIME_S)


@pytest.mark.parametrize("name", ROTATIONS | POSITIONS)
def test_each_format_gives_the_same_signals(name, true, tmp_path):
    found = sensed(saved(tmp_path / name, (ROTATIONS | POSITIONS)[name]()))
    most_mps2, most_radps = (0.01, 0.001) if name in ROTATIONS else (0.6, 0.2)
    for placement, expected in true.items():
        mine, theirs = found[placement].recording, expected.recording
        assert np.sqrt(np.mean((mine.acc_mps2 - theirs.acc_mps2) ** 2)) < most_mps2, placement
        assert np.sqrt(np.mean((mine.gyr_radps - theirs.gyr_radps) ** 2)) < most_radps, placement


def test_rates_and_choices_are_noted(tmp_path):
    assert sim.mocap_clip(saved(tmp_path / "a.npy", made.npy(PLACES_M))).duration_s == pytest.approx(59 / 20)
    assert sim.mocap_clip(saved(tmp_path / "b.npy", made.kit())).duration_s == pytest.approx(59 / 12.5)
    path = saved(tmp_path / "a.glb", made.gltf())
    assert any("Nod, Walk, Walk is used" in note.text for note in sim.mocap_clip(path).notes)
    assert sim.mocap_clip(path, animation="Nod").duration_s == pytest.approx(1)


def test_windows_of_the_same_shape_are_not_a_body(tmp_path):
    noise = np.random.default_rng(0).normal(size=PLACES_M.shape)
    assert kind_of(saved(tmp_path / "a.npy", made.npy(noise))) == "windows"
    assert kind_of(saved(tmp_path / "b.npy", made.npy(PLACES_M))) == "mocap"
    assert kind_of(saved(tmp_path / "c.npz", made.amass())) == "mocap"


def outside_buffer():
    document = json.loads(made.gltf(packed=False))
    document["buffers"][0]["uri"] = "../secret.bin"
    return json.dumps(document)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.npy", lambda: made.npy(np.array({"motion": PLACES_M})), "numpy.save"),
        ("a.npy", lambda: made.npy(PLACES_M[:, :17]), "(frames, 22, 3)"),
        ("a.npy", lambda: made.npy(np.random.default_rng(0).normal(size=(60, 263))), "not normalised"),
        ("a.npz", lambda: made.npz(betas=np.zeros(16)), "no poses"),
        ("a.npz", lambda: made.npz(poses=np.full((9, 72), np.nan)), "missing"),
        ("a.glb", lambda: made.gltf()[:3000], "damaged"),
        ("a.gltf", lambda: '{"nodes": []}', "no animation"),
        ("a.gltf", outside_buffer, "not in its folder"),
        ("a.c3d", lambda: made.plug_in_gait(without=["LKNE"]), "no marker"),
    ],
)
def test_what_is_no_body_gets_one_line(name, content, message, cli, tmp_path):
    done = cli("synth", "mocap", saved(tmp_path / name, content()), "-o", tmp_path / "out.csv")
    assert (done.code, done.err.count("\n")) == (2, 1)
    assert message in done.err


def test_a_skeleton_in_no_named_unit_is_scaled_to_a_usual_height(tmp_path):
    clip = sim.mocap_clip(saved(tmp_path / "a.bvh", bvh_text(unit_m=0.0388)))
    assert clip.height_m == pytest.approx(1.7)
    assert any("no usual unit" in note.text for note in clip.notes)


def test_a_head_is_found_at_the_top_of_the_spine_whatever_its_name(tmp_path):
    named, unnamed = (
        synth.from_clip(sim.mocap_clip(saved(tmp_path / "a.bvh", text)), "head", sensor="ideal").sensors["head"]
        for text in (bvh_text(), bvh_text().replace("Head", "Neck1"))
    )
    np.testing.assert_allclose(unnamed.recording.acc_mps2, named.recording.acc_mps2)
