"""The input options of every command that reads a recording."""

from pathlib import Path
from typing import Annotated, Any

import typer

from imuforge.cli.option_groups import Command, with_options

ReadOptions = dict[str, Any]
"""Keyword arguments for `imuforge.read`: those that the user gave."""


def _option(kind: Any, flag: str, metavar: str, text: str) -> Any:
    return Annotated[kind | None, typer.Option(flag, metavar=metavar, help=text)]


Axes = Annotated[
    str | None, typer.Option("--axes", metavar="X,Y,Z", help="The file's axes that become x, y and z: --axes=-x,y,z.")
]
Up = Annotated[
    str | None, typer.Option("--up", metavar="AXIS", help="The poses' vertical, such as y or -z. Default: z.")
]
Frame = Annotated[
    str | None, typer.Option("--frame", metavar="unity", help="The poses are Unity's: left-handed, y up.")
]

READING: dict[str, Any] = {
    "rate_hz": _option(float, "--rate", "HZ", "Sample rate, for a file with no time."),
    "acc_unit": _option(str, "--acc-unit", "UNIT", "m/s2, g, mg, or counts as in 2048/g; -g reverses the sign."),
    "gyr_unit": _option(str, "--gyr-unit", "UNIT", "rad/s, deg/s, mdps, or counts as in 16.4/dps."),
    "time_unit": _option(str, "--time-unit", "UNIT", "s, ms, us, ns, ticks as in 32768/s, or none to ignore the time."),
    "columns": _option(
        str, "--columns", "NAMES", "From left to right, as in time,acc,gyr (_ skips one); or pairs, as in acc_x=AX."
    ),
    "axes": Axes,
    "select": _option(list[str], "--select", "KEY=VALUE", "Keep one device, subject, activity, topic or marker."),
    "pressure": _option(Path, "--pressure", "FILE", "A barometer's own file, or a folder that holds it."),
    "encoding": _option(str, "--encoding", "NAME", "The code page of a file that is not Unicode, such as cp1251."),
}


def reads_recording(command: Command) -> Command:
    """Add the input options to a command, which receives them as its `read_options` argument."""
    return with_options(command, "read_options", READING)
