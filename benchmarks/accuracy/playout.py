"""100 Hz over a simulated network for two minutes. Frozen is the share of a 60 Hz display's frames with no new pose, as
played and if samples were shown on arrival. The second table is the difference between a phone's clock and a board's,
once matched.
"""

import numpy as np

from benchmarks.harness import publish
from benchmarks.phones import DISPLAY_HZ, EPOCH_S, Sent, datagrams, play, pushes
from imuforge import Recording, sim, synth
from imuforge.core.arrays import Floats

DURATION_S = 120
SEEDS = range(3)
NETWORKS = {
    "1 s batches, 20 to 80 ms late": (1.0, 0.08, 0.0),
    "1 s batches, 20 to 400 ms late": (1.0, 0.4, 0.0),
    "the same, 1 in 10 overtaken by the next": (1.0, 0.4, 0.1),
    "0.2 s batches, 20 to 80 ms late": (0.2, 0.08, 0.0),
    "a datagram a sample, 20 to 80 ms late": (0.01, 0.08, 0.0),
}


def over_network(messages: list[bytes], batch_s: float, latest_s: float, overtaken: float, seed: int) -> list[Sent]:
    rng = np.random.default_rng(seed)
    late_s = rng.uniform(0.02, latest_s, len(messages)) + 1.4 * batch_s * (rng.random(len(messages)) < overtaken)
    return [((index + 1) * batch_s + late_s[index], data, 1) for index, data in enumerate(messages)]


def smoothness(recording: Recording, network: tuple[float, float, float], seed: int) -> dict[str, float]:
    is_board = network[0] < 0.1
    sent = over_network(datagrams(recording, 0) if is_board else pushes(recording, batch_s=network[0]), *network, seed)
    played = play(sent)
    age_s: Floats = np.arange(len(played.shown_s)) / DISPLAY_HZ - (played.shown_s - EPOCH_S * (not is_board))
    arrivals = np.unique([int(each[0] * DISPLAY_HZ) for each in sent])
    return {
        "frozen, %": 100 * played.frozen_share,
        "on arrival, %": 100 * (1 - len(arrivals) / (np.ptp(arrivals) + 1)),
        "not shown, %": 100 * (1 - len(played.column(0)) / len(recording)),
        "delay, s": float(np.nanmedian(age_s[: DURATION_S * DISPLAY_HZ])),
        "least possible, s": max(each[0] - index * network[0] for index, each in enumerate(sent)),
    }


def clock_errors_ms(recording: Recording, latest_s: float, seed: int) -> Floats:
    """Between a phone's batches and the datagrams of a board whose clock runs 200 ppm fast."""
    phone = over_network(pushes(recording), 1.0, latest_s, 0, seed)
    board = over_network(datagrams(recording, drift=2e-4), 0.01, 0.025, 0, seed)
    played = play(phone + board, "pocket=udp://:0#d", "foot=udp://:0")
    return np.abs(1000 * (played.column(0, "pocket")[-6000:] - played.column(0, "foot")[-6000:]))


def main() -> None:
    recording = synth.from_curves(sim.random_chain(DURATION_S), rate_hz=100).recording[: 100 * DURATION_S]
    rows: list[dict[str, object]] = []
    for name, network in NETWORKS.items():
        runs = [smoothness(recording, network, seed) for seed in SEEDS]
        rows.append({"network": name, **{key: np.mean([run[key] for run in runs]) for key in runs[0]}})
    publish(rows)
    rows = []
    for latest_s in (0.08, 0.4):
        errors_ms = np.concatenate([clock_errors_ms(recording, latest_s, seed) for seed in SEEDS])
        rows.append(
            {"phone late by up to, s": latest_s, "median, ms": np.median(errors_ms), "worst, ms": errors_ms.max()}
        )
    publish(rows)


if __name__ == "__main__":
    main()
