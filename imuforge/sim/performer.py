"""Takes a person through a route, bout by bout, and gets them into the posture that each bout starts in."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from imuforge.body.activities import ACTIVITIES, RESTS, STANDING, change_between
from imuforge.core.frames import from_heading
from imuforge.core.seeds import Seed, generators, name_number
from imuforge.sim.acts.act import MOVING, Act, Cue, Person
from imuforge.sim.acts.contact import bearings, facing_rad, feet_of
from imuforge.sim.gait.footsteps import Stepper
from imuforge.sim.gait.stretch import on_foot
from imuforge.sim.joining import Axes, Joined
from imuforge.sim.route import Bout

_PRELUDE_S = 2.2
_LEAST_S = 1.0
"""A bout that starts late still lasts this long."""
_WORTH_A_REST_S = 0.3


class _Due(NamedTuple):
    """A bout and when it should end. One that was not `asked` for takes its time out of the next."""

    bout: Bout
    end_s: float
    asked: bool = True


class Performer:
    def __init__(self, person: Person, stepper: Stepper, take_seed: Seed) -> None:
        self._person, self._stepper, self._seed = person, stepper, np.ravel(take_seed).tolist()
        self._joined, self._queue, self._axes = Joined(), deque[_Due](), Axes(*stepper.start())
        self._posture, self._late_s = "", 0.0

    def perform(self, bouts: Sequence[Bout], duration_s: float | None) -> tuple[Joined, float]:
        """The route and its length: `duration_s`, or else that of its bouts, with each change of posture whole."""
        ends_s = np.cumsum([bout.duration_s for bout in bouts]).tolist()
        self._queue.extend(map(_Due, bouts, ends_s))
        self._duration_s = duration_s
        if preludes := getattr(_motion(bouts[0]), "preludes", ()):
            prelude = str(self._rng("prelude").choice(preludes))
            self._queue.appendleft(_Due(Bout(prelude, _PRELUDE_S), _PRELUDE_S, asked=False))
        while self._queue and (duration_s is None or self._joined.end_s < duration_s):
            self._next()
        return self._joined, ends_s[-1] + self._late_s if duration_s is None else duration_s

    def _next(self) -> None:
        starts = _starts(self._queue[0].bout)
        if self._posture and self._posture not in starts:
            self._queue.appendleft(_Due(Bout(change_between(self._posture, starts[0]), 0.1), 0.0, asked=False))
        if isinstance(act := _motion(self._queue[0].bout), Act):
            self._act(act, self._queue.popleft())
        else:
            self._walk()
        self._posture = self._joined.parts[-1].performance.posture

    def _left_s(self, due: _Due) -> float:
        end_s = due.end_s + self._late_s
        if self._duration_s is not None:
            end_s = min(end_s, self._duration_s) if self._queue else self._duration_s
        return round(max(end_s - self._joined.end_s, min(due.bout.duration_s, _LEAST_S)), 2)

    def _walk(self) -> None:
        dues = []
        while self._queue and not isinstance(_motion(self._queue[0].bout), Act):
            dues.append(self._queue.popleft())
        duration_s = self._left_s(dues[-1])
        reached = self._duration_s is None or self._joined.end_s + duration_s < self._duration_s
        on_stairs = ACTIVITIES[dues[-1].bout.activity].climb != 0
        stops = bool(self._queue) and reached and (on_stairs or MOVING not in _starts(self._queue[0].bout))
        feet = feet_of(self._person.body, self._joined.ending()) if self._joined.parts else None
        late_s = self._joined.end_s - (dues[0].end_s - dues[0].bout.duration_s + self._late_s)
        bouts, seed = [due.bout for due in dues], [*self._seed, len(self._joined.parts)]
        bouts[0] = bouts[0].lasting(max(bouts[0].duration_s - late_s, min(bouts[0].duration_s, _LEAST_S)))
        self._joined.add("", on_foot(self._person, self._stepper, bouts, duration_s, feet, stops, seed), None)

    def _act(self, act: Act, due: _Due) -> None:
        before, support_m, name = None, 0.0, due.bout.activity
        if self._joined.parts:
            self._face_onward()
            before, support_m = dict(self._joined.ending()), self._joined.parts[-1].performance.support_m
            before["pelvis"] = self._axes.from_world(before["pelvis"])
        then = _starts(self._queue[0].bout)[0] if self._queue else ""
        scene = (before, self._posture, support_m, then, self._rng(f"{name} {len(self._joined.parts)}"))
        performance = act.perform(Cue(self._person, name, self._left_s(due), due.bout.speed_mps, *scene))
        self._joined.add(name, performance, self._axes)
        if due.asked and ACTIVITIES[name].is_change:
            self._late_s = max(self._late_s, self._joined.end_s - due.end_s)
        rest = _Due(Bout(RESTS[performance.posture], 0.1), due.end_s, asked=False)
        if self._left_s(rest) > (_WORTH_A_REST_S if self._queue else 0.1) and due.asked:
            self._queue.appendleft(rest)

    def _face_onward(self) -> None:
        """Someone on their feet starts the next act from there. Sitters and sleepers keep their furniture's axes."""
        if self._posture in (STANDING, MOVING):
            last, ending = self._joined.parts[-1], self._joined.ending()
            middle_m, heading_rad = bearings(feet_of(self._person.body, ending))
            heading_rad = facing_rad(ending["pelvis"][-1:, 3:]) if self._posture == MOVING else heading_rad
            middle_m[2] = last.performance.floor_m + (last.axes or Axes()).origin_m[2]
            self._axes = Axes(middle_m, from_heading(np.array(heading_rad)))

    def _rng(self, purpose: str) -> np.random.Generator:
        return generators(self._seed, 1, name_number(purpose))[0]


def _motion(bout: Bout) -> object:
    return ACTIVITIES[bout.activity].load_motion()


def _starts(bout: Bout) -> tuple[str, ...]:
    return getattr(_motion(bout), "starts", (STANDING, MOVING))
