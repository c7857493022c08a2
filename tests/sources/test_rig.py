import numpy as np
import pytest

import imuforge
from benchmarks.phones import DISPLAY_HZ, EPOCH_S, datagrams, play, pushes
from imuforge import sim, synth


def pushed(recording, late_s=None, **options):
    late_s = late_s or {}
    return [(n + 1 + late_s.get(n, 0.03), data, 1) for n, data in enumerate(pushes(recording, **options))]


def streamed(recording, port=1, at_s=0.01, tag=b"", **options):
    lines = datagrams(recording, **options)
    return [(at_s + t, tag + data, port) for t, data in zip(recording.time_s.tolist(), lines, strict=True)]


def age_s(played, at_s, start_s=EPOCH_S):
    return at_s - (played.shown_s[round(at_s * DISPLAY_HZ)] - start_s)


def test_batches_play_without_a_freeze_and_little_more_than_a_batch_behind(moved):
    played = play(pushed(moved, {3: 0.1, 7: 0.15}))
    assert played.frozen_share == 0
    assert np.nanmax(np.diff(played.shown_s)) < 0.031
    assert 1.03 < age_s(played, 2.5) < 1.2


def test_batches_are_put_in_order_and_only_the_first_late_one_freezes(moved):
    played = play(pushed(moved, {2: 1.3, 8: 1.3}))
    np.testing.assert_allclose(played.column(1), moved.acc_mps2, atol=1e-4)
    assert (np.diff(played.shown_s[5 * DISPLAY_HZ : 13 * DISPLAY_HZ]) > 0).all()


def test_a_batch_that_is_too_late_to_show_is_saved_and_a_repeated_one_is_not(moved, tmp_path):
    sent = pushed(moved, {3: 5.5})
    played = play([*sent, (7.5, *sent[5][1:])], paths={"sensor": tmp_path / "saved.csv"})
    assert len(played.column(0)) == len(moved) - 100
    assert age_s(played, 11) < 1.3
    saved = imuforge.read(tmp_path / "saved.csv")
    np.testing.assert_allclose(saved.time_s - saved.time_s[0], moved.time_s, atol=1e-5)
    np.testing.assert_allclose(saved.acc_mps2, moved.acc_mps2, atol=1e-4)


def test_after_an_outage_playback_returns_to_the_present(moved):
    played = play(pushed(moved, {n: 8.1 - n + n / 100 for n in range(2, 8)}))
    assert len(played.column(0)) == len(moved)
    assert age_s(played, 12) < 4.3
    assert "gone silent" in played.notes
    assert "is back" in played.notes


def test_datagrams_are_sorted_and_neither_a_loss_nor_a_repeat_holds_them_up(moved):
    rng = np.random.default_rng(0)
    sent = [(at_s + rng.uniform(0, 0.04), data, 1) for at_s, data, _ in streamed(moved)]
    played = play([*sent[:500], *sent[501:], sent[700]])
    np.testing.assert_allclose(played.column(1)[-1099:], np.delete(moved.acc_mps2, 500, axis=0)[100:], atol=1e-5)
    assert played.skipped["sample(s) that came twice"] == 1
    assert (played.frozen_share < 0.02, age_s(played, 10, 5) < 0.1) == (True, True)


@pytest.mark.parametrize("start_s", [5.0, -8.9], ids=["clock runs on", "clock starts again"])
def test_a_device_may_drop_out_and_return_on_another_port(moved, start_s):
    played = play(streamed(moved[:400]) + streamed(moved[900:], port=2, start_s=start_s))
    np.testing.assert_allclose(played.column(0) - 5, np.delete(moved.time_s, slice(400, 900)), atol=0.011)
    assert age_s(played, 11, 5) < 0.1


def test_a_new_recording_in_the_app_goes_on_in_the_same_stream(moved):
    again = [(at_s, data.replace(b'"s"', b'"t"'), 1) for at_s, data, _ in pushed(moved, platform="ios")[8:]]
    played = play(pushed(moved[:300]) + again)
    np.testing.assert_allclose(played.column(1), np.delete(moved.acc_mps2, slice(300, 800), axis=0), atol=1e-4)


def test_devices_with_their_own_clocks_are_brought_onto_one(moved, tmp_path):
    paths = {name: tmp_path / f"{name}.csv" for name in ("pocket", "foot")}
    sent = pushed(moved, {0: 0.3, 5: 0.2}) + streamed(moved, start_s=77, drift=1e-3)
    played = play(sent, "pocket=udp://:0#d", "foot=udp://:0", paths=paths)
    pocket, foot = (imuforge.read(path) for path in paths.values())
    assert np.abs(pocket.time_s - foot.time_s)[800:].max() < 0.045
    np.testing.assert_allclose(pocket.time_s, played.column(0, "pocket"), atol=1e-5)


def test_one_device_that_falls_silent_does_not_hold_up_the_other(moved):
    played = play(streamed(moved) + streamed(moved[:300], port=2, at_s=0.02), "hand=udp://:0", "foot=udp://:0")
    assert (len(played.samples["hand"]), len(played.samples["foot"]), played.frozen_share) == (1200, 300, 0)


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ({"port": 1}, {"port": 2}, ["hand=udp://:0", "foot=udp://:0"]),
        ({"tag": b"hand,"}, {"tag": b"foot,"}, ["foot=udp://:0", "hand=udp://:0"]),
        ({"tag": b"7 "}, {"tag": b"8 "}, ["foot=udp://:0#8", "hand=udp://:0#7"]),
        ({"port": 1}, {"port": 2}, ["foot=udp://:0#127.0.0.1:2", "hand=udp://:0"]),
    ],
)
def test_devices_on_one_listener_are_told_apart(moved, first, second, words):
    played = play(streamed(moved[:200], **first) + streamed(moved[20:300], **second), *words)
    np.testing.assert_allclose(played.column(1, "hand"), moved.acc_mps2[:200], atol=1e-5)
    np.testing.assert_allclose(played.column(1, "foot"), moved.acc_mps2[20:300], atol=1e-5)


def test_a_phone_too_many_is_named_and_left_out(moved):
    played = play(pushed(moved[:300]) + pushed(moved[:300], {0: 0.1}, device="other"))
    assert (len(played.column(0)), "other" in played.notes, [*played.skipped.values()]) == (300, True, [3])


def test_a_header_in_a_datagram_of_its_own_names_the_columns(moved):
    swapped = [(t, b",".join(data.split(b",")[::-1]), 1) for t, data, _ in streamed(moved[:200])]
    played = play([(0, b"gz,gy,gx,az,ay,ax,millis", 1), *swapped])
    np.testing.assert_allclose(played.column(1), moved.acc_mps2[:200], atol=1e-5)
    assert not played.skipped


def test_what_was_saved_is_mended_once_the_gyroscope_shows_its_unit(tmp_path):
    resting = synth.from_curves(sim.random_chain(duration_s=12, rest_s=3, seed=3), rate_hz=100).recording
    played = play(streamed(resting), paths={"sensor": tmp_path / "saved.csv"})
    assert np.abs(played.column(2) - resting.gyr_radps).max() > 1e-3
    np.testing.assert_allclose(imuforge.read(tmp_path / "saved.csv").gyr_radps, resting.gyr_radps, atol=1e-5)


def test_a_file_that_cannot_be_written_does_not_end_the_stream(moved, tmp_path):
    played = play(pushed(moved[:300]), paths={"sensor": tmp_path / "gone" / "saved.csv"})
    assert (len(played.column(0)), played.notes.count("not being saved")) == (300, 1)
