"""`dataset mocap`: each person performs the clips of their split."""

import hashlib
import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from imuforge.body.clip import MARGIN
from imuforge.body.placements import Placement, placements_of
from imuforge.body.skeleton import SIDES
from imuforge.core.errors import ImuforgeError, InputError, check_choice
from imuforge.core.notes import Note
from imuforge.core.seeds import generators, name_number
from imuforge.core.windows import Windows
from imuforge.formats.column_names import listed
from imuforge.formats.mocap.folder import ClipFile, clips_in
from imuforge.jobs.dataset.kinds import BYTES_A_SAMPLE, Maker, windows_in
from imuforge.jobs.dataset.recipe import SPLITS, Recipe, split_subjects, study_of
from imuforge.sim.mocap.clips import mocap_clip
from imuforge.sim.mocap.loops import looped
from imuforge.sim.mocap.motion import CapturedMotion
from imuforge.sim.mocap.retarget import retargeted
from imuforge.synth.study import Study

_FEWEST_PERFORMERS = 5
_LOOPED_WINDOWS = 2.5
_SPARE = 1.3
"""A part of a clip is cut this much longer than its windows, since the person may be quicker."""
_UNCHECKED = Note(
    "warning",
    "motion capture holds no heel strikes, and these labels were not checked against real people; test on real ones",
)


@dataclass(frozen=True, eq=False)
class _Item:
    name: str
    label: str
    performer: str
    digest: str
    motion: CapturedMotion


class Mocap(Maker):
    def __init__(self, recipe: Recipe) -> None:
        assert recipe.folder is not None and recipe.variety is not None
        self._study, self._variety = study_of(recipe), recipe.variety
        study, duration_s = self._study, recipe.duration_s
        self._count = None if duration_s is None else windows_in(duration_s, study.rate_hz, study.window, study.hop)
        files, notes = clips_in(Path(recipe.folder), None if recipe.labels is None else Path(recipe.labels))
        items = _read_all(files, study, recipe, notes)
        asked = [name for name, subjects in split_subjects(recipe.subjects, recipe.split).items() if subjects]
        self._items = _dealt(items, [s * (n in asked) for n, s in zip(SPLITS, recipe.split, strict=True)], recipe.seed)
        self.shares = [share * bool(self._items[name]) for name, share in zip(SPLITS, recipe.split, strict=True)]
        self.notes = (*notes, *_split_notes(items, self._items, asked), _UNCHECKED)
        self.digest = hashlib.sha256(
            repr([(i.name, i.label, i.performer, i.digest) for i in items]).encode()
        ).hexdigest()
        captured = sum(item.motion.duration_s for item in items) * study.rate_hz / study.hop + len(items)
        windows = captured if self._count is None else self._count * len({item.label for item in items})
        self.subject_bytes = round(windows * study.window * len(study.placements) * BYTES_A_SAMPLE)

    def windows_of(self, subject: int, split: str) -> Windows:
        items = self._items[split]
        if self._count is None:
            return Windows.joined([self._performed(subject, item, 0, None) for item in items])
        by_label = [[item for item in items if item.label == label] for label in sorted({i.label for i in items})]
        return Windows.joined([part for own in by_label for part in self._filled(subject, own, self._count)])

    def _filled(self, subject: int, items: Sequence[_Item], count: int) -> Iterator[Windows]:
        """So many windows of one label, from clips in a random order, and round again if they run out."""
        (rng,) = generators((self._study.seed, subject), 1, purpose=name_number(f"clips of {items[0].label}"))
        for number, which in enumerate(itertools.cycle(rng.permutation(len(items)))):
            yield (made := self._performed(subject, items[which], number, count))
            if not (count := count - len(made)):
                return

    def _performed(self, subject: int, item: _Item, number: int, most: int | None) -> Windows:
        study, motion, take = self._study, item.motion, name_number(f"{item.name} {number}") % 10**9
        (rng,) = generators((study.seed, subject, take), 1, purpose=name_number("place in a clip"))
        if most is not None:
            rows = min(round(_SPARE * study.length_s(most) / motion.step_s) + 2 * MARGIN + 2, len(motion))
            first = int(rng.integers(len(motion) - rows + 1))
            motion = motion[first : first + rows]
        clip = retargeted(motion, (study.seed, subject), take, self._variety, study.length_s(1))
        spare = max(int(clip.duration_s * study.rate_hz) - study.window, 0)
        count = min(spare // study.hop + 1, most or spare + 1)
        starts = rng.integers(spare - (count - 1) * study.hop + 1) + study.hop * np.arange(count)
        made = study.windows(clip, subject, take, starts, item.label)
        return replace(made, truth={**made.truth, "clip": np.full(len(made), item.name)})


def _read_all(files: Sequence[ClipFile], study: Study, recipe: Recipe, notes: list[Note]) -> list[_Item]:
    """A file that cannot be used is named, and the rest go on."""
    items, repeated, short, faults = [], [], [], []
    said: dict[Note, list[str]] = {}
    options = _reading(recipe.read_options or {})
    for file in files:
        try:
            motion, own = _read(file, study, options)
        except (ImuforgeError, OSError) as error:
            faults.append(f"{file.name} is left out: {str(error).replace(f'{file.path}: ', '')}")
            continue
        for note in (note for note in own if note.kind == "warning"):
            said.setdefault(note, []).append(file.name)
        is_short = motion.duration_s < study.length_s(1)
        whole = looped(motion, _LOOPED_WINDOWS * study.length_s(1)) if is_short else motion
        if whole is None:
            short.append(file.name)
            continue
        repeated += [file.name] * is_short
        items.append(_Item(file.name, file.label, file.performer, _digest(whole), whole))
    too_short = f"{len(short)} clip(s) are shorter than a window of {study.length_s(1):.3g} s, with no stride to repeat"
    faults += [f"{too_short}, and are left out (lower --window): {', '.join(short)}"] * bool(short)
    if not items:
        raise InputError(f"{recipe.folder}: no clip can be used; {faults[0]}")
    if guessed := [name for name in ("unit", "up") if name not in options]:
        flags = " and ".join(f"--{name}" for name in guessed)
        notes.append(
            Note("assumed", f"where a file does not give them, {flags} are guessed as by imuforge synth mocap")
        )
    notes += [Note("warning", f"{listed(names, 4)}: {note.text}") for note, names in said.items()]
    notes += [Note("warning", fault) for fault in faults]
    if repeated:
        notes.append(Note("assumed", f"{len(repeated)} short clip(s) go on repeating a stride: {listed(repeated, 4)}"))
    if lost := sorted({file.label for file in files} - {item.label for item in items}):
        notes.append(Note("warning", f"no clip is left of these labels: {listed(lost)}"))
    return items


def _reading(given: Mapping[str, Any]) -> dict[str, Any]:
    """Keywords of `mocap_clip`. Joints may be given as on the command line."""
    options = {check_choice(name, mocap_clip.__kwdefaults__ or (), "read option"): v for name, v in given.items()}
    if isinstance(joints := options.get("joints"), list | tuple):
        options["joints"] = dict(str(text).partition("=")[::2] for text in joints)
    return options


def _read(file: ClipFile, study: Study, options: Mapping[str, Any]) -> tuple[CapturedMotion, Sequence[Note]]:
    clip = mocap_clip(file.path, **options)
    places = placements_of(study.placements)
    if not study.names_a_side:
        places = [Placement(place.name, place.kind, side if place.side else "") for place in places for side in SIDES]
    for place in places:
        place.limb_in(clip)
    return CapturedMotion.of(clip, (place.limb for place in places)), clip.notes


def _digest(motion: CapturedMotion) -> str:
    arrays = [*motion.places_m.values(), *motion.turns_wxyz.values(), np.array(motion.step_s)]
    return hashlib.sha256(b"".join(values.tobytes() for values in arrays)).hexdigest()


def _are_performers_known(items: Sequence[_Item]) -> bool:
    return all(item.performer for item in items) and len({item.performer for item in items}) >= _FEWEST_PERFORMERS


def _dealt(items: Sequence[_Item], shares: Sequence[float], seed: int) -> dict[str, list[_Item]]:
    """Each performer, or else each clip with its duplicates, goes whole to the split that most lacks their labels."""
    groups: dict[str, list[_Item]] = {}
    by_performer = _are_performers_known(items)
    for item in items:
        groups.setdefault(item.performer if by_performer else item.digest, []).append(item)
    totals, wanted = Counter(item.label for item in items), np.array(shares) / sum(shares)
    held = {label: np.zeros(len(SPLITS)) for label in totals}
    dealt: dict[str, list[_Item]] = {name: [] for name in SPLITS}
    shuffled = sorted(groups.values(), key=lambda group: name_number(f"{seed} {group[0].name}"))
    for group in sorted(shuffled, key=lambda group: min(totals[item.label] for item in group)):
        # The seat goes as in an election by Sainte-Lague, so that small splits get their turn in proportion.
        claims = np.mean([wanted / (2 * held[item.label] + 1) for item in group], axis=0)
        is_new = any(not held[item.label][wanted.argmax()] for item in group)
        split = int(wanted.argmax() if is_new else claims.argmax())
        dealt[SPLITS[split]] += group
        for item in group:
            held[item.label][split] += 1
    return {name: sorted(own, key=lambda item: item.name) for name, own in dealt.items()}


def _split_notes(items: Sequence[_Item], dealt: dict[str, list[_Item]], asked: Sequence[str]) -> Iterator[Note]:
    unit = "performer" if _are_performers_known(items) else "clip"
    counts = ", ".join(f"{name} {len(own)}" for name, own in dealt.items())
    yield Note("read", f"{len(items)} clips, split by {unit}: {counts}")
    for name in asked:
        if not dealt[name]:
            yield Note("warning", f"there are too few {unit}s for a {name} split, so it has no subjects")
        elif lacking := sorted({item.label for item in items} - {item.label for item in dealt[name]}):
            yield Note("warning", f"the {name} split has no clip of {listed(lacking, 6)}")
