"""Examples from the public sets that may be trained on."""

import csv
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from imuforge import formats
from imuforge.body.placements import FREE
from imuforge.core.arrays import Bools, Floats, norms
from imuforge.core.recording import Recording
from imuforge.core.sampling import recording_at
from imuforge.recon.activity.features import RATE_HZ, TICK_ROWS, TICK_S
from imuforge.recon.activity.network import CLASSES, ON_FOOT, by_tick
from imuforge.signal.averages import moving_mean
from imuforge.train.activity.examples import Example, any_of, by_sample, signals_in, throughout

EVERYDAY_SETS = ("dsads", "wisdm2019", "hapt", "umafall")
HELD_OUT_EVERY = 4
_STAYING = "stand sit other"
_NAMES = {
    "walk_treadmill walk_treadmill_incline": "walk",
    "cycle_recumbent": "cycle",
    "elevator_still": "stand",
    "elevator_moving_around open_door": "stand walk other",
    "stepper cross_trainer": "walk stairs_up other",
    "row": "other",
    "basketball kick_ball": "stand walk jog run jump other",
    "stairs": "stairs_up stairs_down",
    "type write eat_soup eat_chips eat_pasta eat_sandwich drink": "sit",
    "brush_teeth clap fold_clothes hands_up phone_call": _STAYING,
    "dribble_ball play_catch bend_over": "stand other",
    "sit_down_get_up": "stand sit sit_down stand_up",
    "lie_down_get_up": "stand sit lie sit_down stand_up lie_down get_up",
}
"""What may be said of each of the sets' own activities."""
_BUSY_HANDS = "brush_teeth clap fold_clothes dribble_ball play_catch"
_QUIET_MPS2, _BUSY_MPS2 = 0.35, 1.2


def held_out(source: str, person: str) -> bool:
    """Every fourth real person, by their number."""
    digits = "".join(filter(str.isdigit, person))
    return source not in ("mocap", "people", "curves") and int(digits or 0) % HELD_OUT_EVERY == 1


def real_examples(data: Path) -> Iterator[Example]:
    yield from everyday_examples(data / "everyday", EVERYDAY_SETS)
    for path in sorted((data / "sessions").glob("*.csv.gz")):
        recording = formats.read(path)
        signals, labels = signals_in(recording), np.asarray(recording.labels)
        yield Example(signals, by_sample(labels, recording.time_s, signals), "waist", "hapt", path.name.split(".")[0])
    for bout in formats.read_bouts(data / "motionsense"):
        yield from _pocket_trials(bout.recording, bout.activity, bout.subject)
    for path in sorted((data / "tracks" / "free").glob("broad_*.imu.csv.gz")):
        signals = signals_in(formats.read(path))
        yield Example(signals, throughout(FREE, signals), FREE, "broad", path.name.split(".")[0])


def everyday_examples(folder: Path, sets: tuple[str, ...]) -> Iterator[Example]:
    """DSADS gives its stairs in cuts of 5 s, which are put end to end so that they fill a long batch too."""
    with (folder / "index.csv").open(encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["set"] in sets]
    cuts = defaultdict(list)
    for row in rows:
        example = _everyday(formats.read(folder / row["file"]), row)
        if row["set"] == "dsads" and row["activity"].startswith("stairs"):
            cuts[example.person, example.placement, example.side, row["activity"]].append(example)
        else:
            yield example
    for some in cuts.values():
        signals, right = np.concatenate([one.signals for one in some]), np.concatenate([one.right for one in some])
        yield replace(some[0], signals=signals, right=right)


def _everyday(recording: Recording, row: Mapping[str, str]) -> Example:
    signals, activity = signals_in(recording), row["activity"]
    names = next((right for own, right in _NAMES.items() if activity in own.split()), activity)
    if row["placement"] == "wrist" and activity not in CLASSES:
        names = "other" if activity in _BUSY_HANDS.split() else "sit other" if names == "sit" else names
    right = throughout(names if set(names.split()) <= set(CLASSES) else _STAYING, signals)
    shake_mps2 = _shake_mps2(signals)
    if activity == "fall":
        right = _around_fall(signals, shake_mps2)
    elif activity == "stairs":
        right[_turn_radps(signals) > 0.35] |= any_of("walk")
    if activity in (*ON_FOOT, "stairs", "jump") or names == "other":  # trials begin and end with standing about
        right[shake_mps2 < _BUSY_MPS2 * (row["set"] == "umafall")] |= any_of("stand other")
        right[shake_mps2 < _QUIET_MPS2] = any_of(_STAYING)
    return Example(signals, right, row["placement"], row["set"], row["subject"], row["side"])


def _around_fall(signals: Floats, shake_mps2: Floats) -> Bools:
    """The trial has one label. The fall is taken to be at its hardest knock."""
    knock = moving_mean(norms(np.diff(signals[:, :3], axis=0)), RATE_HZ / 2).argmax() / TICK_ROWS
    since_s = (np.arange(len(shake_mps2)) + 0.5 - knock) * TICK_S
    right = throughout("stand walk other", signals)
    right[since_s > -2] |= any_of("fall")
    right[since_s > -0.7] = any_of("fall")
    right[since_s > 0.6] = any_of("fall lie")
    right[since_s > 2] = any_of("lie")
    right[(since_s > 2) & np.logical_or.accumulate((since_s > 3) & (shake_mps2 > _BUSY_MPS2))] = True
    return right


def _pocket_trials(recording: Recording, activity: str, subject: str) -> Iterator[Example]:
    """As recorded, and as a logger at 20 Hz with no filter would have seen it."""
    thinned = recording_at(recording, np.arange(recording.time_s[0], recording.time_s[-1], 1 / RATE_HZ))
    for signals in map(signals_in, (recording, thinned)):
        right = throughout(activity, signals)
        if activity.startswith("stairs"):
            right[_turn_radps(signals) > 0.35] |= any_of("walk")
            right[_turn_radps(signals) > 1.0] = any_of("walk")
        if activity in ON_FOOT:
            right[_shake_mps2(signals) < _BUSY_MPS2] |= any_of("stand other")
        right[:4] = right[-4:] = any_of(f"{activity} stand walk other")  # the phone goes into the pocket, or out
        yield Example(signals, right, "pocket", "motionsense", subject)


def _shake_mps2(signals: Floats) -> Floats:
    acc = signals[:, :3]
    return np.asarray(np.sqrt(by_tick(moving_mean(norms(acc - moving_mean(acc, RATE_HZ)) ** 2, RATE_HZ)).mean(axis=1)))


def _turn_radps(signals: Floats) -> Floats:
    """A trial on stairs carries one label throughout, but where it turns it is on a landing."""
    spin_radps = np.einsum("ni,ni->n", signals[:, 3:6], signals[:, 6:])
    return np.asarray(np.abs(by_tick(moving_mean(spin_radps, 1.2 * RATE_HZ, passes=2)).mean(axis=1)))
