"""`reconstruct` with no options, on people whom the activity network never saw: one in four of its training sets, and
the whole sets SisFall and HuGaDB. A clip moves rightly if someone who stays remains within 2 m, a fall drops 0.3 to 1.5
m, stairs go the right way, and a walk travels and ends within 1 m of its height. The second table is HAPT's uncut
sessions, at the waist.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

import imuforge
from benchmarks.harness import publish, real_data
from imuforge import Recording
from imuforge.core.arrays import norms
from imuforge.recon import Reconstruction
from imuforge.recon.activity.network import CHANGES, ON_FOOT, POSTURES
from imuforge.train.activity.real import EVERYDAY_SETS, held_out

MOST_OF_A_KIND = 6
STAYING = (
    "sit stand lie type write eat_soup drink jump jump_once row cycle clap brush_teeth fold_clothes hands_up "
    "bend_over squat roll_over sit_down_get_up"
)


def both_ways(recording: Recording) -> list[Reconstruction]:
    return [imuforge.reconstruct(replace(recording, gyr_radps=gyr)) for gyr in (recording.gyr_radps, None)]


def moves_rightly(activity: str, result: Reconstruction) -> bool:
    track, summary = result.trajectory, result.summary
    if activity in STAYING.split():
        return bool(norms(track.pos_m).max() < 2)
    if activity == "fall":
        return -1.5 < summary["climb_m"] < -0.3
    if activity.startswith("stairs"):
        return summary["climb_m"] / summary["duration_s"] * (1 if activity == "stairs_up" else -1) > 0.1
    return summary["distance_m"] / summary["duration_s"] > 0.4 and abs(summary["climb_m"]) < 1


def clip_rows() -> Iterator[dict[str, object]]:
    """UMAFall's walks and falls are mixed with standing about, so only its staying is scored."""
    rows = pd.read_csv(real_data() / "everyday" / "index.csv").sample(frac=1, random_state=0)
    rows["kind"] = rows.activity.where(~rows.activity.isin(STAYING.split()), "staying")
    unseen = [
        name not in EVERYDAY_SETS or held_out(name, who) for name, who in zip(rows.set, rows.subject, strict=True)
    ]
    rows = rows[np.array(unseen) & rows.kind.isin(["staying", "fall", *ON_FOOT]) & (rows.duration_s > 8)]
    rows = rows[(rows.set != "umafall") | (rows.kind == "staying")]
    rows = rows[rows.groupby(["set", "placement", "detail"]).cumcount() < MOST_OF_A_KIND]
    found = defaultdict(list)
    for row in rows.to_dict("records"):
        results = both_ways(imuforge.read(real_data() / "everyday" / row["file"]))
        track, placed = results[0].trajectory, [one.placement for one in results[0].stretches] == [row["placement"]]
        named = np.mean(np.char.replace(np.asarray(track.activity), "run", "jog") == row["activity"])
        figures = [*(moves_rightly(row["activity"], result) for result in results), named, placed]
        found["people" if row["set"] in EVERYDAY_SETS else "sets", row["kind"]].append(figures)
    for (left_out, kind), some in sorted(found.items()):
        shares = 100 * np.mean(some, axis=0)[: 4 if kind in ON_FOOT else 2]
        names = ("moves rightly, %", "with no gyroscope, %", "time named rightly, %", "placed rightly, %")
        yield {"left out": left_out, "activity": kind, "clips": len(some)} | dict(zip(names, shares, strict=False))


def session_figures(recording: Recording, result: Reconstruction) -> dict[str, float]:
    truth, track = np.asarray(recording.labels), result.trajectory
    scored, said = ~np.isin(truth, ("", *CHANGES)), np.asarray(track.activity)
    truly, named = truth[scored], said[scored]
    f1 = [2 * np.sum((truly == k) & (named == k)) / (np.sum(truly == k) + np.sum(named == k)) for k in set(truly)]
    edges = [0, *(np.flatnonzero(truth[1:] != truth[:-1]) + 1), len(truth)]
    rests_m = [np.ptp(track.pos_m[a:b], axis=0).max() for a, b in pairwise(edges) if truth[a] in POSTURES]
    return {"macro F1": float(np.mean(f1)), "drift at rest, m": max(rests_m)}


def session_rows() -> Iterator[dict[str, object]]:
    for path in sorted((real_data() / "sessions").glob("*.csv.gz")):
        if held_out("hapt", person := path.name.split(".")[0]):
            recording = imuforge.read(path)
            for gyroscope, result in zip(("yes", "no"), both_ways(recording), strict=True):
                yield {"person": person, "gyroscope": gyroscope, **session_figures(recording, result)}


def main() -> None:
    publish(list(clip_rows()))
    publish(list(session_rows()))


if __name__ == "__main__":
    main()
