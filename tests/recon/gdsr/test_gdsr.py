import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import InputError, Recording, sim, synth
from imuforge.core.notes import Note
from imuforge.nets.files import load_model, save_model
from imuforge.recon.free import smoother
from imuforge.recon.gdsr.networks import SHIPPED, load_networks
from imuforge.recon.gdsr.rough import FRONT_ENDS
from imuforge.sim.curves.shapes import SHAPES


def gdsr(recording, **options):
    return imuforge.reconstruct(recording, placement="free", method="gdsr", **options)


def smoothed(recording):
    return imuforge.reconstruct(recording, placement="free", method="smoother").trajectory


def made_at(rate_hz=200, length_m=1.0):
    chain = sim.random_chain(16, length_m=length_m, seed=11)
    return synth.from_curves(chain, rate_hz=rate_hz, mount=synth.Mount(angles_rad=(2, -1, 0.5)), seed=11)


def assert_same_segments(found, true, wrong_families=1):
    assert len(found) == len(true)
    for end in ("start_s", "end_s"):
        assert [getattr(s, end) for s in found] == pytest.approx([getattr(s, end) for s in true], abs=0.12)
    families = [[SHAPES[s.kind].family if s.kind in SHAPES else None for s in some] for some in (found, true)]
    assert sum(a != b for a, b in zip(*families, strict=True)) <= wrong_families


@pytest.mark.parametrize("front_end", FRONT_ENDS)
def test_every_front_end_leads_to_the_curves_and_the_track(front_end):
    made = made_at()
    result = gdsr(made.recording, front_end=front_end)
    assert_same_segments(result.segments, made.segments)
    score = imuforge.evaluate(result.trajectory, made.truth)
    assert score.position_rmse_m < 0.25
    assert score.ler < 1.03
    assert not result.warnings


@pytest.mark.parametrize(("rate_hz", "length_m"), [(25, 1.0), (2000, 1.0), (100, 0.25)])
def test_any_rate_and_size_will_do(rate_hz, length_m):
    made = made_at(rate_hz, length_m)
    assert_same_segments(gdsr(made.recording).segments, made.segments, wrong_families=2)


def test_a_stroke_gives_back_its_parameters():
    made = synth.from_curves(sim.Curve("arc", {"sweep_rad": 4.5, "aspect": 1.2, "skew": 0.1}), sensor="xsens-dot")
    (found,) = gdsr(made.recording).segments
    assert found.kind == "arc"
    assert found.parameters == pytest.approx(made.segments[0].parameters, abs=0.15)


@pytest.mark.parametrize("sensor", ["phone", "mpu9250"])
def test_kept_curves_take_drift_out_of_the_smoother(sensor):
    made = synth.from_curves(sim.random_chain(16, pauses=0, seed=3), sensor=sensor, seed=3)
    result = gdsr(made.recording)
    assert result.summary["kept_segments"] == sum(found.kept for found in result.segments) >= len(made.segments) - 1
    errors_m = [imuforge.evaluate(t, made.truth).position_rmse_m for t in (result.trajectory, smoothed(made.recording))]
    assert errors_m[0] < 0.6 * errors_m[1]


def test_strokes_that_only_resemble_curves_are_named_but_move_nothing():
    truth = synth.from_curves(sim.random_chain(12, pauses=0, rest_s=0, seed=5), sensor="ideal").truth
    wobble_m = 0.006 * np.sin(truth.time_s[:, None] * [7.0, 9.0, 11.0])
    recording = synth.from_trajectory(replace(truth, pos_m=truth.pos_m + wobble_m, vel_mps=None)).recording
    result = gdsr(recording)
    assert sum(found.kind in SHAPES for found in result.segments) >= 4
    assert not any(found.kept for found in result.segments)
    assert result.trajectory.pos_m == pytest.approx(smoothed(recording).pos_m, abs=1e-9)


def test_real_waving_is_no_worse_than_the_smoother(real_data):
    recording = imuforge.read(real_data / "tracks/free/broad_15.imu.csv.gz")
    recording = recording[recording.time_s < 100]
    truth = imuforge.read_trajectory(real_data / "tracks/free/broad_15.truth.csv.gz")
    ours, rough = (imuforge.evaluate(t, truth) for t in (gdsr(recording).trajectory, smoothed(recording)))
    assert ours.window_fsse <= rough.window_fsse
    assert ours.window_rmse_m <= rough.window_rmse_m


def test_joints_are_smooth_in_time():
    made = made_at()
    track = gdsr(made.recording).trajectory
    assert np.abs(np.gradient(track.pos_m, track.time_s, axis=0) - track.vel_mps).max() < 0.02
    jolts = [np.abs(np.diff(t.vel_mps, 2, axis=0)).max() for t in (track, made.truth)]
    assert jolts[0] < 3 * jolts[1]


def test_a_helix_is_left_unmatched_with_a_warning():
    time_s = np.arange(700) / 100
    angle = 6 * np.pi * (1 - np.cos(np.pi * np.clip((time_s - 1) / 5, 0, 1))) / 2
    helix = imuforge.Trajectory(time_s, 0.2 * np.column_stack([np.cos(angle), np.sin(angle), angle / 6]))
    result = gdsr(synth.from_trajectory(helix).recording)
    assert "unmatched" in result.trajectory.state
    assert "no curve of the library fits" in result.warnings[-1]


@pytest.mark.parametrize("front_end", ["smoother", "emd"])
@pytest.mark.parametrize(("count", "rate_hz"), [(400, 100), (5, 5), (25, 100)])
def test_a_sensor_at_rest_has_no_curves(count, rate_hz, front_end):
    still = Recording(np.arange(count) / rate_hz, np.tile([0, 0, 9.81], (count, 1)), np.zeros((count, 3)))
    result = gdsr(still, front_end=front_end)
    assert result.segments == ()
    assert set(result.trajectory.state) == {"rest"}
    assert np.abs(result.trajectory.pos_m).max() < 0.01


def test_the_smoothers_warnings_are_passed_on(monkeypatch):
    plain, doubt = smoother.estimate, Note("warning", "position is uncertain")
    monkeypatch.setattr(smoother, "estimate", lambda *given: replace(plain(*given), notes=(doubt,)))
    assert doubt.text in gdsr(made_at(50).recording).warnings


def test_a_wrong_front_end_or_model_is_refused(tmp_path):
    recording = made_at(50).recording
    with pytest.raises(InputError, match="choose from: smoother"):
        gdsr(recording, front_end="gdsr")
    (tmp_path / "notes.safetensors").write_text("hello", encoding="utf-8")
    with pytest.raises(InputError, match="imuforge train gdsr"):
        gdsr(recording, model=tmp_path / "notes.safetensors")


@pytest.mark.parametrize("lost", ["heads.2.first.1.bias", "cuts.14.weight", "families."])
def test_a_model_with_weights_missing_is_refused(tmp_path, lost):
    arrays, settings = load_model(SHIPPED, "gdsr")
    kept = {name: array for name, array in arrays.items() if not name.startswith(lost)}
    save_model(tmp_path / "part.safetensors", "gdsr", kept, settings)
    with pytest.raises(InputError, match=r"part\.safetensors: the weights do not fit"):
        load_networks(tmp_path / "part.safetensors")


def test_the_method_loads_no_torch():
    code = "import sys; import imuforge.recon.gdsr.method as m; m.shipped_networks(); print('torch' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_strokes_that_lead_away_are_not_dragged_back_to_the_start():
    made = synth.from_curves(sim.chain(6 * [sim.Curve("parabola", pause_s=-0.2)], rest_s=2))
    rough = imuforge.reconstruct(made.recording, placement="free", method="zvc")
    results = gdsr(made.recording, front_end="zvc"), rough
    ours_m, rough_m = (imuforge.evaluate(result.trajectory, made.truth).position_rmse_m for result in results)
    assert ours_m < rough_m


def test_the_command_lists_segments_and_writes_their_kinds(cli, tmp_path):
    imuforge.write(made_at(100).recording, tmp_path / "imu.csv")
    done = cli("reconstruct", tmp_path / "imu.csv", "-o", tmp_path / "track.csv", "--method", "gdsr", "--json")
    segments = json.loads(done.out)["segments"]
    assert all(segment["parameters"]["length_m"] > 0.3 for segment in segments)
    assert sum(segment["kept"] for segment in segments) >= len(segments) - 1
    assert set(imuforge.read_trajectory(tmp_path / "track.csv").state) == {"rest", *(s["kind"] for s in segments)}
