"""The web player, driven in Chromium and Firefox as a user would."""

import html
import io
import json
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from imuforge import Trajectory, viewer
from imuforge.core.scene_assembly import scene_of
from imuforge.viewer import embed
from tests.browser import chromium_only
from tests.scenes import HOSTILE, broken_line, figure, recording_for, spiral, turned
from tests.viewer.looking import BLUE, GREEN, JOG, PLAYER, WALK, asked, picture, settled, where


def test_every_switch_changes_the_picture(page, show):
    show(scene_of(turned(spiral(1.1)), truth=spiral(), recording=recording_for(spiral())))
    seen = [picture(page)]
    for name in ("follow", "top", "side", "speed", "track", "side by side", "charts", "dark"):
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
    page.get_by_label("Time", exact=True).click()
    assert page.evaluate(f"{PLAYER}.time") == pytest.approx(2, abs=0.02)
    page.keyboard.press("ArrowUp")
    assert page.get_by_label("Speed", exact=True).input_value() == "2"
    page.keyboard.press(" ")
    page.wait_for_function(f"() => {PLAYER}.time < 1.9")  # it plays on, past the end and round again


@pytest.mark.parametrize(("size_m", "grid"), [(0.1, "cm"), (500, " m · sensor enlarged")])
@chromium_only
def test_trails_take_their_states_colours_and_fill_the_picture(page, show, size_m, grid):
    show(scene_of(spiral(size_m)), viewer.Style(camera="top"))
    pixels = picture(page)
    trail = np.vstack([where(pixels, WALK), where(pixels, JOG)])
    assert min(len(where(pixels, WALK)), len(where(pixels, JOG))) > 100
    assert (np.ptp(trail, axis=0) / pixels.shape[:2]).max() > 0.35
    assert page.locator(".ifp-scale").inner_text().endswith(grid)
    assert page.locator(".ifp-legend").inner_text().split() == ["walk", "jog"]


def test_from_above_east_is_right_and_north_is_up(page, show):
    pos_m = [[0, 0, 0], [10, 0, 0], [10, 0.01, 0], [10, 10, 0]]
    show(scene_of(Trajectory([0, 1, 2, 3], pos_m, state=["walk", "jog", "jog", "jog"])), viewer.Style("top"))
    pixels = picture(page)
    (east_y, east_x), (north_y, north_x) = (np.median(where(pixels, color), axis=0) for color in (WALK, JOG))
    assert north_x > east_x + 100
    assert north_y < east_y - 100


@chromium_only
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
    pos_m, quat_wxyz, *acc_mps2 = (
        np.reshape(page.evaluate(f"Array.from({PLAYER}.scene.{name})"), (len(track), -1))
        for name in ("bodies[0].pos", "bodies[0].quat", *(f"charts[0].lines[{n}].values" for n in range(3)))
    )
    np.testing.assert_allclose(pos_m, track.pos_m - (5e5, 5e6, 0), atol=3e-4)
    np.testing.assert_allclose(np.abs(np.sum(quat_wxyz * track.quat_wxyz, axis=1)), 1, atol=2e-3)
    np.testing.assert_allclose(np.hstack(acc_mps2), recording_for(track).acc_mps2, atol=0.02)
    assert "from the start" in page.locator(".ifp-scale").inner_text()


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


@chromium_only
def test_an_hour_makes_a_small_page_that_plays(page, show, tmp_path):
    track = spiral(2000, duration_s=3600)
    show(scene_of(track))
    assert len(where(picture(page), JOG)) > 500
    assert page.locator(".ifp-clock").inner_text() == "1:00:00.00 / 1:00:00.00"
    assert (tmp_path / "vue é.html").stat().st_size < 4e6


@chromium_only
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
    scene = scene_of(replace(track, time_s=track.time_s + 777, activity=track.state), track, title="generated")
    text = json.dumps(embed.payload(scene, anonymous=True))
    assert not any(word in text for word in ("generated", '"walk"', '"jog"', "777.0"))


def test_an_anonymous_payload_does_not_tell_the_recordings_rate():
    track = spiral(rate_hz=25)
    fast, slow = (
        embed.payload(scene_of(track, recording=recording_for(spiral(rate_hz=hz))), anonymous=True) for hz in (25, 100)
    )
    assert fast["signalTime"] == slow["signalTime"]


def test_a_player_without_labels_reads_out_nothing_and_stays_light_in_a_light_page(page, tmp_path):
    scene = scene_of(replace(spiral(name="secret"), activity=spiral().state), truth=spiral())
    players = "".join(embed.player(scene, compact=small, labels=False, autoplay=False) for small in (True, False))
    (tmp_path / "blind.html").write_text(f"<!doctype html><meta charset=utf-8>{embed.assets()}{players}", "utf-8")
    page.goto((tmp_path / "blind.html").as_uri())
    assert max(len(where(picture(page, ".ifp-picture >> nth=0"), color)) for color in (WALK, JOG)) == 0
    assert (page.locator(".ifp-readout").count(), asked(page, "view.theme")) == (0, "light")
    assert page.locator(".ifp-compact").inner_text().split()[-2:] == ["0.00", "s"]
    assert not any(word in page.locator(".ifp-player").last.text_content() for word in ("secret", "walk", "jog"))


def opaque_about(page, body):
    """How many pixels are wholly covered about the last place of a body."""
    x, y, _ = asked(page, f"rig.lens.project({PLAYER}.scene.bodies[{body}].pos.slice(-3))")
    pixels = asked(page, f"parts.picture.getContext('2d').getImageData({x:.0f} - 20, {y:.0f} - 12, 40, 24).data.join()")
    return pixels.split(",")[3::4].count("255")


def test_the_readout_and_the_clock_are_the_files_own_and_an_ended_track_says_so(page, show):
    track = turned(spiral(), name="short")
    early = replace(track, time_s=track.time_s - 0.3, name="long", activity=np.full(len(track), "run"))
    show(scene_of(early, track[:100]))
    rows = page.locator(".ifp-track")
    settled(page)
    assert (rows.last.inner_text().split(), page.locator(".ifp-clock").inner_text()) == (
        ["short", "ended"],
        "3.70 s / 3.70 s",
    )
    name, _, x, _, y, _, z, *doing = rows.first.inner_text().split()
    assert (name, doing) == ("long", ["m", "run"])
    assert np.float64([x, y, z]) == pytest.approx(early.pos_m[-1], abs=1e-3)
    assert page.locator(".ifp-line b").nth(1).inner_text() == "–"
    faded = opaque_about(page, 1)
    page.get_by_role("button", name="state").click()
    page.get_by_text("run · jog").wait_for()
    page.keyboard.press("Home")
    page.get_by_text("-0.30 s / 3.70 s").wait_for()
    assert "not started" in rows.last.inner_text()
    page.evaluate(f"{PLAYER}.seek(2.26)")
    assert opaque_about(page, 1) > faded + 100, "its box is faded only once it has ended"


def test_long_names_are_cut_where_they_are_alike(page, show):
    show(scene_of(*(spiral(name=f"{'study_of_gait_' * 4}{who}{'_left_pocket' * 4}") for who in ("ann", "bo"))))
    for names in (page.locator(".ifp-track button"), page.locator(".ifp-chart").first.locator(".ifp-line")):
        assert ["ann" in text for text in names.all_inner_texts()] == [True, False]
        assert names.evaluate_all("all => all.every((name) => name.scrollWidth <= name.clientWidth + 1)")


def test_the_keys_stay_with_the_player(page, show):
    show(scene_of(spiral()))
    menu, top = page.get_by_label("Speed", exact=True), page.get_by_role("button", name="top", exact=True)
    menu.focus()
    menu.select_option("0.1")
    for act in (lambda: None, top.click):
        act()
        for playing in (True, False):
            page.keyboard.press(" ")
            assert page.evaluate(f"{PLAYER}.playing") == playing
    top.focus()
    for key in ("Tab", "Enter", "Shift+Tab"):
        page.keyboard.press(key)
    assert (asked(page, "view.camera"), page.evaluate("document.activeElement.textContent")) == ("side", "top")


def test_time_stands_still_under_the_pointer_and_goes_on_from_there(page, show):
    show(scene_of(spiral(duration_s=200, rate_hz=5)))
    page.keyboard.press(" ")
    for part in (page.get_by_label("Time", exact=True), page.locator(".ifp-plot").first):
        part.hover()
        page.mouse.down()
        held_s = page.evaluate(f"{PLAYER}.time")
        page.evaluate("async () => { for (let n = 0; n < 5; n++) await new Promise(requestAnimationFrame); }")
        assert page.evaluate(f"{PLAYER}.time") == held_s == pytest.approx(100, abs=10)
        page.mouse.up()
        page.wait_for_function(f"() => {PLAYER}.time > {held_s}")


def test_the_camera_goes_by_keys_and_zooms_toward_the_pointer(page, show):
    show(scene_of(spiral(10)))
    first = asked(page, "rig.lens.shot")
    for key, changed in (("d", "yaw_rad"), ("w", "pitch_rad"), ("Shift+D", "target_m"), ("+", "distance_m")):
        before = asked(page, "rig.lens.shot")
        page.keyboard.press(key)
        assert [name for name, value in asked(page, "rig.lens.shot").items() if value != before[name]] == [changed]
    page.keyboard.press("r")
    assert asked(page, "rig.lens.shot") == first
    x, y, scale = asked(page, "rig.lens.project([7, 4, 1])")
    box = page.locator(".ifp-picture").bounding_box()
    page.mouse.move(round(box["x"] + x), round(box["y"] + y))
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"() => {PLAYER}.rig.zoom < 1")
    *place, closer = asked(page, "rig.lens.project([7, 4, 1])")
    assert (place, closer > 1.3 * scale) == (pytest.approx([x, y], abs=2), True)


def test_the_grids_numbers_stand_on_their_lines(page, show):
    show(scene_of(turned(spiral(10), shift_m=(40, -20, 0))), viewer.Style("top"))
    page.evaluate("""() => {
      window.written = {};
      CanvasRenderingContext2D.prototype.fillText = (text, x, y) => (written[text] = [x, y]);
    }""")
    page.keyboard.press("r")
    x, y, _ = asked(page, "rig.lens.project([40, -20, 0])")
    written = page.evaluate("written")
    assert (written["x 40"][0], written["y -20"][1]) == pytest.approx((x, y), abs=3)
    assert written["x"][0] > written["y"][0] and written["y"][1] < written["x"][1]


def test_charts_name_their_lines_and_can_be_clicked_and_zoomed(page, show):
    truth = spiral(duration_s=40)
    risen = replace(truth, pos_m=truth.pos_m + np.array([0, 0, 0.25]), name="mine")
    show(scene_of(risen, truth=truth, recording=recording_for(truth), align=False))
    settled(page)
    heads = [" ".join(text.split()) for text in page.locator(".ifp-head").all_inner_texts()]
    assert [head.split()[0] for head in heads] == ["acceleration,", "angular", "height", "speed", "error,"]
    assert (heads[2], heads[4]) == ("height z, m mine 0.3500 truth 0.1000", "error, m mine 0.2500")
    box = page.get_by_label("Chart axis").bounding_box()
    page.mouse.click(round(box["x"] + 44 + 0.25 * (box["width"] - 56)), round(box["y"] + 8))
    assert asked(page, "time") == pytest.approx(10, abs=0.2)
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"() => {PLAYER}.charts.span[1] < 40")
    page.keyboard.press("z")
    start_s, end_s = asked(page, "charts.span")
    assert (end_s - start_s < 15, (10 - start_s) / (end_s - start_s)) == (True, pytest.approx(0.25, abs=0.02))
    page.keyboard.press("End")
    assert asked(page, "charts.span") == pytest.approx([40 - (end_s - start_s), 40])
    page.keyboard.press("0")
    assert asked(page, "charts.span") == [0, 40]


def test_peaks_that_are_cut_are_marked_and_zooming_in_shows_them_whole(page, show):
    fast = recording_for(spiral(duration_s=100, rate_hz=200))
    acc_mps2 = fast.acc_mps2.copy()
    acc_mps2[10_001, 0] = 150
    show(
        scene_of(
            spiral(duration_s=100, rate_hz=5),
            recording=replace(fast, acc_mps2=acc_mps2, gyr_radps=(20 * fast.gyr_radps).clip(-4.4, 4.4)),
        )
    )
    drawn = asked(page, "charts.rows[0].drawn")
    assert (drawn["cut"], drawn["high"] < 15) == (1, True)
    assert len(where(picture(page, ".ifp-plot >> nth=0")[4:11], (220, 60, 60), 30)) > 10
    assert page.locator(".ifp-chart").nth(1).locator(".ifp-clipped").is_visible()
    assert len(where(picture(page, ".ifp-plot >> nth=1")[4:9], (200, 30, 30))) > 100
    page.evaluate(f"{PLAYER}.seek(50.005), {PLAYER}.charts.zoom(0.01)")
    assert asked(page, "charts.rows[0].drawn")["high"] > 150
    assert float(page.locator(".ifp-line b").first.inner_text()) == pytest.approx(150, abs=0.01)


@chromium_only
def test_the_theme_follows_the_browser_unless_one_is_chosen(page, show):
    def is_dark():
        settled(page)
        return np.median(np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("L"))) < 50

    page.emulate_media(color_scheme="dark")
    show(scene_of(spiral()))
    assert is_dark()
    page.keyboard.press("t")
    assert not is_dark()
    show(scene_of(spiral()), viewer.Style(theme="light"))
    assert not is_dark()


def test_a_phone_has_a_timeline_of_full_width_and_buttons_that_step(page, show):
    page.set_viewport_size({"width": 360, "height": 740})
    show(scene_of(spiral(name="a rather long name.csv"), truth=spiral(), recording=recording_for(spiral())))
    assert page.get_by_label("Time", exact=True).bounding_box()["width"] > 340
    for name in ("Step back", "Step back", "Step on"):
        page.get_by_label(name).click()
    assert asked(page, "time") == pytest.approx(3.98)
    assert page.locator(".ifp-picture").bounding_box()["height"] > 180
    for part in (*page.locator(".ifp-plot").all(), page.locator(".ifp-clock"), page.locator(".ifp-doing").first):
        box = part.bounding_box()
        assert box["x"] + box["width"] <= 360 and box["y"] + box["height"] <= 740


@chromium_only
def test_two_fingers_pan_and_pinch_and_do_not_turn(page, show):
    def swipe(*steps):
        for kind, places in zip(
            ["touchStart", *["touchMove"] * (len(steps) - 1), "touchEnd"], [*steps, []], strict=True
        ):
            points = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(places)]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    touch = page.context.new_cdp_session(page)
    touch.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    show(scene_of(spiral()), viewer.Style("top"))
    target_m = asked(page, "rig.lens.shot.target_m")
    x, y, _ = asked(page, f"rig.lens.project({target_m})")
    swipe(*([(200 + n, 300 + n), (300 + n, 300 + n)] for n in range(0, 61, 20)))
    assert asked(page, f"rig.lens.project({target_m})")[:2] == pytest.approx([x + 60, y + 60], abs=3)
    assert (asked(page, "rig.yaw"), asked(page, "rig.zoom")) == (0, pytest.approx(1))
    swipe(*([(850 - n, 250), (900 + n, 250)] for n in range(0, 76, 25)))
    start_s, end_s = asked(page, "charts.span")
    assert (end_s - start_s, asked(page, "time")) == pytest.approx((1, 4), abs=0.05)


def test_in_a_frame_the_player_plays_but_leaves_the_focus_alone(page, tmp_path):
    frame = (
        f'<iframe sandbox="allow-scripts" width=900 height=600 srcdoc="{html.escape(embed.page(scene_of(spiral())))}">'
    )
    (tmp_path / "notebook.html").write_text(f"<!doctype html><meta charset=utf-8>{frame}</iframe>", "utf-8")
    page.goto((tmp_path / "notebook.html").as_uri())
    page.frame_locator("iframe").locator(".ifp-doing", has_text="jog").wait_for()
    assert page.evaluate("document.activeElement.tagName") == "BODY"
