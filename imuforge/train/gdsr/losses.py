"""The extra-supervised loss (equations 3 to 7 of the paper), for heads that compete within a family."""

from typing import TYPE_CHECKING

from imuforge.sim.curves.shapes import MOST_PARAMETERS, SHAPES

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch

Weights = tuple[float, float, float]
WEIGHTS = (1.0, 0.05, 0.002)
"""Of the heads' parameter errors, the matching levels' errors, and the term that makes one level stand out."""
_MISFIT_SCALE = 0.008
"""A shape that misses by this share of the length is as bad as parameters that are off by half their range."""
_LEAST_LOSS = 0.02
_USED = torch.tensor([[place < len(shape.ranges) for place in range(MOST_PARAMETERS)] for shape in SHAPES.values()])


def extra_supervised_loss(
    output: torch.Tensor, unit: torch.Tensor, misfit: torch.Tensor, weights: Weights = WEIGHTS
) -> torch.Tensor:
    """`output` is (N, kinds, parameters + 1). Heads whose `misfit` is NaN sit this example out.

    In the paper a head's loss is its parameter error alone, so a head could win by predicting well the best fit of a
    shape that does not suit. Here the matching level also counts how far that best fit is from the true curve.
    """
    competing, level = ~misfit.isnan(), output[..., -1]
    subtask = ((output[..., :-1] - unit) ** 2 * _USED).sum(dim=-1) / _USED.sum(dim=-1)
    target = -torch.log(subtask.detach() / 4 + (misfit.nan_to_num() / _MISFIT_SCALE) ** 2 + _LEAST_LOSS)
    extra = 0.5 * ((target - level) ** 2 * competing).sum(dim=1)
    # The best level is floored, since the ratio of equation 6 has a pole at 0.
    best = level.masked_fill(~competing, -torch.inf).amax(dim=1).clamp(min=1.0)
    regular = (level.abs() * competing).sum(dim=1) / best
    alpha, beta, gamma = weights
    return (alpha * (subtask * competing).sum(dim=1) + beta * extra + gamma * regular).mean()
