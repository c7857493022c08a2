import numpy as np

from imuforge.recon.shelf import Shelf


def test_many_small_arrays_share_a_few_files(small_blocks):
    shelf, arrays = Shelf(), [np.full((number % 7 + 1, 3), float(number)) for number in range(3000)]
    kept = [shelf.put(values) for values in arrays]
    assert all(map(np.array_equal, kept, arrays))
    assert kept[0] is arrays[0]
    assert len({id(values.base) for values in kept[100:]}) < 20
