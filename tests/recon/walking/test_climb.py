from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import synth

LEVEL, STAND = {"s": 10}, {"s": 6, "speed": 0}
UP = {"s": 10, "speed": 0.5, "cadence": 1.65, "climb": 0.28}
DOWN = {"s": 8, "speed": 0.55, "climb": -0.31}


def run(made):
    return imuforge.reconstruct(made.recording, placement="hand")


def test_flights_are_found_from_the_jump_in_vertical_velocity(walk):
    made = walk([LEVEL, UP, {"s": 3, "speed": 0.8, "turn": 1.0}, UP, LEVEL, DOWN, LEVEL])
    result = run(made)
    assert result.trajectory.pos_m[:, 2] == pytest.approx(made.pos_m[:, 2], abs=0.4)
    assert result.summary["ascent_m"] == pytest.approx(5.6, rel=0.08)
    assert result.summary["descent_m"] == pytest.approx(2.48, rel=0.08)
    assert list(result.trajectory.state[[250, 750, 1900, 2350]]) == ["walk", "stairs_up", "walk", "stairs_down"]


def test_a_long_level_walk_does_not_sink_with_a_biased_accelerometer(walk):
    made = walk([{"s": 300}], rate_hz=20)
    made.recording = replace(made.recording, acc_mps2=1.02 * made.recording.acc_mps2 + [0.2, -0.1, 0.3])
    assert np.abs(run(made).trajectory.pos_m[:, 2]).max() < 0.08


@pytest.mark.parametrize("climb_mps", [0.3, -1.0, 1.6])
def test_a_lift_carries_someone_who_stands(walk, climb_mps):
    ride = [{"s": seconds, "speed": 0, "climb": share * climb_mps} for seconds, share in ((1, 0.5), (10, 1), (1, 0.5))]
    result = run(walk([LEVEL, STAND, *ride, STAND, LEVEL]))
    assert result.summary["climb_m"] == pytest.approx(11 * climb_mps, rel=0.1)
    assert result.trajectory.state[1100] == "still"


def test_a_barometer_shows_a_slope_too_gentle_to_feel(walk):
    made = walk([LEVEL, {"s": 80, "climb": 0.06}, {"s": 30}], barometer=True)
    assert run(made).summary["climb_m"] == pytest.approx(4.8, abs=0.4)
    assert run(made).summary["ascent_m"] == pytest.approx(4.8, abs=0.6)


def test_a_barometer_finds_stairs_with_no_start_or_end(walk):
    result = run(walk([UP | {"s": 40}], barometer=True))
    assert result.summary["climb_m"] == pytest.approx(11.2, abs=0.5)
    assert np.mean(result.trajectory.state == "stairs_up") > 0.9


def test_weather_does_not_lift_someone_who_stands(walk):
    made = walk([LEVEL, {"s": 200, "speed": 0}, LEVEL], rate_hz=20, barometer=True)
    made.recording = replace(made.recording, pressure_hpa=made.recording.pressure_hpa - made.recording.time_s / 600)
    assert abs(run(made).summary["climb_m"]) < 0.5


@pytest.mark.parametrize("factor", [0, 100])
def test_pressure_that_is_not_in_hpa_is_left_out_with_a_warning(walk, factor):
    made = walk([LEVEL, UP, LEVEL], barometer=True)
    made.recording = replace(made.recording, pressure_hpa=made.recording.pressure_hpa * factor)
    result = run(made)
    assert "pressure" in result.warnings[0]
    assert result.summary["climb_m"] == pytest.approx(2.8, abs=0.3)


def test_a_stuck_barometer_does_not_hide_stairs(walk):
    made = walk([LEVEL, UP, LEVEL])
    made.recording = replace(made.recording, pressure_hpa=np.full(len(made.recording), 1013.25))
    assert run(made).summary["climb_m"] == pytest.approx(2.8, abs=0.3)


def climbs_m(route, placement, people):
    """(2, people): as reconstructed with no barometer, and in truth."""
    made = [
        synth.from_gait(route, placement=placement, duration_s=25, rate_hz=50, seed=1230 + k) for k in range(people)
    ]
    results = [imuforge.reconstruct(replace(one.recording, pressure_hpa=None), placement=placement) for one in made]
    return np.array([[r.summary["climb_m"] for r in results], [np.diff(m.truth.pos_m[[0, -1], 2])[0] for m in made]])


@pytest.mark.parametrize(("placement", "route"), [("pocket", "{}"), ("waist", "walk:5,{},walk:5")])
@pytest.mark.parametrize("activity", ["walk", "jog"])
def test_synthetic_people_stay_level_with_no_barometer(activity, placement, route):
    found_m, true_m = climbs_m(route.format(activity), placement, 6)
    assert found_m == pytest.approx(true_m, abs=0.2)


@pytest.mark.parametrize(
    ("placement", "route"), [("pocket", "stairs_up"), ("pocket", "stairs_down"), ("waist", "walk:5,stairs_down,walk:5")]
)
def test_synthetic_people_climb_as_they_should_with_no_barometer(placement, route):
    shares = np.divide(*climbs_m(route, placement, 8))
    assert np.sum(np.abs(shares - 1) < 0.25) >= 6
    assert shares == pytest.approx(1, abs=0.4)


def test_going_up_is_mostly_found_at_the_waist_and_never_taken_for_going_down():
    shares = np.divide(*climbs_m("walk:5,stairs_up,walk:5", "waist", 14))
    assert np.median(shares) == pytest.approx(1, abs=0.25)
    assert np.sum(shares > 0.7) >= 9 and shares.min() > -0.1


def test_a_jump_in_the_reading_is_not_a_lift(walk):
    made = walk([LEVEL, {"s": 20, "speed": 0}])
    jumped = 1 + 0.08 * (np.abs(made.recording.time_s - 16) < 0.5)
    made.recording = replace(made.recording, acc_mps2=made.recording.acc_mps2 * jumped[:, None])
    assert abs(run(made).summary["climb_m"]) < 0.3


def test_a_real_walk_over_stairs_has_its_height(real_data):
    folder = real_data / "tracks" / "stairs"
    result = imuforge.reconstruct(imuforge.read(folder / "advio_13.imu.csv.gz"), placement="hand")
    truth = imuforge.read_trajectory(folder / "advio_13.truth.csv.gz")
    assert imuforge.evaluate(result.trajectory, truth).height_rmse_m < 0.5
