import numpy as np
import pytest

from imuforge.nets import runner
from imuforge.nets.layers import Conv, Dense, Dropout, Pool, Recurrent, Residual, Summary, weight_shapes
from imuforge.nets.runner import run

NETWORKS = {
    "paddings": [Conv(8, 4), Conv(8, 3, 2, 3, "valid", biased=True), Conv(5, 3, 1, 4, "causal", relu=False)],
    "timeline": [Conv(8, 5, 3), Residual([Conv(6, 3, dilation=2), Dropout(0.2), Conv(8)]), Pool(4, "max"), Dense(2)],
    "classifier": [Conv(8, 3), Pool(3), Summary(), Dropout(0.5), Dense(7, relu=True), Dense(2)],
    "recurrent": [
        Pool(2, "max", overlap=1),
        Residual([Conv(6, 3, 2), Conv(6, 3, relu=False, normalised=True)], [Conv(6, 1, 2, relu=False)], relu=True),
        Pool(3, overlap=2),
        Recurrent(5, depth=2),
        Dense(2),
    ],
}


@pytest.mark.parametrize("block", [100, 5000, 2**18])
@pytest.mark.parametrize("layers", NETWORKS.values(), ids=NETWORKS)
def test_numpy_gives_what_the_torch_twin_gives(layers, block, need, monkeypatch):
    torch = need.module("torch", "torch")
    from imuforge.nets.twin import Twin

    monkeypatch.setattr(runner, "_BLOCK", block)
    torch.manual_seed(0)
    twin, signals = Twin(layers, 3), 2 * torch.randn(5, 101, 3) + 1
    twin(signals)  # moves the statistics of the normalisation
    weights = twin.weights()
    assert {name: array.shape for name, array in weights.items()} == weight_shapes(layers, 3)
    np.testing.assert_allclose(run(layers, weights, signals.numpy()), twin(signals).detach().numpy(), atol=1e-5)
    resumed = Twin.resumed(layers, 3, weights).eval()
    np.testing.assert_allclose(resumed(signals).detach().numpy(), twin(signals).detach().numpy(), atol=1e-5)


@pytest.mark.parametrize(
    ("padding", "expected"),
    [("valid", [31, 42]), ("same", [20, 31, 42, 3]), ("causal", [10, 20, 31, 42])],
)
def test_a_dilated_convolution_by_hand(padding, expected):
    weights = {"kernel0": np.array([[1.0], [10.0]]), "bias0": np.zeros(1)}
    found = run([Conv(1, 2, dilation=2, padding=padding)], weights, np.arange(1.0, 5.0).reshape(1, 4, 1))
    assert found.ravel().tolist() == expected
