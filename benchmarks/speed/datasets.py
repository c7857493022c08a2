"""Seconds of windows that one core makes in a second, for one sensor at 50 Hz and 20 s of each person and activity."""

import time

from threadpoolctl import threadpool_limits

from benchmarks.harness import print_table, publish, real_data
from imuforge import Recipe
from imuforge.body.activities import ACTIVITIES


def times_real_time(recipe: Recipe) -> float:
    start, made_s = time.process_time(), 0.0
    for subject in range(recipe.subjects):
        made = recipe.windows_of(subject)
        made_s += len(made) * recipe.window / made.rate_hz
    return made_s / (time.process_time() - start)


def main() -> None:
    Recipe(activities="all", duration_s=3).windows_of(0)  # imports are not timed
    sets = {name: Recipe(subjects=10, activities=name, duration_s=20.5, placements="wrist") for name in ACTIVITIES}
    sets["all but falls"] = Recipe(subjects=10, activities=[n for n in ACTIVITIES if n != "fall"], placements="wrist")
    sets["mocap"] = Recipe("mocap", 10, folder=real_data() / "mocap" / "library", placements="wrist")
    times = {name: round(times_real_time(recipe)) for name, recipe in sets.items()}
    print_table("Each set", [{"set": name, "times real time": figure} for name, figure in times.items()])
    publish([{name: times[name] for name in ("all but falls", "walk", "sit", "sit_down", "fall", "mocap")}])


if __name__ == "__main__":
    with threadpool_limits(1):  # as in a worker; idle BLAS threads would count as processor time
        main()
