from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imuforge import InputError, formats, sim, synth
from imuforge.sim.traits import Population, shipped_population
from imuforge.train.gait.crowds import sensed
from imuforge.train.gait.features import features
from imuforge.train.gait.fit import fit_gait
from imuforge.train.gait.levels import Lesson, Levels
from imuforge.train.gait.strides import Strides
from imuforge.train.gait.studies import Take, read_takes, samples_of, split


def walk(seed, speed_mps=None, placement="pocket", duration_s=18):
    how = {"duration_s": duration_s, "rate_hz": 50, "seed": seed, "speed_mps": speed_mps, "population": Population()}
    return synth.from_gait(placement=placement, **how).recording


def test_statistics_do_not_depend_on_how_the_sensor_sits():
    (sample,) = samples_of([Take("own", "pocket", "walk", "a", walk(0))])
    pieces, turn = sample.pieces, Rotation.random(rng=1).as_matrix()
    turned = np.dstack([pieces[..., :3] @ turn, pieces[..., 3:] @ turn])
    assert features(turned, 50) == pytest.approx(features(pieces, 50), abs=1e-6)
    template = Strides.of(pieces, 50).mean_stride()
    assert Strides.of(turned, 50).shapes(template) == pytest.approx(Strides.of(pieces, 50).shapes(template), abs=1e-6)


def test_the_crowd_reads_what_mujoco_reads():
    clip, kinds = sim.gait_clip("walk", duration_s=3, seed=2), ["wrist", "waist"]
    made = synth.from_clip(clip, kinds, sensor="ideal", seed=2)
    for kind, quick in zip(kinds, sensed(clip, kinds, 1.0, 2, shipped_population()), strict=True):
        exact = np.hstack([made.sensors[kind].recording.acc_mps2, made.sensors[kind].recording.gyr_radps])
        assert np.abs(quick[: len(exact)] - exact).mean() < 0.03 * np.abs(exact).mean()


def test_each_study_becomes_a_cohort_at_its_own_pace(tmp_path):
    takes = [
        Take(study, placement, "walk", str(seed), walk(seed, speed_mps, placement))
        for study, placement, speed_mps in (("slow", "waist", 0.8), ("brisk", "thigh", 1.7))
        for seed in range(10)
    ]
    start = Population({"jog": {"speed_mps": [1.0, 0.0]}})
    fit_gait(takes, start=start, rounds=1, people=30).write(tmp_path / "people.safetensors")
    fitted = Population.read(tmp_path / "people.safetensors")
    assert fitted.cohorts["slow"]["walk"]["speed_mps"][0] < -1 < 0.5 < fitted.cohorts["brisk"]["walk"]["speed_mps"][0]
    assert fitted.cohorts["slow"]["jog"] == fitted.corrections["jog"] == {"speed_mps": [1, 0]}
    assert fitted.checked == {"waist": {"walk": ["slow"]}, "thigh": {"walk": ["brisk"]}}


def test_what_one_study_shows_spreads_to_the_others_by_half():
    levels = Levels([("a", "walk"), ("b", "walk")], np.array([[0.0], [1], [0], [1]]), np.array([1e3]))
    levels.learn([Lesson([("a", "walk")], np.array([0]), np.array([[100.0]]), np.array([200.0]))], caution=0, share=1)
    assert [levels["a", "walk"][0], levels["b", "walk"][0]] == pytest.approx([2, 1], abs=0.01)


def test_a_study_is_read_by_its_index_and_split_by_subject(tmp_path):
    rows = ["file,subject,activity,placement"]
    for seed in range(4):
        formats.write(replace(walk(seed, duration_s=3), labels=None), tmp_path / f"{seed}.csv")
        rows.append(f"{seed}.csv,p{8 + seed},{'Running' if seed else 'walk_treadmill'},left watch")
    (tmp_path / "index.csv").write_text("\n".join(rows))
    takes = read_takes(tmp_path)
    found = {(take.study.removeprefix(tmp_path.name), take.placement, take.activity) for take in takes}
    assert found == {("", "wrist", "jog"), ("_treadmill", "wrist", "walk")}
    assert [take.subject for take in split(takes, 3)[1]] == ["p11"]


def test_pauses_are_left_out_and_clipping_is_noticed():
    paused = synth.from_gait("walk:20,stand:12,walk:20", placement="shank", rate_hz=50).recording
    (sample,) = samples_of([Take("own", "shank", "walk", "a", replace(paused, gyr_radps=paused.gyr_radps.clip(-2, 2)))])
    assert 12 < len(sample.pieces) < 20 and sample.pieces[..., :3].std(axis=1).max(axis=1).min() > 1
    assert sample.ranges[1] == 2


def test_too_little_data_and_a_missing_gyroscope_are_refused():
    short = Take("own", "pocket", "walk", "a", walk(0, duration_s=3))
    with pytest.raises(InputError, match="too little"):
        fit_gait([short])
    with pytest.raises(InputError, match="gyroscope"):
        fit_gait([replace(short, recording=replace(short.recording, gyr_radps=None))])
