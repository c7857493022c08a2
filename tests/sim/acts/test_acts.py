import numpy as np
import pytest

from imuforge import sim, synth
from imuforge.body.activities import ACTIVITIES
from imuforge.body.skeleton import PARENTS, world_poses
from imuforge.core.arrays import norms, true_runs
from imuforge.core.frames import rotate

DAY = "walk:8,sit_down,sit:20,stand_up,walk:5,fall,lie:5,get_up"


class Done:
    def __init__(self, route, **options):
        self.clip = clip = sim.gait_clip(route, body=1.72, **options)
        bones = clip.bones + clip.props
        self.world = world_poses(bones, clip.poses([bone.name for bone in bones]))
        self.labels = clip.labels(clip.grid_s)
        self.activity = self.labels["activity"]

    def at(self, bone, activity=None):
        return self.world[bone][0][slice(None) if activity is None else self.activity == activity]

    def acceleration(self, bone):
        return np.pad(np.diff(self.at(bone), 2, axis=0), ((1, 1), (0, 0))) / 0.01**2

    def order(self):
        return self.activity[np.append(True, self.activity[1:] != self.activity[:-1])].tolist()


@pytest.mark.parametrize("activity", ACTIVITIES)
def test_every_activity_can_open_a_route_and_ends_in_its_posture(activity):
    done = Done(activity, duration_s=12, seed=3)
    assert activity in done.activity and done.clip.duration_s == 12
    rise = (done.at("head")[-1] - done.at("pelvis")[-1])[2], (done.at("left_thigh")[-1] - done.at("left_shank")[-1])[2]
    posture = "lying" if rise[0] < 0.25 else "sitting" if rise[1] < 0.13 else "standing"
    assert posture == ACTIVITIES[activity].posture or activity in ("cycle", "stairs_up", "run")


@pytest.mark.parametrize("seed", range(4))
def test_a_day_joins_up(seed):
    done = Done(DAY, seed=seed)
    assert [name for name in done.order() if name != "stand"] == [word.partition(":")[0] for word in DAY.split(",")]
    assert len(done.at("head", "sit")) == pytest.approx(2000, abs=5)
    gentle = ~np.convolve(done.activity == "fall", np.ones(9), "same").astype(bool)
    for bone in ("pelvis", "head", "left_hand", "right_hand"):
        assert norms(done.acceleration(bone))[gentle].max() < 60
    assert max(norms(np.diff(done.at(bone), axis=0)).max() for bone in PARENTS) < 0.1
    assert min(done.at(bone)[gentle, 2].min() for bone in PARENTS) > -0.1


@pytest.mark.parametrize(
    ("route", "order"),
    [
        ("stand:2,sit:6,walk:6", ["stand", "sit_down", "sit", "stand_up", "stand", "walk"]),
        ("sit:2,lie:9,stand:9", ["sit", "lie_down", "lie", "get_up", "stand"]),
        ("stand:1,sit_down:8", ["stand", "sit_down", "sit"]),
    ],
)
def test_a_route_gets_the_changes_that_it_needs_out_of_its_own_time(route, order):
    done = Done(route)
    assert done.order() == order
    assert done.clip.duration_s == sum(float(word.partition(":")[2]) for word in route.split(","))


def test_sitting_down_lowers_the_hips_onto_a_seat_over_planted_feet():
    done = Done("stand:2,sit_down,sit:3,stand_up", seed=1)
    assert 0.3 < done.at("pelvis", "stand")[0, 2] - done.at("pelvis", "sit")[:, 2].mean() < 0.5
    assert np.ptp(done.at("left_toes"), axis=0).max() < 0.002
    (seat,) = [geom for geom in done.clip.scenery() if geom["type"] == "box"]
    assert 0.05 < done.at("pelvis", "sit")[0, 2] - 2 * seat["size"][2] < 0.12


def test_falls_go_every_way_hit_the_floor_and_stay_down():
    ways = set()
    for seed in range(16):
        done = Done("stand:1,fall,lie:2", seed=seed, turns_per_minute=0)
        impact = np.searchsorted(done.clip.grid_s, done.clip.moments_s["fall"][0])
        assert done.activity[impact] == "fall"
        assert np.diff(done.at("torso")[: impact + 1, 2]).min() / 0.01 < -1.2
        assert norms(done.acceleration("torso"))[impact - 10 : impact + 10].max() > 15
        assert done.at("head")[-1, 2] < 0.4
        x, y, _ = done.at("head")[-1] - done.at("head")[0]
        ways.add(round(np.arctan2(y, x) / (np.pi / 2)) % 4)
    assert len(ways) == 4


@pytest.mark.parametrize("before", ["walk:3", "jog:3", "sit:2"])
def test_a_fall_needs_no_stop_and_no_standing_up(before):
    assert Done(f"{before},fall,lie:1").order() == [before.partition(":")[0], "fall", "lie"]


@pytest.mark.parametrize("seed", range(3))
def test_a_jump_falls_freely_and_lands(seed):
    done = Done("stand:1,jump:6,stand:2", seed=seed)
    flights = true_runs(~done.labels["contact_left"])
    assert len(flights) >= 2
    for start, stop in flights:
        assert done.acceleration("pelvis")[start + 1 : stop - 1, 2] == pytest.approx(-9.807, abs=0.3)
        assert done.at("left_toes")[(start + stop) // 2, 2] > 0.01
    assert np.ptp(done.at("left_toes")[:, :2], axis=0).max() < 0.01


@pytest.mark.parametrize("speed_mps", [0, 5])
def test_a_cyclist_keeps_to_the_saddle_the_pedals_and_the_bar(speed_mps):
    done = Done(f"cycle:10@{speed_mps}")
    frame_m, frame_wxyz = done.world["bicycle"]
    assert norms(frame_m[-1] - frame_m[0]) == pytest.approx(10 * speed_mps, rel=0.12)
    for bone in ("pelvis", "left_hand", "right_hand"):
        assert np.ptp(rotate(frame_wxyz * [1, -1, -1, -1], done.at(bone) - frame_m), axis=0).max() < 0.03
    axle_m, crank_wxyz = done.world["crank"]
    assert done.at("left_toes") == pytest.approx(axle_m + rotate(crank_wxyz, np.array([0, 0.11, 0.172])), abs=0.002)


@pytest.mark.parametrize("activity", ["stand", "sit"])
def test_still_people_use_their_hands_but_stay(activity):
    people = [Done(activity, duration_s=40, seed=seed) for seed in range(5)]
    assert np.median([np.ptp(done.at("right_hand"), axis=0).max() for done in people]) > 0.15
    assert all(0 < np.ptp(done.at("head"), axis=0).max() < 0.3 for done in people)


def test_one_sensor_reads_the_same_whichever_bones_are_worked_out():
    clip = sim.gait_clip("walk:3,sit:6,cycle:9,jump:3,fall,get_up,cycle:4", seed=2)
    alone, among = (synth.from_clip(clip, names, rate_hz=20) for names in ("pocket", "pocket,wrist,right_foot"))
    assert alone.sensors["pocket"].recording.acc_mps2 == pytest.approx(among.sensors["pocket"].recording.acc_mps2)
    assert {"bicycle", "bicycle 2"} <= {body.name for body in alone.scene().bodies}
