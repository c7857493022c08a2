import numpy as np
import pytest

from imuforge.signal.averages import mean_between, means_around, moving_mean

VALUES = np.random.default_rng(0).normal(size=(30_007, 3))


def test_a_mean_weighs_each_row_by_how_much_of_it_is_covered():
    means = mean_between(np.array([1.0, 2, 4]), np.array([-3, 0, 0.6, 1.5]), np.array([9, 1.5, 0.7, 2.5]))
    assert means == pytest.approx([7 / 3, 2.5 / 1.5, 2, 4])


@pytest.mark.parametrize("width", [0.4, 1, 1.5, 4, 7, 12.3])
@pytest.mark.parametrize("values", [VALUES, VALUES[:, 0] > 0, VALUES[:, 0] + 1j * VALUES[:, 1]])
def test_a_long_moving_mean_is_the_mean_between_its_edges(values, width):
    rows = np.arange(len(values))
    expected = mean_between(values, rows - width / 2, rows + width / 2)
    np.testing.assert_allclose(moving_mean(values, width), expected, atol=1e-9)


@pytest.mark.parametrize("step", [1, 2, 2.5, 5 + 1e-13, 10])
@pytest.mark.parametrize("first", [0, 0.3, 2])
@pytest.mark.parametrize("values", [VALUES, VALUES[:-7, 0]])
def test_a_whole_step_gives_the_same_means_as_any_other(values, step, first):
    rows = first + step * np.arange(int(len(values) / step) + 8)
    expected = mean_between(values, rows - step / 2, rows + step / 2)
    np.testing.assert_allclose(means_around(values, rows, step), expected, atol=1e-7)
