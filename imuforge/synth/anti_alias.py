"""How a device gets from its converter's high rate to a low one.

Some keep every n-th sample, which folds heel strikes and noise into the band. Some have a gentle filter on the chip.
Data that was resampled afterwards, as by `prepare`, has almost nothing near the Nyquist rate. Power there differs
10,000-fold between them, so a training set needs all three.
"""

import math
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import check_choice
from imuforge.core.seeds import Seed, generators, name_number

DRAWN, NONE = "drawn", "none"
_FILTERS = {"gentle": ((0.25, 0.5), (1, 2)), "steep": ((0.38, 0.46), (4, 8))}
"""The range of the cut-off, as a share of the rate, and that of the order."""
_SHARES = {NONE: 0.45, "gentle": 0.3, "steep": 0.25}
CHOICES = (DRAWN, *_SHARES)

_LOW_RATE_HZ = 60.0
_FINE_RATE_HZ = 50.0
"""A body has little to fold in from above half of this."""
_PADDING = 24


@dataclass(frozen=True)
class AntiAlias:
    """Signals are made `factor` times too fast, filtered, and thinned. The filter has no delay, so labels hold."""

    factor: int = 1
    cutoff_of_rate: float | None = None
    order: float = 1.0
    passes: int = 1

    @classmethod
    def of_person(cls, choice: str, rate_hz: float, seed: Seed) -> "AntiAlias":
        """`choice` is one of `CHOICES`. Only at low rates is a filter drawn."""
        (rng,) = generators(seed, 1, purpose=name_number("anti-alias"))
        drawn = str(rng.choice(list(_SHARES), p=list(_SHARES.values()))) if rate_hz < _LOW_RATE_HZ else NONE
        kind = drawn if check_choice(choice, CHOICES, "anti-alias filter") == DRAWN else choice
        factor = math.ceil(_FINE_RATE_HZ / rate_hz - 0.02)
        if kind == NONE:
            return cls(max(factor, 1))
        cutoff, order = (float(rng.uniform(*ends)) for ends in _FILTERS[kind])
        return cls(max(factor, 1), cutoff, order, 2 if kind == "steep" else 1)

    def delivered(self, signals: Floats) -> Floats:
        """From (N, C) samples at the high rate, those at the low one. Both start at the same instant."""
        if self.cutoff_of_rate is None:
            return signals[:: self.factor]
        reach = _PADDING * self.factor
        size = 64 * math.ceil((len(signals) + 2 * reach) / 64)
        padded = np.pad(signals, ((reach, size - reach - len(signals)), (0, 0)), "reflect")
        of_cutoff = np.fft.rfftfreq(size) * self.factor / self.cutoff_of_rate
        gain = np.hypot(1, of_cutoff**self.order) ** -self.passes  # Butterworth's
        filtered = np.fft.irfft(np.fft.rfft(padded, axis=0) * gain[:, None], size, axis=0)
        return filtered[reach : reach + len(signals) : self.factor]
