import json
from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import synth
from imuforge.train.speed.bouts import Sampler, SpeedExample, bouts_of, split
from imuforge.train.speed.kept import kept
from imuforge.train.speed.model_labelled import model_labelled_bouts
from imuforge.train.speed.scores import kalman_noise, score
from imuforge.train.speed.training import Recipe, train
from imuforge.train.speed.variety import disturbed


@pytest.fixture(scope="module")
def made():
    return synth.from_gait("walk:15@0.8,walk:15@1.6,jog:15,walk:15@0.8,walk:15@1.6", placement="waist", seed=4)


@pytest.fixture
def folder(made, tmp_path):
    """One person whose steps are half as long again as anyone's."""
    imuforge.write(made.recording, tmp_path / "a.imu.csv")
    imuforge.write(replace(made.truth, pos_m=1.5 * made.truth.pos_m)[::10], tmp_path / "a.truth.csv")
    return tmp_path


def noise_bout(speed_mps, count, subject="a"):
    signal = np.random.default_rng(0).normal(size=(count + 127, 2)).astype(np.float32)
    return SpeedExample(signal, np.full(count, speed_mps), subject)


def test_balanced_draws_even_out_the_speeds():
    bouts, rng = [noise_bout(1.0, 4000), noise_bout(3.0, 1000)], np.random.default_rng(0)
    assert np.mean(Sampler(bouts).draw(2000, rng)[1] > 2) == pytest.approx(0.5, abs=0.04)
    assert np.mean(Sampler(bouts, balanced=False).draw(2000, rng)[1] > 2) == pytest.approx(0.2, abs=0.04)


def test_no_subject_is_on_both_sides_of_the_split():
    training, validation = split([noise_bout(1.0, 10, str(n % 6)) for n in range(18)], np.random.default_rng(0))
    assert len(validation) == 3
    assert not {bout.subject for bout in training} & {bout.subject for bout in validation}


def test_a_gap_in_the_reference_is_left_out(made):
    bouts = bouts_of(made.recording, made.truth[(made.truth.time_s < 10) | (made.truth.time_s > 20)], "a")
    assert [round(len(bout.signal) / 100) for bout in bouts] == [10, 55]
    assert np.median(bouts[0].speed_mps) == pytest.approx(0.8, abs=0.08)


def test_scores_and_filter_noise_follow_their_definitions():
    references = [np.full(100, 2.0), np.full(100, 2.0)]
    scores = score([references[0] + 0.2, references[1] - 0.2], references)
    assert (scores.mae_mps, scores.rmse_mps, scores.cep95_mps) == pytest.approx((0.2, 0.2, 0.2))
    assert (scores.distance_error_per_m, scores.distance_error_m, scores.distance_m) == pytest.approx((0.1, 0, 256))
    rng = np.random.default_rng(0)
    true_mps = np.cumsum(rng.normal(0, 0.064, 5000))
    noise = kalman_noise([true_mps + rng.normal(0, 0.3, 5000)], [true_mps])
    assert (noise.measurement_mps, noise.acceleration_mps2) == pytest.approx((0.3, 0.1), rel=0.05)


def test_the_filter_is_loosened_where_neighbouring_windows_share_their_error():
    rng = np.random.default_rng(0)
    true_mps = 3 + np.cumsum(rng.normal(0, 0.0064, 5000)) + 0.3 * np.sin(np.arange(5000) / 3)
    shared_mps = np.repeat(rng.normal(0, 0.3, 50), 100)
    assert kalman_noise([true_mps + shared_mps], [true_mps]).acceleration_mps2 > 2 * np.diff(true_mps).std() / 0.64


def test_disturbed_windows_keep_their_beat_and_gain_overtones():
    beat = 2 * np.sin(2 * np.pi * 3 * np.arange(128) / 128)
    windows = disturbed(np.tile([beat, np.full(128, 0.3)], (200, 1, 1)), np.random.default_rng(0))
    sizes = np.median(np.abs(np.fft.rfft(windows[:, 0])), axis=0) / 64
    assert sizes[3] == pytest.approx(2, rel=0.1)
    assert 0.2 < sizes[6] < 0.6
    assert windows[:, 1].min() >= 0


def test_bouts_are_made_again_only_when_their_settings_or_sources_change(tmp_path):
    source, speeds_mps = tmp_path / "study.csv", iter([1.0, 2.0, 3.0])
    source.write_text("a")

    def bout(settings):
        return kept(lambda: [noise_bout(next(speeds_mps), 10)], tmp_path / "work", settings, [source])[0]

    first, again = bout(0), bout(0)
    np.testing.assert_equal(vars(first), vars(again))
    assert bout(1).speed_mps[0] == 2
    source.write_text("ab")
    assert bout(1).speed_mps[0] == 3
    for file in (tmp_path / "work").iterdir():
        file.write_bytes(b"PK")
    with pytest.raises(imuforge.InputError, match="damaged"):
        bout(1)


def test_a_study_with_no_reference_has_its_walks_labelled(tmp_path):
    for activity in ("walk", "sit"):
        (tmp_path / "ann").mkdir(exist_ok=True)
        recording = synth.from_gait(activity, placement="waist", duration_s=15, seed=4).recording
        imuforge.write(recording, tmp_path / "ann" / f"{activity}.csv")
    truth = synth.from_gait("walk", placement="waist", duration_s=15, seed=4)
    [bout], [true] = model_labelled_bouts(tmp_path), bouts_of(truth.recording, truth.truth, "")
    assert np.median(bout.speed_mps) == pytest.approx(np.median(true.speed_mps), rel=0.2)
    imuforge.write(truth.recording[:500], tmp_path / "ann" / "walk.csv")
    with pytest.raises(imuforge.InputError, match="no walk, jog or run"):
        model_labelled_bouts(tmp_path)


@pytest.mark.parametrize("architecture", ["classic", "gp", "hybrid"])
def test_fine_tuning_on_a_users_recording_helps(cli, need, made, folder, architecture):
    if architecture == "hybrid":
        need.module("torch", "torch")
    model = folder / "mine.safetensors"
    done = cli("train", "speed", folder, "--fine-tune", architecture, "--steps", 30, "-o", model, "--json")
    figures = json.loads(done.out)
    assert figures["mae_mps"] < 0.7 * figures["mae_before_mps"]
    track = imuforge.reconstruct(made.recording, method=f"speed-{architecture}", model=model).trajectory
    assert imuforge.evaluate(track, imuforge.read_trajectory(folder / "a.truth.csv")).distance_error_pct < 20


@pytest.mark.parametrize("architecture", ["resnet", "crnn"])
def test_one_seed_gives_one_network(need, made, architecture):
    need.module("torch", "torch")
    bouts = bouts_of(made.recording, made.truth, "a")
    first, again, other = (train(bouts, Recipe(architecture, 0.06, 2, seed=seed)).model.arrays for seed in (1, 1, 2))
    np.testing.assert_equal(first, again)
    assert any((first[name] != other[name]).any() for name in first)


def test_it_trains_on_synthetic_people_and_on_a_data_set(cli, tmp_path):
    assert cli("dataset", "speed", "--subjects", 5, "-o", tmp_path / "set.npz").code == 0
    for data in (["--people", 5], [tmp_path / "set.npz"]):
        done = cli("train", "speed", *data, "--architecture", "gp", "-o", tmp_path / "gp.safetensors", "--json")
        assert json.loads(done.out)["mae_mps"] < 0.8


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--architecture", "transformer"], "choose from"),
        (["--width", "-1"], "width"),
        (["--steps", "0"], "at least 1"),
        (["--people", "0"], "at least 1"),
        (["--fine-tune", "gp", "--architecture", "crnn"], "stays so"),
        (["--fine-tune", "missing.safetensors"], "cannot read"),
        (["--study", "nowhere"], "nowhere"),
        (["a.truth.csv"], "--reference"),
        (["a.imu.csv", "--reference", "a.truth.csv", "--reference", "a.truth.csv"], "one for each"),
        (["short.csv", "--reference", "a.truth.csv", "--architecture", "gp"], "too little motion"),
        (["a.imu.csv", "-o", "a.truth.csv"], "also an input"),
    ],
)
def test_bad_requests_are_refused(cli, made, folder, monkeypatch, options, cause):
    monkeypatch.chdir(folder)
    imuforge.write(made.recording[:500], "short.csv")
    done = cli("train", "speed", "-o", "model.safetensors", *options)
    assert (done.code, (folder / "model.safetensors").exists()) == (2, False)
    assert cause in done.err
