"""The unit and the sign that the user, the header or the device gives a signal, in a file or live."""

from collections.abc import Mapping

from imuforge.core.notes import Note
from imuforge.core.units import GRAVITY_MPS2
from imuforge.formats.columns.channels import QUANTITIES
from imuforge.formats.columns.devices import quirks_of
from imuforge.formats.columns.sensors import Signal
from imuforge.formats.options import Options
from imuforge.formats.units import scale_of


def stated_scales(kind: str, signals: Mapping[str, Signal], options: Options) -> list[float] | None:
    """For each axis, from the user, the header or the device. Gravity and the rest may share a unit."""
    quantity, signal = QUANTITIES[kind], signals[kind]
    if given := options.scale(quantity):
        return [given] * 3
    scales = [scale_of(unit, quantity) for unit in signal.channel.units]
    fallbacks = [*signal.channel.units, device_unit(kind, signal)]
    fallbacks += [u for other in signals if QUANTITIES[other] == quantity for u in signals[other].channel.units]
    fallback = next(filter(None, (scale_of(unit, quantity) for unit in fallbacks)), None)
    return None if fallback is None else [scale or fallback for scale in scales]


def device_unit(kind: str, signal: Signal) -> str:
    """The unit that the device usually writes, where the header names none."""
    quirks = quirks_of(signal.table)
    units = {"acc": quirks.acc_unit, "gravity": quirks.gravity_unit, "gyr": quirks.gyr_unit}
    return "" if any(signal.channel.units) else units.get(kind, "")


def is_reversed(acc: Signal, options: Options, scale: float, notes: list[Note]) -> bool:
    """A sign in front of `--acc-unit` settles it; otherwise the device does."""
    quirks = quirks_of(acc.table)
    if (options.acc_unit or "").strip().startswith(("+", "-")):
        return False
    if quirks.doubt:
        notes.append(Note("warning", quirks.doubt))
    if quirks.reverses_always or (quirks.reverses_g and scale == GRAVITY_MPS2):
        notes.append(
            Note("assumed", "acceleration has Apple's sign, and was reversed (a + before --acc-unit keeps it)")
        )
        return True
    return False
