"""From the tables of one session to one Recording."""

from collections.abc import Mapping, Sequence

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import InputError
from imuforge.core.long_arrays import blocks_of, by_block
from imuforge.core.notes import Note
from imuforge.core.recording import ACC_COLUMNS, GYR_COLUMNS, Recording, clock_rate_hz
from imuforge.core.units import GRAVITY_MPS2
from imuforge.formats.column_names import listed, squash
from imuforge.formats.columns.channels import unknown_vectors
from imuforge.formats.columns.devices import topic_hint
from imuforge.formats.columns.scales import device_unit, is_reversed, stated_scales
from imuforge.formats.columns.sensors import Signal, chosen_signals
from imuforge.formats.options import Options
from imuforge.formats.parsing.table import Table
from imuforge.formats.repair import inference
from imuforge.formats.repair.bridging import SENSORS, aligned, gap_notes
from imuforge.formats.repair.inference import Stated
from imuforge.formats.repair.ordering import alternates
from imuforge.formats.repair.physics import Evidence
from imuforge.formats.repair.streams import Stream, labels_of
from imuforge.formats.stream_extraction import extract
from imuforge.formats.units import DEG


def assemble(tables: Sequence[Table], options: Options, name: str, sensor: str | None = None) -> Recording:
    """The tables hold one device's rows only. `sensor` picks among sensors that stand side by side in columns."""
    signals = chosen_signals(tables, sensor)
    motion_names = tuple(name.lower() for kind in ("acc", "gyr") if kind in signals for name in signals[kind].names)
    is_own = motion_names in (ACC_COLUMNS, ACC_COLUMNS + GYR_COLUMNS)
    scales = {kind: stated_scales(kind, signals, options) for kind in signals}
    stated = {kind: _who_stated(kind, signals[kind], scales[kind], options, is_own) for kind in signals}
    values = {kind: _turned(_scaled(signals[kind].values(), scales[kind]), options) for kind in signals}
    taken = extract(signals, values, options, is_own)
    notes = [] if is_own and len(tables) == 1 else [_origin(kind, signal) for kind, signal in signals.items()]
    notes += taken.notes + ([] if sensor else _twin_notes(signals))
    notes += [] if "gyr" in signals or is_own else _unused_notes(tables)
    notes += [Note("read", f"the file's {options.axes} became x, y and z")] if options.axes else []
    stream = aligned(taken.streams, notes)
    acc_mps2, gyr_radps, acc_scale = _motion(stream, stated, scales.get("gyr") == [DEG] * 3, notes)
    if signals["acc"].channel.kind == "linear" and "gravity" not in signals:
        _check_named_linear(signals["acc"], acc_mps2, acc_scale)
    if is_reversed(signals["acc"], options, acc_scale if scales["acc"] is None else scales["acc"][0], notes):
        acc_mps2 = by_block(np.negative, acc_mps2)
    mag_ut, pressure_hpa = (_extra(kind, stream, stated, is_own, notes) for kind in ("mag", "pressure"))
    notes += gap_notes(stream.time_s) + inference.saturation_notes(acc_mps2, gyr_radps)
    if alternates(acc_mps2):
        notes.append(Note("warning", "the rows seem to alternate between sensors; if so, keep one with --select"))
    labels = labels_of(stream, taken.labels)
    pressure_hpa = None if pressure_hpa is None else pressure_hpa[:, 0]
    return Recording(
        stream.time_s, acc_mps2, gyr_radps, mag_ut, pressure_hpa, labels, name, tuple(dict.fromkeys(notes))
    )


def _who_stated(kind: str, signal: Signal, scales: list[float] | None, options: Options, is_own: bool) -> Stated:
    if scales is None:
        return "nowhere"
    if is_own or options.scale(kind):
        return "for certain"
    return "by the device" if device_unit(kind, signal) else "by the header"


def _turned(values: Floats, options: Options) -> Floats:
    """By picking columns, so that a missing cell stays in its own axis."""
    if options.axes_matrix is None or values.shape[1] != 3:
        return values
    axes, signs = np.abs(options.axes_matrix).argmax(axis=1), options.axes_matrix.sum(axis=1)
    return by_block(lambda block: block[:, axes] * signs, values)


def _unused_notes(tables: Sequence[Table]) -> list[Note]:
    """With no gyroscope found, a set of columns under an unknown name may be one."""
    unused = [[t.names[i] for i in v.columns] for t in tables for v in unknown_vectors(t.names, topic_hint(t))]
    remedy = "if they are the gyroscope, say so with --columns gyr_x=NAME,gyr_y=NAME,gyr_z=NAME"
    return [Note("warning", f"the columns {listed(unused[0])} were not used; {remedy}")] if unused else []


def _scaled(values: Floats, scales: list[float] | None) -> Floats:
    if scales is not None and set(scales) != {1}:
        for block in blocks_of(values):
            np.multiply(block, scales, out=block)
    return values


def _twin_notes(signals: Mapping[str, Signal]) -> list[Note]:
    motion = [signals[kind] for kind in ("acc", "gyr") if kind in signals]
    twins = [name for signal in motion for name in signal.names if signal.table.names.count(name) > 1]
    return [Note("warning", f"several columns are called {name!r}; the first was used (--columns)") for name in twins]


def _origin(kind: str, signal: Signal) -> Note:
    return Note("read", f"{SENSORS[kind]} from {signal.table.title}: {', '.join(signal.names)}")


def _motion(
    stream: Stream, stated: Mapping[str, Stated], in_degrees: bool, notes: list[Note]
) -> tuple[Floats, Floats | None, float]:
    """Acceleration and angular rate in SI, and the scale that physics found for acceleration."""
    acc, gyr = stream.signals["acc"], stream.signals.get("gyr")
    if "gravity" in stream.signals:
        acc = by_block(np.add, acc, stream.signals["gravity"])
        notes.append(Note("read", "gravity was added back to the acceleration that came without it"))
    rate_hz = clock_rate_hz(stream.time_s)
    evidence = Evidence(stream.time_s, acc, np.broadcast_to(0.0, acc.shape) if gyr is None else gyr, rate_hz)
    of_acc = inference.acc_verdict(evidence, stated["acc"])
    if gyr is None:
        notes += [*of_acc.notes, Note("read", "there is no gyroscope, so only acceleration was read")]
        return _scaled(acc, [of_acc.scale]), None, of_acc.scale
    is_whole = stated["gyr"] == "nowhere" and evidence.gyr_peak > 2 and _are_integers(gyr)
    # Without gravity there is nothing for the gyroscope to explain.
    skip = stated["gyr"] != "nowhere" and any(note.kind == "warning" for note in of_acc.notes)
    if not skip and inference.is_mirrored(evidence, stated["gyr"], of_acc.scale):
        notes.append(Note("warning", inference.MIRRORED))
        evidence = Evidence(stream.time_s, acc, by_block(np.negative, gyr), rate_hz)  # or the unit is misjudged too
    of_gyr = (
        inference.Verdict(1.0)
        if skip
        else inference.gyr_verdict(evidence, stated["gyr"], is_whole, of_acc.scale, in_degrees)
    )
    notes += [*of_acc.notes, *of_gyr.notes]
    return _scaled(acc, [of_acc.scale]), _scaled(gyr, [of_gyr.scale]), of_acc.scale


def _are_integers(values: Floats) -> bool:
    """Mostly: some may have been interpolated."""
    counts = [(np.count_nonzero(np.rint(block) != block), np.count_nonzero(block)) for block in blocks_of(values)]
    fractions, readings = np.sum(counts, axis=0)
    return bool(fractions < readings / 2)


def _check_named_linear(acc: Signal, acc_mps2: Floats, inferred_scale: float) -> None:
    """ROS calls the accelerometer's whole reading "linear". Everyone else means that gravity is gone."""
    share = np.median(by_block(norms, acc_mps2), overwrite_input=True) / GRAVITY_MPS2
    is_ros = any("angularvelocity" in squash(name) for name in acc.table.names)
    is_whole = share >= 0.8 if inferred_scale == 1 else is_ros and abs(share - 1) < 0.1
    if not is_whole or "linear" not in squash(acc.channel.stem):
        raise InputError(inference.NO_GRAVITY)


def _extra(kind: str, stream: Stream, stated: Mapping[str, Stated], is_own: bool, notes: list[Note]) -> Floats | None:
    """The magnetometer in µT or the barometer in hPa, where there is one and it works."""
    values = stream.signals.get(kind)
    if values is None or (stated[kind] != "nowhere" and (is_own or any(map(np.any, blocks_of(values))))):
        return values
    verdict = inference.mag_verdict(values) if kind == "mag" else inference.pressure_verdict(values)
    if verdict is None:
        notes.append(Note("warning", f"left out the {SENSORS[kind]}, whose values cannot be real"))
        return None
    notes += verdict.notes
    return _scaled(values, [verdict.scale])
