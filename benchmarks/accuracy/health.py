"""The checks on every real recording as it was made; their thresholds were set on these. Then each fault is inflicted
on six recordings from each of seven placements, where it changes them.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain

import numpy as np

import imuforge
from benchmarks.harness import print_table, publish, real_data
from benchmarks.sensor_faults import FAULTS
from imuforge import Recording
from imuforge.core.notes import Note
from imuforge.formats import read_bouts
from imuforge.recon.health import mended

FOLDERS = ("tracks", "loops", "sessions", "distances", "bodies", "everyday")
PLACES = {
    "foot": "tracks/foot/*.imu.csv.gz",
    "shank": "everyday/hugadb/shank/*walk*",
    "pocket": "tracks/pocket/*.imu.csv.gz",
    "waist": "sessions/*.gz",
    "wrist": "everyday/wisdm2019/wrist/*walk*",
    "hand": "tracks/hand/*.imu.csv.gz",
    "free": "tracks/free/*.imu.csv.gz",
}
EACH = 6


def as_recorded() -> Iterator[Recording]:
    for path in sorted(path for folder in FOLDERS for path in (real_data() / folder).rglob("*.csv.gz")):
        if not re.search("truth|pressure|angles", path.name):
            yield imuforge.read(path)
    yield from (bout.recording for name in ("motionsense", "wisdm") for bout in read_bouts(real_data() / name))


def new_notes(recording: Recording) -> set[Note]:
    return set(mended(recording).notes) - set(recording.notes)


def kinds(notes: set[Note]) -> set[str]:
    return {f"{note.kind}: {re.sub(r'[-0-9.%]+', 'N', note.text)[:32]}" for note in notes}


def _differ(spoilt: Recording, sound: Recording) -> bool:
    pairs = zip(spoilt.columns().values(), sound.columns().values(), strict=True)
    return len(spoilt) != len(sound) or not all(a.dtype.kind != "f" or np.allclose(a, b) for a, b in pairs)


def _count(told: list[bool]) -> str:
    return f"{sum(told)}/{len(told)}"


def noticed() -> dict[str, dict[str, list[bool]]]:
    """By fault and placement, whether each recording got a new note."""
    rows: dict[str, dict[str, list[bool]]] = {name: {} for name in FAULTS}
    for place, pattern in PLACES.items():
        sound = [imuforge.read(path) for path in sorted(real_data().glob(pattern))[:EACH]]
        known = [new_notes(recording) for recording in sound]
        for name, fault in FAULTS.items():
            pairs = [(fault(each), each, before) for each, before in zip(sound, known, strict=True)]
            told = [bool(new_notes(spoilt) - before) for spoilt, each, before in pairs if _differ(spoilt, each)]
            rows[name][place] = told
    return rows


def main() -> None:
    found = [kinds(new_notes(recording)) for recording in as_recorded()]
    counts = Counter(kind for each in found for kind in each)
    print_table(
        f"Notes on {len(found)} recordings", [{"note": kind, "recordings": n} for kind, n in counts.most_common()]
    )
    noted = Counter(kind for each in found for kind in {note.partition(":")[0] for note in each})
    publish([{"recordings": len(found), "with a warning": noted["warning"], "with a repair": noted["repaired"]}])
    told = noticed()
    print_table(
        "Faults noticed", [{"fault": name} | {p: _count(t) for p, t in own.items()} for name, own in told.items()]
    )
    publish([{"fault": name, "noticed": _count([*chain(*own.values())])} for name, own in told.items()])


if __name__ == "__main__":
    main()
