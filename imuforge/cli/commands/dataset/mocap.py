"""`imuforge dataset mocap`."""

from pathlib import Path

import typer

from imuforge.cli.dataset_options import WORN, add_set, folder_argument, option

_OPTIONS = folder_argument("Motion capture clips, in any subfolders.") | {
    "labels": option(Path, "A CSV with the columns file, activity and perhaps subject. Default: index.csv, or names."),
    "duration_s": option(float, "Seconds for each subject and label. Default: every clip once.", "--duration"),
    "rate_hz": option(float, "Sample rate in Hz. Default: 50.", "--rate"),
    "variety": option(float, "How much people's pace and style differ, from 0 (only their bodies) to 2. Default: 1."),
}
_READING = {
    "unit": option(str, "Of every clip: m, cm, mm, in, cmu, or a number of metres. Default: guessed."),
    "up": option(str, "Every clip's up axis: x, y, z, -x, -y or -z. Default: guessed."),
    "cutoff_hz": option(float, "Smooth the motion at this many Hz. Default: 10, or less.", "--cutoff"),
    "frame_rate_hz": option(float, "In place of the files' own.", "--frame-rate"),
    "joints": option(list[str], "Say which joint starts a limb: right_thigh=Bone12.", "--joint"),
}


def register(app: typer.Typer) -> None:
    add_set(app, "mocap", "Windows of many people who perform your motion capture clips.", _OPTIONS | WORN, _READING)
