"""A barometer that was logged to a file of its own."""

from dataclasses import replace
from pathlib import Path

from imuforge.core.errors import InputError, about
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.sampling import interpolate
from imuforge.formats.column_names import listed
from imuforge.formats.columns.channels import kind_named
from imuforge.formats.columns.sensors import signals_in
from imuforge.formats.options import Options
from imuforge.formats.parsing.containers import ByteSource, sources_in
from imuforge.formats.repair.bridging import spans
from imuforge.formats.repair.inference import pressure_verdict
from imuforge.formats.sessions import named_tables, session_key
from imuforge.formats.stream_extraction import extract
from imuforge.formats.units import scale_of

_SLOWEST_HZ = 0.2


def with_pressure(recording: Recording, path: Path, beside: ByteSource, options: Options) -> Recording:
    """`path` is the file, or a folder with one named like `beside`: `walk.pressure.csv` for `walk.imu.csv`."""
    with about(path):
        sources = sources_in(path)
        if path.is_dir():
            name = session_key(beside.path, beside.stem)[1]
            sources = [
                s for s in sources if kind_named(s.stem) == "pressure" and session_key(s.path, s.stem)[1] == name
            ]
            sources = [source for source in sources if source.path.parent == beside.path.parent] or sources
            if not sources:
                return recording.with_notes(Note("warning", f"{path} holds no pressure file for {recording.name}"))
        if len(sources) != 1:
            raise InputError(f"it holds {len(sources)} tables; give --pressure the barometer's file")
        return _attached(recording, sources[0], Options(encoding=options.encoding, slowest_hz=_SLOWEST_HZ))


def _attached(recording: Recording, source: ByteSource, options: Options) -> Recording:
    tables = named_tables(source, options)
    signal = next((signal for signal in signals_in(tables) if signal.channel.kind == "pressure"), None)
    if signal is None:
        names = listed(name for table in tables for name in table.names)
        raise InputError(f"found no pressure among the columns ({names}); name them time_s and pressure_hpa")
    scale = scale_of(signal.channel.units[0], "pressure") or 1.0
    taken = extract({"pressure": signal}, {"pressure": signal.values() * scale}, options, is_own=True)
    verdict = pressure_verdict(taken.streams[0].main) if taken.streams else None
    if verdict is None:
        raise InputError("these are not readings of the atmosphere in hPa, kPa or Pa; give the barometer's file")
    stream = taken.streams[0]
    if not spans(stream, recording.time_s):
        own, other = (f"{time_s[0]:.1f} to {time_s[-1]:.1f} s" for time_s in (stream.time_s, recording.time_s))
        raise InputError(f"its times ({own}) do not cover the recording's ({other}); put both on one clock")
    pressure_hpa = interpolate(recording.time_s, stream.time_s, stream.main[:, 0]) * verdict.scale
    assumed = verdict.notes if verdict.scale != 1 or not signal.channel.units[0] else ()
    read = Note("read", f"barometer from {source.path.name}: {signal.names[0]}")
    return replace(recording, pressure_hpa=pressure_hpa).with_notes(read, *taken.notes, *assumed)
