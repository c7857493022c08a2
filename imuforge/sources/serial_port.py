"""Lines from a serial port, by its name."""

import time
from collections.abc import Sequence
from contextlib import suppress

import serial
from serial.tools.list_ports import comports

from imuforge.core.errors import InputError
from imuforge.formats.column_names import listed
from imuforge.sources.lines import LineSplitter
from imuforge.sources.packets import WAIT_S, Packet, Source, now_s

_USUAL_BAUD = "115200"
_MOST_BYTES = 2**14


class SerialPort(Source):
    """`serial:PORT[@BAUD]`. A board that is unplugged is opened again when it is back."""

    def open(self) -> None:
        name, has_baud, baud = self.address.removeprefix("serial:").removeprefix("//").partition("@")
        baud = baud if has_baud else _USUAL_BAUD
        if not name or not baud.isdecimal() or not 0 < int(baud) < 2**31:
            raise InputError(f"write it like serial:COM3@{_USUAL_BAUD} or serial:/dev/ttyACM0; {_ports()}")
        self._splitter = LineSplitter(self.options.encoding)
        try:
            self.port = serial.serial_for_url(name, int(baud), timeout=WAIT_S)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot open ({error}); close any serial monitor that holds it; {_ports()}") from error

    def instructions(self, names: Sequence[str]) -> list[str]:
        return [f"reading {self.port.port} at {self.port.baudrate} baud; print a sample a line, as t,ax,ay,az,gx,gy,gz"]

    def read(self) -> list[Packet]:
        try:
            if not self.port.is_open:
                self.port.open()
            data = self.port.read(min(self.port.in_waiting, _MOST_BYTES) or 1)
        except OSError:
            self.close()
            self._splitter = LineSplitter(self.options.encoding)  # or half a line would be joined to another
            time.sleep(WAIT_S)
            return []
        lines = self._splitter.split(data)
        return [Packet(now_s(), lines)] if lines else []

    def close(self) -> None:
        with suppress(OSError):
            self.port.close()


def _ports() -> str:
    names = listed(sorted(port.device for port in comports()))
    return f"this machine has {names}" if names else "no serial port is plugged in"
