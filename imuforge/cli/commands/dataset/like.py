"""`imuforge dataset like`."""

import typer

from imuforge.cli.commands.prepare import PatternOption
from imuforge.cli.dataset_options import WORN, add_set, folder_argument, option
from imuforge.cli.read_options import READING

_OPTIONS = folder_argument("A few people's labelled recordings, such as a subfolder for each.") | {
    "placements": option(str, "Where the sensor was worn; or which to take, as in wrist,waist.", "--placement"),
    "together": WORN["together"],
    "pattern": PatternOption,
    "duration_s": option(float, "Seconds for each subject and label. Default: 20.", "--duration"),
    "rate_hz": option(float, "Sample rate in Hz, also of files with no time. Default: the recordings' own.", "--rate"),
    "hop": WORN["hop"],
    "variety": option(float, "How much people differ, from 0 (the recorded ones) to 2. Default: 1."),
    "sensor": option(str, "Whose gains, offsets and noise are added: a preset, ideal, or a file. Default: phone."),
}


def register(app: typer.Typer) -> None:
    reading = {name: kind for name, kind in READING.items() if name not in ("rate_hz", "pressure")}
    add_set(app, "like", "Windows of many new people, from the recordings of a few.", _OPTIONS, reading)
