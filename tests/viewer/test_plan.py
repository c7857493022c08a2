from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

from imuforge import InputError, Trajectory
from imuforge.body.activities import ACTIVITIES
from imuforge.core.sampling import interpolate
from imuforge.core.scene_assembly import TRACK_COLORS_RGB, TRUTH_RGB, scene_of
from imuforge.viewer import Style
from imuforge.viewer.colors import ACTIVITY_COLORS, SPARE_COLORS
from imuforge.viewer.lanes import side_by_side
from imuforge.viewer.native.lens import Lens
from imuforge.viewer.native.trails import trail_triangles
from imuforge.viewer.outline import outline_rows
from imuforge.viewer.plan import plan_of
from imuforge.viewer.themes import rgb
from imuforge.viewer.wording import brief_names, short_names
from tests.scenes import broken_line, figure, recording_for, spiral, turned


@pytest.mark.parametrize("camera", ["orbit", "top", "side"])
@pytest.mark.parametrize("size_m", [0.1, 3, 500])
@pytest.mark.parametrize("picture", [(900, 400), (300, 500)])
def test_a_stroke_and_a_long_walk_both_fill_the_picture(camera, size_m, picture):
    scene = scene_of(turned(spiral(size_m), shift_m=(4e5, 5e6, 0)))
    seen = Lens(plan_of(scene).layouts["overlay"].shots[camera], *picture).seen(scene.pos_m[:, 0])
    shares = seen[:, :2] / seen[:, 2:] / picture
    assert np.abs(shares).max() < 0.5
    assert np.ptp(shares, axis=0).max() > (0.25 if size_m < 1 else 0.6)


def test_side_by_side_keeps_each_body_whole_and_the_paths_apart():
    scene = scene_of(figure("a"), figure("b"), spiral())
    shifts_m = (side_by_side(scene).pos_m - scene.pos_m)[0]
    assert len(np.unique(shifts_m.round(9), axis=0)) == 3
    moved_m = side_by_side(scene).pos_m[..., :2]
    first, second = moved_m[:, :7].reshape(-1, 1, 2), moved_m[:, 7:].reshape(1, -1, 2)
    assert np.linalg.norm(first - second, axis=2).min() > 0.3


def test_the_outline_keeps_a_brief_excursion_that_even_thinning_would_miss():
    time_s = np.arange(100_000) / 100
    pos_m = np.column_stack([time_s, 5 * np.sin(time_s / 20), 0 * time_s])
    pos_m[54_321, 2] = 3
    rows = outline_rows(pos_m, 1000)
    assert len(rows) <= 1000
    assert np.abs(interpolate(time_s, time_s[rows], pos_m[rows]) - pos_m).max() < 0.05


@pytest.mark.parametrize("now_s", [0, 40, 50, 60, 100])
def test_no_trail_is_drawn_across_a_gap(now_s):
    plan = plan_of(scene_of(broken_line()))
    lens = Lens(plan.layouts["overlay"].shots["top"], 900, 400)
    parts = trail_triangles(plan, plan.colorings["track"], lens, 0, np.zeros(3), np.array([now_s / 10, 0, 1]), now_s)
    corners = np.vstack([part.points[part.faces] for part in parts])
    x_pixels = corners[..., 0] / corners[..., 2]
    assert (x_pixels.min() < -300, x_pixels.max() > 300) == (True, True)
    assert ((x_pixels.max(axis=1) < -50) | (x_pixels.min(axis=1) > 50)).all()
    assert "state" not in plan.colorings


def test_speed_colours_run_to_the_top_speed():
    time_s = np.linspace(0, 10, 500)
    coloring = plan_of(scene_of(Trajectory(time_s, np.outer(time_s**2 / 10, [1, 0, 0])))).colorings["speed"]
    assert coloring.labels == ("0", "2 m/s")
    assert (np.diff(coloring.levels[0]) >= 0).all()
    assert coloring.levels[0][[0, -1]].tolist() == [0, len(coloring.palette_rgb) - 1]


def test_states_beyond_the_palette_share_one_colour():
    track = spiral()
    coloring = plan_of(scene_of(replace(track, state=np.arange(len(track)).astype(str)))).colorings["state"]
    assert list(coloring.key) == [*map(str, range(8)), "other"]
    assert coloring.levels[0].max() == len(coloring.palette_rgb) - 1


def test_an_activity_has_one_colour_however_it_is_spelled_and_wherever_it_comes():
    keys = [
        plan_of(scene_of(replace(spiral(), activity=np.repeat(labels, 67)))).colorings["activity"].key
        for labels in (["walk", "sit", "lie"], ["juggle", "SITTING", "Walking"])
    ]
    np.testing.assert_array_equal([keys[0]["walk"], keys[0]["sit"]], [keys[1]["Walking"], keys[1]["SITTING"]])


def test_the_activities_colours_are_apart_from_each_other_and_from_the_tracks():
    assert set(ACTIVITIES) <= set(ACTIVITY_COLORS)
    own_rgb = np.array([rgb(code) for code in (*ACTIVITY_COLORS.values(), *SPARE_COLORS)])
    assert min(pdist(own_rgb).min(), cdist(own_rgb, [*TRACK_COLORS_RGB, TRUTH_RGB]).min()) > 0.1


def test_long_names_stay_apart():
    for names in (
        [f"{'a' * before}{n}{'b' * after}" for n in range(3)]
        for before, after in product((0, 11, 14, 30, 90), repeat=2)
    ):
        for cut in (short_names(names), brief_names(names)):
            assert len(set(cut)) == 3 and max(map(len, cut)) <= 36 and not any("#" in name for name in cut), names
    twice_apart = [f"{'a' * 50}{n}{'b' * 50}{m}{'c' * 50}" for n in "01" for m in "01"]
    assert len(set(short_names(twice_apart))) == 4


def test_auto_picks_what_tells_most():
    track = spiral()
    chosen = [
        plan_of(scene).settled(Style())
        for scene in (
            scene_of(track, truth=track),
            scene_of(replace(track, state=None)),
            scene_of(figure("a"), figure("b")),
        )
    ]
    assert [(s.color, s.layout) for s in chosen] == [("state", "overlay"), ("speed", "overlay"), ("track", "side")]


def test_axes_share_a_chart():
    charts = plan_of(scene_of(spiral(), recording=recording_for(spiral()))).charts
    assert [(chart.title, [line.name for line in chart.lines]) for chart in charts[:2]] == [
        ("acceleration, m/s²", ["x", "y", "z"]),
        ("angular rate, rad/s", ["x", "y", "z"]),
    ]


@pytest.mark.parametrize("bad", [{"camera": "drone"}, {"speed": 0}, {"speed": np.nan}, {"size": (10, 10)}])
def test_a_bad_style_is_refused(bad):
    with pytest.raises(InputError):
        Style(**bad)
