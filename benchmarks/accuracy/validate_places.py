"""With no reference, on 40 windows of each activity: real ones that are accepted, four kinds of spoilt ones that are
rejected, and the labels' F1. The models were trained on the sets that are not marked unseen. Then three small
generators, which no check was trained on; and the share of two-sensor windows that fail `one_body`.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from sklearn.metrics import f1_score, roc_auc_score

from benchmarks.faults import FAULTS
from benchmarks.harness import print_table, publish, real_data
from imuforge import Windows, validate_windows
from imuforge.core.arrays import Floats, Strings
from imuforge.signal.windows import cut
from imuforge.train.critic.build import build_critic, load_takes
from imuforge.train.critic.corpus import Take, real_takes
from imuforge.validate.batch_filters import resampled
from imuforge.validate.critic.model import Critic
from imuforge.validate.critic.network import MOVES, SPOILT_LOG_ODDS

RATES_HZ = {"dsads": 25, "hapt": 50, "wisdm2019": 20, "sisfall": 50, "hugadb": 50}
UNSEEN = ("sisfall", "hugadb")
SHOWN = {
    "another's gyroscope": "sensors from two windows",
    "half-scale gyroscope": "gyroscope at half scale",
    "backward": "played backward",
    "scrambled": "phases scrambled",
}
EACH_LABEL = 40


def cells(name: str, takes: Sequence[Take]) -> Iterator[tuple[str, Windows]]:
    """Windows of 2.56 s of the named moves, at each placement."""
    rng, found = np.random.default_rng(0), defaultdict[str, dict[str, list[Floats]]](dict)
    for take in takes:
        if take.activity in (*MOVES, "stairs"):
            found[take.placement].setdefault(take.activity, []).extend(cut(take.signals.T, 128, 128))
    for place, by_label in sorted(found.items()):
        parts = [rng.permutation(np.array(windows))[:EACH_LABEL] for windows in by_label.values()]
        windows = resampled(np.concatenate(parts).mT, 50, RATES_HZ[name]).mT
        labels = np.repeat(list(by_label), list(map(len, parts)))
        yield place, Windows(windows, labels, RATES_HZ[name], placements=[place])


def spoilt(real: Windows) -> Iterator[tuple[str, Windows]]:
    rng = np.random.default_rng(0)
    for title, fault in SHOWN.items():
        yield title, replace(real, windows=FAULTS[fault](real.windows, real.labels, rng))


def label_f1(truth: Strings, predicted: Strings) -> str:
    return f"{f1_score(truth, predicted, labels=np.unique(truth), average='macro'):.2f}"


def shipped_rows(sets: dict[str, list[Take]]) -> None:
    rows, peers = [], {}
    for name, takes in sets.items():
        for place, real in cells(name, takes):
            result, alone = validate_windows(real), validate_windows(real.without_gyroscope())
            row = {"set": name + " (unseen)" * (name in UNSEEN), "placement": place, "verdict": result.verdict}
            row |= {"accepted": f"{result.accepted.mean():.0%}"}
            row |= {title: f"{1 - validate_windows(made).accepted.mean():.0%}" for title, made in spoilt(real)}
            row |= {"label F1": label_f1(real.labels, result.predicted_label)}
            rows.append(row | {"F1, no gyroscope": label_f1(real.labels, alone.predicted_label)})
            peers[name, place] = result.plausibility
    publish(rows)
    rows = []
    for path in sorted((real_data() / "generated" / "placements").glob("*.npz")):
        result, stored = validate_windows(path), np.load(path)
        real_ones = peers[str(stored["set"]), str(stored["placement"])]
        area = roc_auc_score([1] * len(real_ones) + [0] * len(result), np.r_[real_ones, result.plausibility])
        found = {"verdict": result.verdict, "accepted": f"{result.accepted.mean():.0%}", "AUROC": f"{area:.2f}"}
        rows.append({"generator": path.stem} | found)
    publish(rows)


def one_body_row(name: str, takes: Sequence[Take]) -> dict[str, str]:
    """Two kinds of placement a window, as recorded, and with the second from another window of the same activity."""
    together = defaultdict[str, dict[str, Take]](dict)
    for take in takes:
        if take.activity in MOVES:
            together[take.together][take.placement] = take
    places = sorted({take.placement for take in takes})[-2:]
    pairs = [[group[place] for place in places] for group in together.values() if set(places) <= set(group)]
    pairs = sorted(pairs, key=lambda pair: pair[0].activity)[:: len(pairs) // 100 + 1]
    first, second = (np.array([pair[side].signals[:, 20:148].T for pair in pairs]) for side in (0, 1))
    row = {"set": name + " (unseen)" * (name in UNSEEN), "sensors": " and ".join(places), "windows": str(len(pairs))}
    for title, other in (("as recorded", second), ("from two windows", np.roll(second, 1, axis=0))):
        result = validate_windows(Windows(np.dstack([first, other]), [""] * len(pairs), 50, placements=places))
        row[title] = f"{result.metrics['failed_one_body']:.0%}"
    return row


def left_out_rows(name: str, takes: Sequence[Take], critic: Critic) -> None:
    def rejected(windows: Windows, place: str) -> float:
        odds = critic.opinion(windows.windows.mT[:, None], windows.rate_hz, place).flaws
        return float(np.mean((odds > list(SPOILT_LOG_ODDS.values())).any(axis=(1, 2))))

    rows = [
        {"placement": place, "accepted": f"{1 - rejected(real, place):.0%}"}
        | {title: f"{rejected(made, place):.0%}" for title, made in spoilt(real)}
        for place, real in cells(name, takes)
    ]
    print_table(f"The learned checks alone on {name}, trained without it", rows)


def main() -> None:
    """Given the name of a set that the critic learns from, such as `dsads`, it trains a critic without that set."""
    names = [name for name in sys.argv[1:2] if name in RATES_HZ]
    sets = {name: list(real_takes(real_data() / "everyday" / name)) for name in names or RATES_HZ}
    for name in names:
        left_out_rows(name, sets[name], Critic(build_critic(load_takes(real_data(), 0, leave_out=[name]), effort=0.5)))
    if not names:
        shipped_rows(sets)
        publish([one_body_row(name, sets[name]) for name in ("dsads", "hugadb")])


if __name__ == "__main__":
    main()
