"""The web player, driven in Chromium as a user would."""

import base64
import io
import json
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from imuforge import Trajectory, viewer
from imuforge.core.scene_assembly import scene_of
from imuforge.viewer import embed
from tests.scenes import HOSTILE, broken_line, figure, recording_for, spiral, turned

PLAYER = "document.querySelector('[data-imuforge-player]').imuforgePlayer"
BLUE, ORANGE, GREEN = (38, 115, 230), (237, 115, 26), (26, 178, 51)


@pytest.fixture
def show(page, tmp_path):
    def open_paused(scene, style=None):
        viewer.save(scene, tmp_path / "vue é.html", style)
        page.goto((tmp_path / "vue é.html").as_uri())
        page.get_by_label("Play or pause").click()
        page.keyboard.press("End")

    return open_paused


def picture(page):
    """The 3D view, once the camera has come to rest."""
    page.wait_for_function(f"() => !{PLAYER}.rig.gliding && !{PLAYER}.request")
    data = page.locator(".ifp-picture").evaluate("async (canvas) => canvas.toDataURL().split(',')[1]")
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(data))).convert("RGB"), dtype=int)


def where(pixels, color, within=12):
    return np.argwhere(np.abs(pixels - color).max(axis=2) < within)


def test_every_switch_changes_the_picture(page, show):
    show(scene_of(turned(spiral(1.1)), truth=spiral(), recording=recording_for(spiral())))
    seen = [picture(page)]
    for name in ("follow", "top", "side", "speed", "track", "side by side", "signals"):
        page.get_by_role("button", name=name, exact=True).click()
        seen.append(picture(page))
    for move in (lambda: page.mouse.wheel(0, -300), lambda: drag(page)):
        page.mouse.move(500, 300)
        move()
        page.wait_for_function(f"() => {PLAYER}.rig.zoom < 1")
        seen.append(picture(page))
    assert len({pixels.tobytes() for pixels in seen}) == len(seen)
    assert page.locator(".ifp-charts").is_hidden()


def drag(page):
    page.mouse.down()
    page.mouse.move(600, 380)
    page.mouse.up()


def test_no_trail_is_drawn_across_a_gap(page, show):
    show(scene_of(broken_line()), viewer.Style(camera="top", color="track"))
    pixels = picture(page)
    off_centre = where(pixels, BLUE, 40)[:, 1] / pixels.shape[1] - 0.5
    assert (off_centre.min() < -0.15, np.abs(off_centre).min() > 0.03, off_centre.max() > 0.15) == (True, True, True)


def test_the_timeline_and_the_keys_move_the_clock(page, show):
    show(scene_of(spiral()))
    for key, clock in (("Home", "0.00"), ("ArrowRight", "0.02"), ("Shift+ArrowRight", "0.22"), ("End", "4.00")):
        page.keyboard.press(key)
        page.get_by_text(f"{clock} s / 4.00 s").wait_for()
    page.get_by_label("Time").click()
    assert page.evaluate(f"{PLAYER}.time") == pytest.approx(2, abs=0.02)
    page.keyboard.press("ArrowUp")
    assert page.get_by_label("Speed").input_value() == "2"
    page.keyboard.press(" ")
    page.wait_for_function(f"() => {PLAYER}.time < 1.9")  # it plays on, past the end and round again


@pytest.mark.parametrize(("size_m", "grid"), [(0.1, "cm"), (500, " m · sensor enlarged")])
def test_trails_take_their_states_colours_and_fill_the_picture(page, show, size_m, grid):
    show(scene_of(spiral(size_m)), viewer.Style(camera="top"))
    pixels = picture(page)
    trail = np.vstack([where(pixels, BLUE), where(pixels, ORANGE)])
    assert min(len(where(pixels, BLUE)), len(where(pixels, ORANGE))) > 100
    assert (np.ptp(trail, axis=0) / pixels.shape[:2]).max() > 0.35
    assert page.locator(".ifp-scale").inner_text().endswith(grid)
    assert page.locator(".ifp-legend").inner_text().split() == ["walk", "jog"]


def test_from_above_east_is_right_and_north_is_up(page, show):
    pos_m = [[0, 0, 0], [10, 0, 0], [10, 0.01, 0], [10, 10, 0]]
    show(scene_of(Trajectory([0, 1, 2, 3], pos_m, state=["east", "north", "north", "north"])), viewer.Style("top"))
    pixels = picture(page)
    (east_y, east_x), (north_y, north_x) = (np.median(where(pixels, color), axis=0) for color in (BLUE, ORANGE))
    assert north_x > east_x + 100
    assert north_y < east_y - 100


def test_every_kind_of_shape_is_drawn(page, show):
    whole = figure()
    for index in range(5):
        rows = slice(index, index + 1)
        show(
            replace(
                whole,
                bodies=whole.bodies[rows],
                pos_m=whole.pos_m[:, rows],
                quat_wxyz=whole.quat_wxyz[:, rows],
                states={},
            )
        )
        assert len(where(picture(page), GREEN, within=70)) > 1000, whole.bodies[index].name


def test_the_player_holds_the_scenes_numbers(page, show):
    track = turned(spiral(300), shift_m=(5e5, 5e6, 0))
    show(scene_of(track, recording=recording_for(track)))
    pos_m, quat_wxyz, acc_mps2 = (
        np.reshape(page.evaluate(f"Array.from({PLAYER}.scene.{name})"), (len(track), -1))
        for name in ("bodies[0].pos", "bodies[0].quat", "charts[0].values")
    )
    np.testing.assert_allclose(pos_m, track.pos_m - (5e5, 5e6, 0), atol=3e-4)
    np.testing.assert_allclose(np.abs(np.sum(quat_wxyz * track.quat_wxyz, axis=1)), 1, atol=2e-3)
    np.testing.assert_allclose(acc_mps2, recording_for(track).acc_mps2, atol=0.02)


def test_names_stay_text(page, show):
    track = spiral(name=HOSTILE)
    scene = scene_of(replace(track, state=np.where(track.time_s < 1, HOSTILE, "b")), truth=track, title=HOSTILE)
    show(replace(scene, signals={HOSTILE: track.time_s}))
    picture(page)
    assert page.locator(".ifp-title").text_content() == HOSTILE
    assert page.title() == HOSTILE
    assert page.locator("img").count() == 0


def test_a_sensor_at_rest_is_still_a_picture(page, show):
    show(scene_of(Trajectory([0, 1e-5], np.zeros((2, 3)), [[1, 0, 0, 0]] * 2)))
    assert len(where(picture(page), BLUE, within=60)) > 300


def test_an_hour_makes_a_small_page_that_plays(page, show, tmp_path):
    track = spiral(2000, duration_s=3600)
    show(scene_of(track))
    assert len(where(picture(page), ORANGE)) > 500
    assert page.locator(".ifp-clock").inner_text() == "60:00.0 / 60:00.0"
    assert (tmp_path / "vue é.html").stat().st_size < 4e6


def test_dozens_of_players_share_a_page_and_only_those_in_sight_run(page, tmp_path):
    tile = f'<div style="width:260px;display:inline-block">{embed.player(scene_of(spiral()), compact=True)}</div>'
    (tmp_path / "many.html").write_text(f"<!doctype html><meta charset=utf-8>{embed.assets()}{tile * 60}", "utf-8")
    page.goto((tmp_path / "many.html").as_uri())
    times = "[...document.querySelectorAll('[data-imuforge-player]')].map((host) => host.imuforgePlayer.time)"
    page.wait_for_function(f"() => {times}[0] > 0")
    assert page.evaluate(times)[-1] == 0
    page.locator(".ifp-player").last.scroll_into_view_if_needed()
    page.wait_for_function(f"() => {times}[59] > 0")
    assert page.locator(".ifp-picture").last.bounding_box()["height"] > 150


def test_an_anonymous_payload_tells_nothing_of_its_source():
    track = spiral(name="generated")
    scene = scene_of(replace(track, time_s=track.time_s + 777), title="generated")
    text = json.dumps(embed.payload(scene, anonymous=True))
    assert not any(word in text for word in ("generated", '"walk"', '"jog"', "777.0"))
