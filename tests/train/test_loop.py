import numpy as np
import pytest

from imuforge import InputError
from imuforge.nets.layers import Conv, Dense, Dropout, Summary


@pytest.fixture(params=[None, lambda done: 1 - done], ids=["one cycle", "own shape"])
def train(request, need, monkeypatch):
    torch = need.module("torch", "torch")
    from imuforge.nets.twin import Twin
    from imuforge.train import loop

    monkeypatch.setattr(loop, "CHECKPOINT_EVERY_S", 0)

    def train(checkpoints=None, stop_at=None, gain=1.0):
        """The weights, the last loss and the steps that were reported."""
        steps = []

        def loss(network, rng):
            signals = torch.from_numpy(rng.normal(size=(16, 9, 1)) + rng.normal(size=(16, 1, 1))).float()
            return ((network(signals) - gain * signals.mean(1)) ** 2).mean()

        def progress(done, total):
            steps.append(done)
            if done == stop_at:
                raise KeyboardInterrupt

        torch.manual_seed(0)
        twin, plan = Twin([Conv(8, 3), Summary(), Dropout(0.05), Dense(1)], 1), loop.Plan(40, 0.05, request.param)
        last = loop.fit(twin, loss, plan, np.random.default_rng(0), progress, checkpoints)
        return twin.weights(), last, steps

    return train


def test_a_stopped_run_carries_on_to_the_same_weights(train, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        train(tmp_path, stop_at=25)
    unbroken, resumed, finished = train(), train(tmp_path), train(tmp_path)
    assert unbroken[1] < 0.3
    assert (resumed[2], finished[2]) == (list(range(25, 41)), [40])
    np.testing.assert_equal([resumed[:2], finished[:2]], 2 * [unbroken[:2]])


def test_the_checkpoint_of_other_data_is_left_alone(train, tmp_path):
    train(tmp_path)
    assert len(train(tmp_path, gain=-1.0)[2]) == 40


def test_a_damaged_checkpoint_is_refused(train, tmp_path):
    train(tmp_path)
    next(tmp_path.iterdir()).write_text("damaged")
    with pytest.raises(InputError, match="delete it"):
        train(tmp_path)
