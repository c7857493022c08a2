import functools

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imuforge import InputError, Trajectory, evaluate, write
from imuforge.recon.shape import frechet, fsse, ler

TIME = np.arange(2000) / 100
PATH = np.column_stack([3 * np.cos(TIME / 2), np.sin(TIME), 0.2 * np.sin(1.7 * TIME)])
TRUTH = Trajectory(TIME, PATH)


def test_heading_and_origin_are_forgiven():
    figures = evaluate(Trajectory(TIME, Rotation.from_euler("z", 2.0).apply(PATH) + 7), TRUTH)
    assert figures.position_rmse_m < 1e-9
    assert figures.window_fsse < 1e-6
    assert figures.ler == pytest.approx(1)


def test_scale_tilt_and_mirroring_are_not():
    larger = evaluate(Trajectory(TIME, 1.1 * PATH), TRUTH)
    assert (larger.distance_error_pct, larger.ler) == pytest.approx((10, 1.1))
    assert larger.position_rmse_m == pytest.approx(0.1 * np.sqrt(PATH.var(axis=0).sum()))
    assert larger.relative_error_pct == pytest.approx(100 * larger.position_rmse_m / larger.distance_m)
    assert evaluate(Trajectory(TIME, Rotation.from_euler("y", 0.1).apply(PATH)), TRUTH).height_rmse_m > 0.15
    assert evaluate(Trajectory(TIME, PATH * [1, -1, 1]), TRUTH).position_rmse_m > 1


def test_only_the_time_that_both_cover_counts():
    with_gap = TRUTH[(TIME < 5) | ((TIME > 8) & (TIME < 15))]
    assert evaluate(with_gap, TRUTH).position_rmse_m < 1e-9
    with pytest.raises(InputError, match="do not overlap"):
        evaluate(Trajectory(TIME + 100, PATH), TRUTH)


def test_a_truth_that_never_moves_gives_no_ratios():
    figures = evaluate(TRUTH, Trajectory(TIME, 0 * PATH))
    assert figures.position_rmse_m > 1
    assert (figures.fsse, figures.ler, figures.distance_error_pct, figures.window_rmse_m) == (None,) * 4


def test_frechet_matches_its_recursive_definition():
    first, second = np.random.default_rng(0).normal(size=(2, 6, 9, 3))
    second = second[:, :5]

    @functools.cache
    def leash(k, i, j):
        before = [leash(k, a, b) for a, b in ((i - 1, j), (i, j - 1), (i - 1, j - 1)) if min(a, b) >= 0]
        return max(np.linalg.norm(first[k, i] - second[k, j]), min(before, default=0))

    np.testing.assert_allclose(frechet(first, second), [leash(k, 8, 4) for k in range(6)])


def test_fsse_sees_shape_alone():
    assert fsse(3 * Rotation.random(rng=0).apply(PATH) + 1, PATH).total < 1e-6
    other = fsse(PATH[:700], PATH)
    assert 0.1 < other.qfe <= 1
    assert 0.05 < other.gae <= 1
    assert ler(PATH, 2 * PATH) == ler(2 * PATH, PATH) == pytest.approx(2)


@pytest.mark.parametrize("offset_s", [1.5, -0.13, 4.0])
def test_offset_clocks_are_noticed_and_fitted(offset_s):
    early = Trajectory(TIME - offset_s, Rotation.from_euler("z", 1.0).apply(PATH))
    (note,) = evaluate(early, TRUTH).notes
    assert float(note.text.split("--time-offset ")[1].split(",")[0]) == pytest.approx(offset_s, abs=0.002)
    for given in (offset_s, "auto"):
        figures = evaluate(early, TRUTH, time_offset_s=given)
        assert (figures.position_rmse_m, figures.time_offset_s) == pytest.approx((0, offset_s), abs=0.002)
        assert not figures.notes


def test_a_tilted_frame_is_noticed_and_fitted_even_on_another_clock():
    turned = Rotation.from_euler("xz", [25, 70], degrees=True).apply(PATH)
    (note,) = evaluate(Trajectory(TIME, turned), TRUTH).notes
    assert "tilted by 25°" in note.text
    assert "--align rotation" in note.text
    assert len(evaluate(Trajectory(TIME + 1, turned), TRUTH).notes) == 2
    figures = evaluate(Trajectory(TIME + 1.7e9, turned), TRUTH, align="rotation", time_offset_s="auto")
    assert (figures.position_rmse_m, figures.tilt_deg) == pytest.approx((0, 25), abs=0.01)
    assert not figures.notes


def test_drift_is_taken_for_neither():
    drift = np.cumsum(np.random.default_rng(0).normal(0, 0.01, PATH.shape), axis=0)
    assert not evaluate(Trajectory(TIME, PATH + drift + np.outer(TIME, [0, 0, 0.05])), TRUTH).notes
    assert not evaluate(TRUTH, TRUTH).notes
    assert not evaluate(TRUTH[:3], TRUTH).notes


def test_the_command_warns_and_takes_the_options(cli, tmp_path):
    files = tmp_path / "track.csv", tmp_path / "truth.csv"
    write(Trajectory(TIME + 1, PATH), files[0])
    write(TRUTH, files[1])
    assert "warning: the clocks seem offset" in cli("evaluate", *files).err
    assert cli("evaluate", *files, "--time-offset", "-1", "--align", "rotation").err == ""
    assert cli("evaluate", *files, "--time-offset", "soon").code == 2
