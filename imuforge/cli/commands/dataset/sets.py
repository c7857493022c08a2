"""`imuforge dataset har`, `speed` and `curves`."""

import typer

from imuforge.cli.dataset_options import WORN, add_set, option

_ACTIVITIES = "Those of synth gait, such as walk,cycle,fall, with commas between; or all. Default:"
_BY_CLASS = {
    "duration_s": option(float, "Seconds for each subject and class. Default: 20.", "--duration"),
    "rate_hz": option(float, "Sample rate in Hz. Default: 50.", "--rate"),
}
_HAR = {
    "activities": option(str, f"{_ACTIVITIES} walk,jog,stairs_up,stairs_down."),
    "takes": option(int, "Separate goes at each activity. More vary more, and take longer. Default: by activity."),
}
_SPEED = {
    "activities": option(str, f"{_ACTIVITIES} stand,walk,jog,run."),
    "speeds_mps": option(str, "The lowest and the highest speed in m/s. Default: 0.4,5.", "--speeds"),
    "duration_s": option(float, "Seconds for each subject. Default: 60.", "--duration"),
    "rate_hz": option(float, "Sample rate in Hz. Default: 100.", "--rate"),
}
_CURVES = {"curves": option(str, "Kinds of curve, as in synth curve, with commas between. Default: all.", "--kinds")}


def register(app: typer.Typer) -> None:
    add_set(app, "har", "Windows of people's activities, for a classifier.", _HAR | _BY_CLASS | WORN)
    add_set(app, "speed", "Windows of people who change pace, with their true speed.", _SPEED | WORN)
    add_set(app, "curves", "Windows of one curve each, with its kind, parameters and path.", _CURVES | _BY_CLASS)
