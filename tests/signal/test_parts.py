from itertools import pairwise

import numpy as np
import pytest

from imuforge.signal.averages import moving_mean
from imuforge.signal.bridging import bridged
from imuforge.signal.parts import gathered, part_by_part, parts_of, peak, thinned
from imuforge.signal.windows import cut

VALUES = np.random.default_rng(0).normal(size=(5003, 3))


@pytest.fixture
def small_parts(monkeypatch, small_blocks):
    monkeypatch.setattr("imuforge.signal.parts.MOST_ROWS", 800)


@pytest.mark.parametrize("count", [1, 1000, 1001, 1400, 1401, 77_777])
@pytest.mark.parametrize("margin", [0, 100, 5000])
def test_parts_answer_for_each_row_once_and_keep_within_the_limit(count, margin):
    parts = parts_of(count, margin, 1000)
    assert (parts[0].start, parts[-1].stop) == (0, count)
    assert all(before.stop == after.start for before, after in pairwise(parts))
    assert max(part.rows.stop - part.rows.start for part in parts) <= 1000
    assert (len(parts) == 1) == (count <= 1000)


def test_a_long_signal_gives_what_numpy_gives(small_parts):
    smooth = part_by_part(lambda rows: moving_mean(VALUES[rows], 21), len(VALUES), 10)
    np.testing.assert_allclose(smooth, moving_mean(VALUES, 21), atol=1e-12)
    np.testing.assert_array_equal(thinned(VALUES, 7), VALUES[::7])
    starts = np.arange(0, 4990, 13)
    np.testing.assert_array_equal(gathered(cut(VALUES, 9), starts), cut(VALUES, 9, starts))
    assert len(thinned(VALUES)) <= 800
    assert peak(VALUES) == np.abs(VALUES).max()


def test_bad_readings_are_bridged_across_blocks_and_held_at_the_ends(small_blocks):
    time_s, bad = np.arange(len(VALUES)) ** 1.1, VALUES > 1
    bad[:5, 0] = bad[900:1400, 1] = bad[-3:] = True
    for axis, channel in enumerate(bridged(VALUES, time_s, bad).T):
        good = ~bad[:, axis]
        np.testing.assert_allclose(channel, np.interp(time_s, time_s[good], VALUES[good, axis]))
