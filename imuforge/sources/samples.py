"""One device's packets, as samples in SI and in order."""

import math
from collections import deque
from copy import copy
from itertools import groupby
from typing import NamedTuple

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.notes import Note, OnNote
from imuforge.formats.options import Options
from imuforge.sources.clocks import DeviceClock
from imuforge.sources.columns import LiveColumns
from imuforge.sources.lines import Line, line_of, may_be_sample
from imuforge.sources.ordering import Ordering, Row, Run
from imuforge.sources.packets import Packet
from imuforge.sources.pairing import Pairing
from imuforge.sources.units import LiveUnits

_HEAD_S = 1.0
_FEWEST_HEAD_ROWS, _MOST_HEAD_ROWS, _MOST_HEAD_LINES = 8, 400, 1000
_LONGEST_BAD_RUN = 200


class Sample(NamedTuple):
    time_s: float
    acc_mps2: Floats
    gyr_radps: Floats
    mag_ut: Floats | None


class Batch(NamedTuple):
    """Samples that arrived together. `shift_s` was added to their stamps to keep the clock steady.

    One that `is_late` can be saved, but not shown. `gyr_revision` is what the angular rates of the session's earlier
    batches must be multiplied by, now that their unit is known.
    """

    arrived_s: float
    samples: list[Sample]
    shift_s: float = 0.0
    session: str = ""
    is_late: bool = False
    gyr_revision: float = 1.0


class Device:
    """The first second is held back to settle the columns and the units; after that each sample comes at once.

    With no time column and no rate, samples are timed as they arrive, unless this `is_replay` of a file. The packets
    of one that `is_listened_to` may be out of order, or junk.
    """

    def __init__(
        self, options: Options, on_note: OnNote, *, is_listened_to: bool = False, is_replay: bool = False
    ) -> None:
        self._options, self._on_note = options, on_note
        self._is_listened_to, self._is_replay = is_listened_to, is_replay
        self._clock = DeviceClock()
        self._told: set[Note] = set()
        self._skipped = self._skipped_in_a_row = self._repeated = 0
        self._begin("")

    def take(self, packet: Packet) -> list[Batch]:
        batches = []
        if packet.sender.session != self._session:
            batches = self.due(math.inf)
            self._repeated += self._ordering.dropped
            self._begin(packet.sender.session)
        lines = [line_of(packet.arrived_s, text) for text in packet.lines] + self._pairing.take(packet)
        if lacks := self._pairing.lacks:
            self._tell(Note("warning", f"nothing comes from {lacks}; switch it on in the app"))
        if self._columns is None:
            self._is_si = packet.is_si
            lines = self._after_head(lines)
        return batches + self._read(lines)

    def due(self, now_s: float) -> list[Batch]:
        """Those that have waited long enough for an earlier one."""
        return [self._batch(run) for run in self._ordering.due(now_s)]

    def finish(self) -> list[Batch]:
        """What is left when the source has ended."""
        return self._read(self._settle([], has_ended=True)) if self._columns is None else self.due(math.inf)

    def cut_short(self) -> list[Batch]:
        """All that is being held back, when the stream is stopped."""
        head = self._read(self._settle([], has_ended=False)) if self._head_rows_s else []
        return head + self.due(math.inf)

    @property
    def skipped(self) -> dict[str, int]:
        counts = {
            "line(s) that held no whole sample": self._skipped,
            "sample(s) that came twice": self._repeated + self._ordering.dropped,
        }
        return {what: count for what, count in counts.items() if count}

    def _begin(self, session: str) -> None:
        self._session, self._is_si, self._has_begun = session, False, False
        self._pairing: Pairing = Pairing()
        self._ordering: Ordering = Ordering()
        self._head: list[Line] = []
        self._head_rows_s: list[float] = []
        self._columns: LiveColumns | None = None
        self._recent: deque[int] = deque(maxlen=64)

    def _after_head(self, lines: list[Line]) -> list[Line]:
        """None until there are enough to judge by; then all so far."""
        rows_s = self._head_rows_s
        for index, line in enumerate(lines, 1):
            self._head.append(line)
            rows_s += [line.arrived_s] * may_be_sample(line.text)
            is_known = self._is_si and index == len(lines)
            lasted = len(rows_s) >= _FEWEST_HEAD_ROWS and (is_known or rows_s[-1] - rows_s[0] >= _HEAD_S)
            if lasted or len(rows_s) == _MOST_HEAD_ROWS or len(self._head) == _MOST_HEAD_LINES:
                return self._settle(lines[index:], has_ended=False)
        return []

    def _settle(self, rest: list[Line], *, has_ended: bool) -> list[Line]:
        head, has_rows = self._head, bool(self._head_rows_s)
        self._head, self._head_rows_s = [], []
        try:
            if not has_rows:
                seen = f"the last line was {head[-1].text[:60]!r}; check the baud rate" if head else "pipe a logger in"
                raise InputError(f"no samples came, as lines of six or more numbers; {seen}")
            self._judge(head, has_ended)
        except InputError as error:
            if not self._is_listened_to:
                raise
            self._tell(Note("warning", f"{error} (still listening)"))
            self._skipped += len(head) + len(rest)
            return []
        return head + rest

    def _judge(self, head: list[Line], has_ended: bool) -> None:
        options = Options() if self._is_si else self._options
        columns = LiveColumns(head, options)
        self._clock.time_by(columns.has_clock, columns.rate_hz)
        if self._clock.by_arrival and (self._is_replay or has_ended):
            raise InputError("there is no time column; give the sample rate with --rate HZ")
        arrival = Note("assumed", "there is no time column, so samples are timed as they arrive (--rate)")
        for note in columns.notes + [arrival] * self._clock.by_arrival:
            self._tell(note)
        rows = [(each.arrived_s, row) for each in head if columns.is_wanted(each) and (row := columns.read(each))]
        if not rows:
            raise InputError("no line holds numbers for both acceleration and angular rate; check the logger")
        if self._is_listened_to:
            rows.sort(key=lambda each: each[1][0])
        trial = copy(self._clock)
        judged = [(trial.tick(arrived_s, stamp_s), readings) for arrived_s, (stamp_s, readings) in rows]
        self._units = LiveUnits(columns.signals, judged, options, self._tell, may_be_an_app=self._is_listened_to)
        self._columns = columns

    def _read(self, lines: list[Line]) -> list[Batch]:
        columns, runs = self._columns, []
        if columns is None:
            return []
        for arrived_s, group in groupby(filter(columns.is_wanted, lines), lambda line: line.arrived_s):
            together = tuple(group)
            rows = [row for line in together if (row := self._counted(line, columns.read(line)))]
            if not (self._is_listened_to and columns.has_clock):
                runs += [Run(arrived_s, rows)] * bool(rows)
            elif (key := hash(tuple(line.text for line in together))) in self._recent:
                self._repeated += len(rows)
            else:
                self._recent.append(key)
                runs += self._ordering.take(arrived_s, rows)
        return [self._batch(run) for run in runs]

    def _batch(self, run: Run) -> Batch:
        samples: list[Sample] = []
        revision = 1.0
        for stamp_s, readings in run.rows:
            time_s = stamp_s + self._clock.shift_s if run.is_late else self._clock.tick(run.arrived_s, stamp_s)
            before = float(self._units.gyr_scale[0])
            sample = Sample(time_s, *self._units.convert(time_s, readings))
            if (change := float(self._units.gyr_scale[0]) / before) != 1:
                revision = change
                samples = [each._replace(gyr_radps=each.gyr_radps * change) for each in samples]
            samples.append(sample)
        return Batch(run.arrived_s, samples, self._clock.shift_s, self._session, run.is_late, revision)

    def _counted(self, line: Line, row: Row | None) -> Row | None:
        """Counts the lines that hold no sample, but for the banner and the header before the first."""
        self._has_begun |= row is not None
        is_junk = self._has_begun and row is None
        self._skipped += is_junk
        self._skipped_in_a_row = self._skipped_in_a_row + 1 if is_junk else 0
        if self._skipped_in_a_row == _LONGEST_BAD_RUN:
            self._tell(Note("warning", f"the lines have changed, and hold no samples now: {line.text[:60]!r}"))
        return row

    def _tell(self, note: Note) -> None:
        """Each once, however its figures vary, since a listener may judge the same junk every second."""
        gist = Note(note.kind, "".join(filter(str.isalpha, note.text))[:40])
        if gist not in self._told:
            self._told.add(gist)
            self._on_note(note)
