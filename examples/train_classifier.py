"""What synthetic people add for someone who has recorded two real ones.

    imuforge prepare my_recordings --resample 50 --window 128 -o real.npz
    imuforge dataset har --subjects 200 -o people
    python examples/train_classifier.py people real.npz

It trains a small network on two of the real people, with and without the synthetic ones, and tests it on the other real
people. With no real file it tests on unseen synthetic people. It needs the `learn` extra.
"""

import argparse
import math
import sys

import numpy as np
import torch
from sklearn.metrics import f1_score
from torch import Tensor, nn
from torch.utils.data import DataLoader, Dataset, RandomSampler

import imuforge
from imuforge.formats import read_windows

Examples = Dataset[tuple[Tensor, Tensor]]
BATCH = 64


class Classifier(nn.Module):
    """Reads (batch, C, T) windows through series that are the same however each sensor is turned."""

    def __init__(self, channels: int, classes: int, gyroscope: bool, width: int = 48) -> None:
        super().__init__()
        self.triads = 2 if gyroscope else 1
        self.layers = nn.Sequential(nn.BatchNorm1d(channels))
        for inputs in (channels, width, width, width):
            self.layers.extend([nn.Conv1d(inputs, width, 7, 2, 3), nn.BatchNorm1d(width), nn.ReLU()])
        self.layers.extend([nn.AdaptiveAvgPool1d(1), nn.Flatten(), nn.Dropout(0.2), nn.Linear(width, classes)])

    def forward(self, windows: Tensor) -> Tensor:
        vectors = windows.unflatten(1, (-1, self.triads, 3))  # batch, sensor, triad, axis, time
        up = nn.functional.normalize(vectors[:, :, :1].mean(dim=4, keepdim=True), dim=3)
        along = (vectors * up).sum(dim=3)
        size = vectors.square().sum(dim=3)
        series = [size.sqrt(), along, (size - along.square()).clamp(min=0).sqrt()]
        return self.layers(torch.stack(series, dim=3).flatten(1, 3))


def train(examples: Examples, classes: int, steps: int = 800, seed: int = 0, gyroscope: bool = True) -> Classifier:
    """A fixed number of steps, so that a small set is not beaten just for being trained less."""
    torch.manual_seed(seed)
    model = Classifier(len(examples[0][0]), classes, gyroscope)
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, total_steps=steps)
    for windows, labels in DataLoader(examples, BATCH, sampler=RandomSampler(examples, num_samples=steps * BATCH)):
        optimiser.zero_grad()
        nn.functional.cross_entropy(model(windows), labels, label_smoothing=0.1).backward()
        optimiser.step()
        schedule.step()
    return model.eval()


def macro_f1(taught: Examples, asked: Examples, steps: int, seed: int = 0) -> float:
    model = train(taught, len(taught.classes), steps, seed, gyroscope=any("gyr_" in name for name in taught.channels))
    with torch.no_grad():
        pairs = [(labels, model(windows).argmax(dim=1)) for windows, labels in DataLoader(asked, 256)]
    truth, guess = (torch.cat(column) for column in zip(*pairs, strict=True))
    return f1_score(truth, guess, labels=truth.unique(), average="macro")


def gain(synthetic: str, real: imuforge.Windows, pair: list[str], steps: int, seed: int) -> float:
    made = imuforge.torch_dataset(synthetic)
    own = np.isin(real.subjects, pair)
    repeats = math.ceil(len(made) / own.sum() / 2)  # so that a third of each batch is real
    alone, mixed, others = (
        imuforge.torch_dataset(sources, classes=made.classes)
        for sources in (real[own], [synthetic, *[real[own]] * repeats], real[~own])
    )
    without, with_them = (macro_f1(taught, others, steps, seed) for taught in (alone, mixed))
    print(f"{' and '.join(pair)}: macro F1 {without:.3f} alone, {with_them:.3f} with synthetic people", flush=True)
    return with_them - without


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("synthetic")
    parser.add_argument("real", nargs="?")
    parser.add_argument("--people", nargs=2, help="the two to train on; for `dataset like`, those that it was given")
    parser.add_argument("--pairs", type=int, default=3, help="otherwise, how many pairs of people to try")
    parser.add_argument("--steps", type=int, default=800)
    args = parser.parse_args()
    if args.real is None:
        taught, asked = (imuforge.torch_dataset(args.synthetic, split) for split in ("train", "test"))
        print(f"unseen synthetic people: macro F1 {macro_f1(taught, asked, args.steps):.3f}")
        return
    real = read_windows(args.real)
    people = [] if real.subjects is None else list(dict.fromkeys(real.subjects.tolist()))
    if len(people) < 3 or not set(args.people or ()) <= set(people):
        sys.exit(f"it takes two people to train on, and others to test on; {args.real} has: {', '.join(people)}")
    pairs = [args.people] if args.people else [people[k : k + 2] for k in range(0, len(people) - 1, 2)][: args.pairs]
    gains = [gain(args.synthetic, real, pair, args.steps, seed) for seed, pair in enumerate(pairs)]
    print(f"gain on the other {len(people) - 2} real people: {np.mean(gains):+.3f}")


if __name__ == "__main__":
    main()
