import numpy as np
import pytest

from imuforge import InputError, sim
from imuforge.body.skeleton import world_poses
from imuforge.core.arrays import norms, true_runs
from imuforge.core.frames import rotate

ROUTE = "stand:2,walk:4,run:6@6,stand:6,sit:4,walk:4,stairs_up:4,stairs_down:4,jog:3"


def walked(activity, seed=0, body=None, **options):
    """The clip, its bones' world poses, and its labels, all on the clip's grid."""
    clip = sim.gait_clip(activity, body=body or sim.Humanoid(), seed=seed, **options)
    world = world_poses(clip.bones, clip.poses([bone.name for bone in clip.bones]))
    return clip, world, clip.labels(clip.grid_s)


def sole_m(world, side):
    body = sim.Humanoid()
    ankle_m, quat = world[f"{side}_foot"]
    return ankle_m + rotate(quat, np.array([-body.heel_m, 0, -body.ankle_m])), world[f"{side}_toes"][0]


@pytest.mark.parametrize(
    "activity", ["walk:6@0.5", "walk:6@2.2", "jog:6", "run:6@7", "stairs_up:12", "stairs_down:12", "sit:3", ROUTE]
)
def test_a_planted_foot_stays_planted(activity):
    _, world, labels = walked(activity, turns_per_minute=20)
    for side in ("left", "right"):
        heel_m, ball_m = sole_m(world, side)
        stances = true_runs(labels[f"contact_{side}"])
        assert len(stances)
        for start, stop in stances:
            heel, ball = (norms(np.diff(point[start:stop], axis=0)) for point in (heel_m, ball_m))
            assert np.minimum(heel, ball).sum() < 0.002
        if "stairs" not in activity:
            assert min(heel_m[:, 2].min(), ball_m[:, 2].min()) > -0.005


@pytest.mark.parametrize(("activity", "speed_mps"), [("walk", 0.5), ("walk", 2.2), ("jog", 2.5), ("run", 7.0)])
def test_the_body_travels_at_the_speed_asked_for(activity, speed_mps):
    clip, world, labels = walked(activity, duration_s=60, speed_mps=speed_mps, turns_per_minute=0)
    travelled_mps = norms(world["pelvis"][0][-1] - world["pelvis"][0][0]) / np.ptp(clip.grid_s)
    assert travelled_mps == pytest.approx(speed_mps, rel=0.04)
    assert labels["speed_mps"].mean() == pytest.approx(travelled_mps, rel=0.01)


def test_cadence_rises_with_speed_and_falls_with_height():
    def cadence_hz(speed_mps, height_m):
        return 1 / np.diff(sim.gait_clip("walk", speed_mps=speed_mps, body=height_m).rhythm.time_s[2:-2]).mean()

    assert cadence_hz(0.8, 1.7) < cadence_hz(1.4, 1.95) < cadence_hz(1.4, 1.5) < cadence_hz(2.0, 1.5)
    assert 1.6 < cadence_hz(1.35, 1.72) < 2.1


@pytest.mark.parametrize(("activity", "sign"), [("stairs_up", 1), ("stairs_down", -1)])
def test_stairs_rise_by_their_risers(activity, sign):
    _, world, labels = walked(activity, duration_s=10, stairs=sim.Stairs(0.16, 0.3, None))
    treads_m = np.array([sole_m(world, "left")[1][(a + b) // 2] for a, b in true_runs(labels["contact_left"])[1:-1]])
    assert np.diff(treads_m[:, 2]) == pytest.approx(sign * 0.32, abs=0.002)
    assert np.diff(treads_m[:, 0]) == pytest.approx(0.6, abs=0.02)


def test_a_run_flies_and_a_walk_does_not():
    _, world, labels = walked("run", duration_s=10, speed_mps=4.5)
    flying = ~(labels["contact_left"] | labels["contact_right"])
    falling_mps2 = np.diff(world["pelvis"][0][:, 2], 2)[flying[1:-1]] / 0.01**2
    assert 0.2 < flying.mean() < 0.6
    assert falling_mps2.mean() == pytest.approx(-9.8, abs=2)
    labels = walked("walk", duration_s=10)[2]
    assert (labels["contact_left"] | labels["contact_right"]).all()
    assert 0.1 < (labels["contact_left"] & labels["contact_right"]).mean() < 0.4


def test_transitions_are_smooth_and_labelled():
    _, world, labels = walked(ROUTE)
    order = labels["activity"][np.append(True, labels["activity"][1:] != labels["activity"][:-1])].tolist()
    remaining = iter(order)
    assert all(word.partition(":")[0] in remaining for word in ROUTE.split(","))
    assert np.abs(np.diff(labels["speed_mps"])).max() / 0.01 < 3
    assert norms(np.diff(world["pelvis"][0], 2, axis=0)).max() / 0.01**2 < 35
    seated = np.flatnonzero(labels["activity"] == "sit")
    middle = seated[len(seated) // 2]
    assert abs(world["left_thigh"][0][middle, 2] - world["left_shank"][0][middle, 2]) < 0.1


def test_it_follows_a_closed_path_round_and_round():
    _, world, _ = walked("walk@1.3", duration_s=50, path_m=[(2, 1), (10, 1), (10, 7), (2, 7), (2, 1)])
    x, y, _ = world["pelvis"][0].T
    off_m = np.minimum(np.abs(np.abs(x - 6) - 4), np.abs(np.abs(y - 4) - 3))
    assert off_m.max() < 0.8  # corners are rounded
    assert np.ptp(np.unwrap(np.arctan2(y - 4, x - 6))) > 4 * np.pi


def test_a_bout_turns_as_far_as_asked():
    _, world, _ = walked([sim.Bout("walk", 6, turn_rad=np.pi / 2), sim.Bout("walk", 6, turn_rad=0)])
    east_m, north_m, _ = world["pelvis"][0][-1] - world["pelvis"][0][-400]
    assert np.arctan2(north_m, east_m) == pytest.approx(np.pi / 2, abs=0.15)


def test_strides_vary_and_so_do_people_but_a_seed_repeats():
    clips = [sim.gait_clip("walk", seed=seed) for seed in (0, 1, 2, 3, 0)]
    steps_s = [np.diff(clip.rhythm.time_s[2:-2]) for clip in clips]
    assert all(0.003 < s.std() / s.mean() < 0.08 for s in steps_s)
    assert np.std([s.mean() for s in steps_s]) > 0.005
    assert np.array_equal(steps_s[0], steps_s[-1])
    again = sim.gait_clip("walk", seed=0, take=1)
    assert again.height_m == clips[0].height_m and again.rhythm.time_s[9] != clips[0].rhythm.time_s[9]


@pytest.mark.parametrize(
    ("activity", "options", "complaint"),
    [
        ("swim", {}, "stairs_up"),
        ("walk:x", {}, "ACTIVITY"),
        ("walk@9", {}, "between 0.3 and 2.2"),
        ("walk", {"duration_s": float("nan")}, "duration"),
        ("walk:9,jog", {"duration_s": 5}, "leave none"),
        ("walk", {"body": 172}, "height"),
        ("walk", {"path_m": [(0, 0), (0, 0)]}, "2 m long"),
        ("walk", {"seed": -1}, "seed"),
        ([], {}, "at least one"),
    ],
)
def test_bad_requests_are_refused(activity, options, complaint):
    with pytest.raises(InputError, match=complaint):
        sim.gait_clip(activity, **options)
