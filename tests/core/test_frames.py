import numpy as np
from scipy.spatial.transform import Rotation

from imuforge.core import frames
from imuforge.core.sampling import gap_free_spans, interpolate_quaternions

FIRST, SECOND = Rotation.random(50, rng=1), Rotation.random(50, rng=2)


def wxyz(rotation):
    return rotation.as_quat(scalar_first=True)


def test_batch_operations_agree_with_scipy_on_random_rotations():
    vectors = np.random.default_rng(0).normal(size=(50, 3))
    np.testing.assert_allclose(frames.rotate(wxyz(FIRST), vectors), FIRST.apply(vectors), atol=1e-12)
    product = frames.compose(wxyz(FIRST), frames.inverse(wxyz(SECOND)))
    np.testing.assert_allclose(frames.to_matrices(product), (FIRST * SECOND.inv()).as_matrix(), atol=1e-12)
    np.testing.assert_allclose(frames.to_matrices(frames.from_rotvec(FIRST.as_rotvec())), FIRST.as_matrix(), atol=1e-12)


def test_heading_is_found_under_a_tilt():
    tilted = frames.compose(frames.from_heading(np.array(1.2)), frames.from_rotvec(np.array([0.7, -0.4, 0.0])))
    assert np.isclose(frames.heading_rad(tilted), 1.2)


def test_interpolation_takes_the_short_way_whatever_the_signs():
    ends = frames.from_heading(np.array([0.2, 0.4])) * [[1], [-1]]
    assert np.isclose(frames.heading_rad(interpolate_quaternions(np.array([0.5]), np.array([0, 1.0]), ends))[0], 0.3)


def test_only_long_gaps_split_a_clock():
    assert gap_free_spans(np.array([0, 0.1, 0.5, 2.0, 2.1])) == [slice(0, 3), slice(3, 5)]


def test_matrices_give_their_quaternions_back_even_for_half_turns():
    turns = Rotation.concatenate([FIRST, Rotation.from_rotvec(np.pi * np.eye(3))])
    np.testing.assert_allclose(
        frames.to_matrices(frames.from_matrices(turns.as_matrix())), turns.as_matrix(), atol=1e-12
    )
    np.testing.assert_array_equal(frames.from_matrices(np.eye(3)), frames.IDENTITY_WXYZ)


def test_yaw_roll_and_raise_are_euler_angles_with_the_last_about_minus_y():
    yaw, roll, pitch = FIRST.as_euler("ZXY").T
    np.testing.assert_allclose(
        frames.to_matrices(frames.from_yaw_roll_raise(yaw, roll, -pitch)), FIRST.as_matrix(), atol=1e-12
    )


def test_single_rotations_agree_with_batches():
    first, second, vector = wxyz(FIRST[0]), wxyz(SECOND[0]), np.array([0.3, -1.0, 2.0])
    np.testing.assert_allclose(frames.rotate_one(first, vector), FIRST[0].apply(vector))
    np.testing.assert_allclose(frames.compose_one(first, second), frames.compose(first, second))
    np.testing.assert_allclose(frames.to_rotvec(-frames.from_rotvec_one(vector)), vector)
    assert np.isclose(frames.heading_between(frames.compose_one(frames.from_heading_one(0.7), first), first), 0.7)


def test_levelling_brings_any_direction_up():
    up = np.array([[0.0, 0, 9.8], [0, 0, -9.8], [1e-3, 0, -9.8], [3, -4, 1]])
    np.testing.assert_allclose(frames.rotate(frames.levelling(up), up)[:, :2], 0, atol=1e-4)
    assert (frames.rotate(frames.levelling(up), up)[:, 2] > 0).all()


def test_long_batches_broadcast_as_short_ones_do():
    turns, vectors = Rotation.random(20_001, rng=0), np.random.default_rng(0).normal(size=(20_001, 3))
    quat = turns.as_quat(scalar_first=True)
    np.testing.assert_allclose(frames.to_matrices(quat), turns.as_matrix(), atol=1e-12)
    np.testing.assert_allclose(frames.rotate(quat, vectors), turns.apply(vectors), atol=1e-12)
    np.testing.assert_allclose(frames.rotate(quat[:1], vectors), turns[0].apply(vectors), atol=1e-12)
    np.testing.assert_allclose(frames.rotate(quat, vectors[0]), turns.apply(vectors[0]), atol=1e-12)
    np.testing.assert_allclose(frames.rotate(quat[:, None], np.eye(3)), turns.inv().as_matrix(), atol=1e-12)
