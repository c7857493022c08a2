"""Three tiny conditional generators, for measuring the ranking. Each yields its samples at a few checkpoints.

They learn from z-scored (N, 6, 64) windows. No check is trained on what they make. Needs the `learn` extra.
"""

from collections.abc import Callable, Iterator, Sequence

import torch
from torch import Tensor, nn
from torch.nn import functional

BATCH, LATENT, WIDTH, CLASSES, NOISE_STEPS = 32, 32, 32, 3, 30
Checkpoints = Iterator[tuple[int, Tensor]]


def _labelled(values: Tensor, labels: Tensor) -> Tensor:
    code = functional.one_hot(labels, CLASSES).float()
    return torch.cat([values, code if values.ndim == 2 else code[..., None].expand(-1, -1, values.shape[-1])], 1)


def _decoder() -> nn.Module:
    layers: list[nn.Module] = [nn.Linear(LATENT + CLASSES, 16 * WIDTH), nn.Unflatten(1, (WIDTH, 16)), nn.LeakyReLU(0.2)]
    for _ in range(2):
        layers += [nn.Upsample(scale_factor=2), nn.Conv1d(WIDTH, WIDTH, 5, padding=2), nn.LeakyReLU(0.2)]
    return nn.Sequential(*layers, nn.Conv1d(WIDTH, 6, 3, padding=1))


def _encoder(outputs: int) -> nn.Module:
    first, second = nn.Conv1d(6 + CLASSES, WIDTH, 6, 2, 2), nn.Conv1d(WIDTH, WIDTH, 6, 2, 2)
    return nn.Sequential(
        first, nn.LeakyReLU(0.2), second, nn.LeakyReLU(0.2), nn.Flatten(), nn.Linear(16 * WIDTH, outputs)
    )


def _descend(optimiser: torch.optim.Optimizer, loss: Tensor) -> None:
    optimiser.zero_grad()
    loss.backward()  # type: ignore[no-untyped-call]
    optimiser.step()


def _trained(
    step: Callable[[Tensor], None], sample: Callable[[], Tensor], count: int, checkpoints: Sequence[int]
) -> Checkpoints:
    for done in range(max(checkpoints) + 1):
        if done in checkpoints:
            with torch.no_grad():
                made = sample()
            yield done, made
        step(torch.randint(count, (BATCH,)))


def gan(real: Tensor, labels: Tensor, wanted: Tensor, checkpoints: Sequence[int]) -> Checkpoints:
    maker, judge = _decoder(), _encoder(1)
    optimisers = [torch.optim.Adam(net.parameters(), 1e-3, (0.5, 0.99), fused=True) for net in (maker, judge)]

    def make(classes: Tensor) -> Tensor:
        return torch.as_tensor(maker(_labelled(torch.randn(len(classes), LATENT), classes)))

    def step(rows: Tensor) -> None:
        fake, classes = make(labels[rows]), labels[rows]
        of_real, of_fake = judge(_labelled(torch.cat([real[rows], fake.detach()]), classes.repeat(2))).chunk(2)
        _descend(optimisers[1], (functional.softplus(-of_real) + functional.softplus(of_fake)).mean())
        _descend(optimisers[0], functional.softplus(-judge(_labelled(fake, classes))).mean())

    return _trained(step, lambda: make(wanted), len(real), checkpoints)


def vae(real: Tensor, labels: Tensor, wanted: Tensor, checkpoints: Sequence[int]) -> Checkpoints:
    decoder, encoder = _decoder(), _encoder(2 * LATENT)
    optimiser = torch.optim.Adam([*decoder.parameters(), *encoder.parameters()], 2e-3, fused=True)

    def step(rows: Tensor) -> None:
        mean, log_variance = encoder(_labelled(real[rows], labels[rows])).chunk(2, 1)
        rebuilt = decoder(_labelled(mean + torch.randn_like(mean) * (log_variance / 2).exp(), labels[rows]))
        divergence = (mean**2 + log_variance.exp() - 1 - log_variance).sum() / 2
        _descend(optimiser, (((rebuilt - real[rows]) ** 2).sum() + divergence) / BATCH)

    return _trained(step, lambda: decoder(_labelled(torch.randn(len(wanted), LATENT), wanted)), len(real), checkpoints)


def diffusion(real: Tensor, labels: Tensor, wanted: Tensor, checkpoints: Sequence[int]) -> Checkpoints:
    """It predicts the velocity along a straight path from noise to data, and samples by Euler's steps."""
    first, last = nn.Conv1d(7 + CLASSES, WIDTH, 5, padding=2), nn.Conv1d(WIDTH, 6, 3, padding=1)
    blocks = nn.ModuleList(nn.Conv1d(WIDTH, WIDTH, 5, padding=2 * gap, dilation=gap) for gap in (1, 3, 7))
    optimiser = torch.optim.Adam(nn.ModuleList([first, blocks, last]).parameters(), 3e-3, fused=True)

    def velocity(values: Tensor, share: Tensor, classes: Tensor) -> Tensor:
        hidden = first(_labelled(torch.cat([values, (4 * share - 2).expand(len(values), 1, 64)], 1), classes))
        for block in blocks:
            hidden = hidden + block(functional.silu(hidden))
        return torch.as_tensor(last(hidden))

    def step(rows: Tensor) -> None:
        share, noise = torch.rand(BATCH, 1, 1), torch.randn_like(real[rows])
        guess = velocity(noise + share * (real[rows] - noise), share, labels[rows])
        _descend(optimiser, functional.mse_loss(guess, real[rows] - noise))

    def sample() -> Tensor:
        values = torch.randn(len(wanted), 6, 64)
        for share in torch.arange(NOISE_STEPS) / NOISE_STEPS:
            values += velocity(values, share, wanted) / NOISE_STEPS
        return values

    return _trained(step, sample, len(real), checkpoints)
