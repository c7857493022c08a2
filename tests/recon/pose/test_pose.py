from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import imuforge
from imuforge import InputError, recon, sim
from imuforge.body.skeleton import world_poses
from imuforge.core.arrays import norms, true_runs
from imuforge.core.frames import from_rotvec, inverse, rotate
from imuforge.recon.activity import smoothing
from imuforge.recon.health import checks
from imuforge.recon.pose.limbs import jointed
from imuforge.recon.pose.networks import PARTS
from imuforge.signal.resampling import resample

LEGS = [f"{side}_{part}" for side in ("left", "right") for part in ("thigh", "shank", "foot")]
WALK = "stand:4,walk:16"


@pytest.mark.parametrize(
    ("placements", "most_deg"), [(["waist", *LEGS], 4), (["waist", "left_shank", "right_shank"], 7), (["pocket"], 9)]
)
def test_hips_and_knees_follow_a_walk_however_the_sensors_sit(person, placements, most_deg):
    people = [person(WALK, placements, seed=seed) for seed in (1001, 1002, 1003)]
    misses = [each.misses_deg(imuforge.pose(each.sensors).angles(), ("hip", "knee")) for each in people]
    assert np.median(misses) < most_deg


def test_angles_are_zero_when_standing_and_flexion_is_positive(person):
    angles = pd.DataFrame(imuforge.pose(person(f"{WALK},sit:12", ["waist", *LEGS]).sensors).angles())
    standing, sitting = angles[angles.time_s < 3].mean(), angles[angles.time_s > 28].mean()
    assert standing.filter(regex="hip|knee|ankle").abs().max() < 5
    assert sitting.filter(regex="hip|knee").min() > 45
    assert standing.head_height_m == pytest.approx(1.72, abs=0.05)
    assert 0.65 < sitting.head_height_m / standing.head_height_m < 0.85


def test_the_body_goes_along_its_track_and_up_the_stairs_on_planted_feet(person):
    walker = person("stand:3,walk:10,stairs_up:8,walk:6", ["right_foot", "waist"], stairs=sim.Stairs(flight=None))
    posed, truth_m = imuforge.pose(walker.sensors), walker.made.sensors["waist"].truth.pos_m
    gone_m, true_m = (pos_m[-1, :3] - pos_m[0, :3] for pos_m in (posed.poses["pelvis"], truth_m))
    assert (norms(gone_m[:2]), gone_m[2]) == pytest.approx((norms(true_m[:2]), true_m[2]), rel=0.15)
    ball_m, level = world_poses(posed.body.bones(), posed.poses)["left_toes"][0], posed.time_s < 10
    stances = [(start, stop) for start, stop in true_runs(posed.planted[:, 0] & level) if stop - start > 20]
    assert len(stances) > 4
    assert np.median([np.ptp(ball_m[(start + stop) // 2 : stop], axis=0).max() for start, stop in stances]) < 0.015
    assert ball_m[level, 2].min() > -0.01
    assert len(posed.scene().bodies[-1].shapes) > 8  # the steps


def test_inferred_limbs_are_marked_and_paler(person):
    posed = imuforge.pose(person("walk:8", ["left_thigh"]).sensors, height_m=1.6)
    bodies = {body.name: body for body in posed.scene().bodies}
    assert posed.measured == {"left_thigh": "left_thigh"} and "right_thigh" in posed.inferred
    assert (bodies["left_thigh"].inferred, bodies["right_thigh"].inferred) == (False, True)
    assert sum(bodies["right_thigh"].color_rgb) > sum(bodies["left_thigh"].color_rgb)
    assert posed.angles()["head_height_m"].mean() == pytest.approx(1.57, abs=0.05)


def test_rates_start_times_and_gaps_may_differ(person):
    walker = person("walk:24", ["left_thigh", "left_shank"], rate_hz=100, realism=0)
    thigh, shank = walker.sensors.values()
    late, holed = resample(thigh, 25)[50:], shank[(shank.time_s < 11) | (shank.time_s > 13)]
    angles = imuforge.pose({"left_thigh": late, "left_shank": holed}).angles()
    assert angles["time_s"][0] == pytest.approx(2) and np.diff(angles["time_s"]).max() > 1.9
    assert np.std(angles["left_knee_deg"] - walker.true_angles(angles["time_s"])["left_knee_deg"]) < 3


def test_a_sensor_that_never_moves_is_doubted(person):
    posed = imuforge.pose(person("lie:10", ["shank"]).sensors)
    assert any(note.kind == "warning" and "how this sensor sits" in note.text for note in posed.notes)


def test_joints_keep_human_limits():
    attitudes = from_rotvec(np.random.default_rng(0).normal(0, 1.5, (300, len(PARTS), 3)))
    poses = jointed(sim.Humanoid().bones(), attitudes)
    shin, forearm = (rotate(poses[name][:, 3:], np.array([0, 0, -1.0])) for name in ("left_shank", "right_forearm"))
    assert np.degrees(np.arctan2(-shin[:, 0], -shin[:, 2])).min() > -15
    assert np.degrees(np.arctan2(forearm[:, 0], -forearm[:, 2])).min() > -15


def test_bad_sensors_are_refused(person):
    walk = person("walk:3", ["waist"]).sensors["waist"]
    for sensors, complaint in [
        ({"elbow": walk}, "unknown placement 'elbow'"),
        ({"waist": walk, "belt": walk}, "only once"),
        ({"waist": walk, "head": replace(walk, time_s=walk.time_s + 60)}, "do not overlap"),
        ({"waist": replace(walk, gyr_radps=None)}, "no gyroscope"),
        ({}, "at least one"),
    ]:
        with pytest.raises(InputError, match=complaint):
            imuforge.pose(sensors)


def test_live_limbs_follow_their_sensors_once_the_person_has_walked(person):
    walker = person("walk:20", ["waist", "left_thigh", "left_shank"], realism=0)
    poser, frames = recon.LivePoser(list(walker.sensors)), []
    for row, time_s in enumerate(walker.sensors["waist"].time_s):
        for name, own in walker.sensors.items():
            poser.update(name, time_s, own.acc_mps2[row], own.gyr_radps[row])
        frames.append(poser.frame(time_s))
    names, late = [body.name for body in poser.stage.bodies], frames[500:]
    thigh, shank = (np.array([f.quat_wxyz[names.index(name)] for f in late]) for name in ("left_thigh", "left_shank"))
    shin = rotate(inverse(thigh), rotate(shank, np.array([0, 0, -1.0])))
    truth = walker.true_angles(np.array([frame.time_s for frame in late]))["left_knee_deg"]
    assert np.std(np.degrees(np.arctan2(-shin[:, 0], -shin[:, 2])) - truth) < 3
    assert 5 < norms(late[-1].pos_m[0] - late[0].pos_m[0]) < 20
    assert sum("now follows" in note.text for note in poser.take_notes()) == 3


def test_a_real_knee_in_drop_landings(real_data):
    folder = real_data / "bodies" / "knee"
    angles = imuforge.pose({name: imuforge.read(folder / f"{name}.csv.gz") for name in LEGS[:2]}).angles()
    truth = pd.read_csv(folder / "angles.csv.gz").dropna()
    assert np.std(truth.left_knee_deg - np.interp(truth.time_s, angles["time_s"], angles["left_knee_deg"])) < 3


def test_one_sensor_is_checked_once_and_its_timeline_found_once(person, monkeypatch):
    calls, smoothed = [], smoothing.smoothed
    monkeypatch.setattr(checks, "CHECKS", [lambda recording, _: calls.append("health") or recording])
    monkeypatch.setattr(
        "imuforge.recon.placement.smoothed", lambda *given: calls.append("timeline") or smoothed(*given)
    )
    imuforge.pose(person(WALK, ["pocket"]).sensors)
    assert calls == ["health", "timeline"]
