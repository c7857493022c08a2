import numpy as np

from imuforge.signal.windows import cut, spread_starts


def test_windows_by_hop_and_by_first_row():
    assert cut(np.arange(7), 3, 2).tolist() == [[0, 1, 2], [2, 3, 4], [4, 5, 6]]
    assert cut(np.arange(7)[None], 2, spread_starts(7, 2, 2), axis=1).tolist() == [[[0, 1], [5, 6]]]
    assert cut(np.zeros((2, 6)), 3).shape == (0, 3, 6)
