"""The units of a logger's readings. Those that nobody stated are inferred from physics, as for files."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.core.units import GRAVITY_MPS2
from imuforge.formats.columns.channels import QUANTITIES
from imuforge.formats.columns.scales import is_reversed, stated_scales
from imuforge.formats.columns.sensors import Signal
from imuforge.formats.options import Options
from imuforge.formats.repair.inference import Verdict, acc_verdict, gyr_verdict, mag_verdict
from imuforge.formats.repair.physics import Evidence
from imuforge.formats.units import DEG
from imuforge.sources.columns import Readings

_JUDGE_EVERY_S = 0.5
_MEMORY_S = 4.0
_MOST_REMEMBERED = 8000
_MOVING_SHARE, _SHAKEN_SHARE = 0.05, 1.0
_TOO_FAST_FOR_RADPS = 45.0
_AS_DEGREES = np.full(3, DEG)


class LiveUnits:
    """A sensor at rest does not show the unit of its gyroscope, so that is judged again until it has moved.

    Until then it is taken as deg/s: if that is wrong, a sensor that hardly turns seems to turn less still.
    """

    def __init__(
        self,
        signals: Mapping[str, Signal],
        head: Sequence[tuple[float, Readings]],
        options: Options,
        on_note: Callable[[Note], None],
        *,
        may_be_an_app: bool = False,
    ) -> None:
        self._on_note = on_note
        stated = {kind: stated_scales(kind, signals, options) for kind in signals}
        self._scales: dict[str, Floats] = {kind: np.array(scales or [1.0] * 3) for kind, scales in stated.items()}
        if options.axes_matrix is not None:
            self._scales = {kind: np.abs(options.axes_matrix) @ scales for kind, scales in self._scales.items()}
        self._recent = deque(head, _MOST_REMEMBERED)
        self._gyr_is_known = stated["gyr"] is not None
        self._judged_s, self._has_doubted = head[-1][0], False
        self._adopt(_acc_verdict(self._evidence(), is_stated=stated["acc"] is not None), "acc")
        notes: list[Note] = []
        scale = self._scales["acc"][0]
        is_apples = is_reversed(signals["acc"], options, scale, notes)
        is_apples = is_apples or (may_be_an_app and _is_apples(signals, options, scale, notes))
        self._adopt(Verdict(-1.0 if is_apples else 1.0, tuple(notes)), "acc")
        fields = np.array([readings["mag"] for _, readings in head if "mag" in readings])
        if len(fields) and stated["mag"] is None and (verdict := mag_verdict(fields)):
            self._adopt(verdict, "mag")
        if not self._gyr_is_known:
            self._judge_gyr(self._judged_s)
        self._recent.clear()

    @property
    def gyr_scale(self) -> Floats:
        """It changes at most once."""
        return self._scales["gyr"] if self._gyr_is_known else _AS_DEGREES

    def convert(self, time_s: float, readings: Readings) -> tuple[Floats, Floats, Floats | None]:
        """Acceleration, angular rate and magnetic field, in m/s², rad/s and µT."""
        if not self._gyr_is_known:
            self._recent.append((time_s, readings))
            if time_s - self._judged_s >= _JUDGE_EVERY_S and len(self._recent) > 4:
                self._judge_gyr(time_s)
        gyr_radps = readings["gyr"] * self.gyr_scale
        return self._acc(readings), gyr_radps, readings["mag"] * self._scales["mag"] if "mag" in readings else None

    def _acc(self, readings: Readings) -> Floats:
        acc = readings["acc"] * self._scales["acc"]
        return acc + readings["gravity"] * self._scales["gravity"] if "gravity" in readings else acc

    def _evidence(self) -> Evidence:
        """On an even clock, since lines that arrive together may share a stamp."""
        acc = np.array([self._acc(readings) for _, readings in self._recent] * 2)[: max(len(self._recent), 2)]
        gyr = np.array([readings["gyr"] for _, readings in self._recent] * 2)[: len(acc)] * self._scales["gyr"]
        rate_hz = float(np.clip((len(acc) - 1) / max(self._recent[-1][0] - self._recent[0][0], 1e-9), 1, 2000))
        return Evidence(np.arange(len(acc)) / rate_hz, acc, gyr, rate_hz)

    def _judge_gyr(self, time_s: float) -> None:
        self._judged_s = time_s
        while len(self._recent) > 5 and time_s - self._recent[0][0] > _MEMORY_S:
            self._recent.popleft()
        evidence = self._evidence()
        spread = np.std([self._acc(readings) for _, readings in self._recent], axis=0).sum()
        if spread < _MOVING_SHARE * evidence.acc_size and evidence.gyr_peak < _TOO_FAST_FOR_RADPS:
            return
        is_whole = all((readings["gyr"] % 1 == 0).all() for _, readings in self._recent)
        try:
            verdict = gyr_verdict(evidence, "nowhere", is_whole and evidence.gyr_peak > 2)
        except InputError as doubt:
            if spread < _SHAKEN_SHARE * evidence.acc_size or evidence.gyr_peak > _TOO_FAST_FOR_RADPS:
                if not self._has_doubted:
                    self._on_note(Note("warning", f"{doubt}. For now it is taken as deg/s"))
                self._has_doubted = True
                return
            slow = "angular rate is in rad/s, as deg/s would be too slow for such motion (--gyr-unit)"
            verdict = Verdict(1.0, (Note("assumed", slow),))
        self._gyr_is_known = True
        self._adopt(verdict, "gyr")

    def _adopt(self, verdict: Verdict, quantity: str) -> None:
        for kind in self._scales:
            self._scales[kind] *= verdict.scale if QUANTITIES[kind] == quantity else 1
        for note in verdict.notes:
            self._on_note(note)


def _is_apples(signals: Mapping[str, Signal], options: Options, scale: float, notes: list[Note]) -> bool:
    """Apps pass on Core Motion's values under names of their own. Android's would be in m/s²."""
    if "gravity" not in signals or scale != GRAVITY_MPS2 or (options.acc_unit or "").strip().startswith("+"):
        return False
    notes.append(Note("assumed", "gravity comes apart and in g, so its sign is Apple's (--acc-unit=+g keeps it)"))
    return True


def _acc_verdict(evidence: Evidence, *, is_stated: bool) -> Verdict:
    """One second of a foot in mid-stride does not average out to gravity, so there is more leeway than for a file."""
    size = max(evidence.fit(scale).gravity for scale in (1.0, DEG, 0.0))
    for unit, scale in (("m/s²", 1.0), ("g", GRAVITY_MPS2)):
        if not is_stated and 1.3 < size * scale / GRAVITY_MPS2 < 3:
            return Verdict(scale, (Note("assumed", f"acceleration is in {unit}, as it reads {size:.3g} (--acc-unit)"),))
    return acc_verdict(evidence, "for certain" if is_stated else "nowhere")
