"""Lines from standard input."""

import os
import stat
import sys

from imuforge.core.errors import InputError
from imuforge.sources.lines import LineSplitter
from imuforge.sources.packets import Packet, Source, now_s

_PIECE_BYTES = 2**14


class Pipe(Source):
    """A terminal is not refused, because a serial port is one. Unbuffered, so that no lock is held at the exit."""

    is_direct = True
    longest_read_s = 0.0  # nothing can wake it, so it is left to the exit

    def open(self) -> None:
        self.title = "standard input"
        if sys.stdin is None:
            raise InputError("it is closed; run this as: LOGGER | imuforge stream -")
        self._splitter = LineSplitter(self.options.encoding)
        self._has_ended = False

    @property
    def is_file(self) -> bool:
        """Whether it is redirected from a file, which would otherwise go by in a flash."""
        try:
            return stat.S_ISREG(os.fstat(sys.stdin.fileno()).st_mode)
        except (OSError, AttributeError):
            return False

    def read(self) -> list[Packet] | None:
        if self._has_ended:
            return None
        try:
            data = os.read(sys.stdin.fileno(), _PIECE_BYTES)
        except OSError as error:
            raise InputError(f"cannot read ({error.strerror}); check that the device is still plugged in") from error
        self._has_ended = not data
        return [Packet(now_s(), self._splitter.split(data, is_last=not data))]

    def close(self) -> None:
        """Standard input is not ours to close."""
