import numpy as np
import pytest

from imuforge import sim, synth
from imuforge.body.skeleton import world_poses
from imuforge.core.arrays import norms
from imuforge.core.frames import inverse, rotate
from imuforge.synth.mountings import MOUNTINGS

CLIP = sim.gait_clip("stand", duration_s=0.2, body=sim.Humanoid())


def on_limb(placement, bone, seed, realism=1):
    """Where the sensor is in the bone's axes, and the way that its screen faces."""
    truth = synth.from_clip(CLIP, placement, seed=seed, realism=realism).sensors[placement].truth
    origin_m, quat = (own[4] for own in world_poses(CLIP.bones, CLIP.poses([b.name for b in CLIP.bones]))[bone])
    facing = rotate(truth.quat_wxyz[0], np.array([0, 0, 1.0]))
    return rotate(inverse(quat), truth.pos_m[0] - origin_m), rotate(inverse(quat), facing)


@pytest.mark.parametrize(
    ("placement", "bone", "quarters"),
    [("waist", "pelvis", {0, 1, 2, 3}), ("left_wrist", "left_forearm", {0, 2}), ("thigh", "right_thigh", {0, 3})],
)
def test_a_device_is_worn_all_round_and_faces_away_from_the_body(placement, bone, quarters):
    places_m, facings = np.array([on_limb(placement, bone, seed) for seed in range(24)]).swapaxes(0, 1)
    assert set(np.round(np.arctan2(places_m[:, 1], places_m[:, 0]) / (np.pi / 2)) % 4) == quarters
    assert ((places_m * facings)[:, :2].sum(axis=1) > 0.6 * norms(places_m[:, :2])).all()


def test_without_realism_everyone_wears_it_in_the_usual_spot():
    for seed in range(6):
        place_m, facing = on_limb("waist", "pelvis", seed, realism=0)
        assert place_m[:2] == pytest.approx([-0.11, 0], abs=0.002) and facing == pytest.approx([-1, 0, 0], abs=0.002)


def test_the_shares_of_the_ways_add_up():
    assert all(sum(way.share for way in own.ways.values()) == pytest.approx(1) for own in MOUNTINGS.values())


def test_a_joggers_wrist_is_within_a_sixth_of_what_real_watches_read():
    """WISDM's watches clip at 2 g, and average 14.7 m/s²."""
    people = [synth.from_gait("jog", placement="wrist", duration_s=3, seed=seed).recording for seed in range(40)]
    assert np.mean([norms(own.acc_mps2.clip(-19.6, 19.6)).mean() for own in people]) == pytest.approx(14.7, rel=1 / 6)
