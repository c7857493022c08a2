"""The options that every `synth` command shares, and how each of them ends."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from imuforge.cli.output import report, tell
from imuforge.core.errors import InputError

if TYPE_CHECKING:
    from imuforge.synth.ideal import Mount
    from imuforge.synth.result import Synthetic

Output = Annotated[Path, typer.Option("--output", "-o", help="The recording to write: .csv, .csv.gz or .parquet.")]
Truth = Annotated[Path | None, typer.Option("--truth", help="Also write the sensor's true trajectory here.")]
Sensor = Annotated[
    str,
    typer.Option(
        "--sensor",
        help="ideal, phone, phone-logger, mpu6050, mpu9250, icm20948, icm42688p, bmi160, bmi270, lsm6ds3, xsens-dot, "
        "adis16448, or your own .toml, .json or Kalibr .yaml file.",
    ),
]
Rate = Annotated[float, typer.Option("--rate", help="Sample rate in Hz.")]
Duration = Annotated[float | None, typer.Option("--duration", help="Length of the recording in seconds.")]
Seed = Annotated[int, typer.Option("--seed", help="The same seed gives the same bytes.")]
LeverArm = Annotated[
    str, typer.Option("--lever-arm", metavar="X,Y,Z", help="Where the sensor sits on the moving body, in metres.")
]
MountAngles = Annotated[
    str, typer.Option("--mount", metavar="ROLL,PITCH,YAW", help="How the sensor is turned on the body, in degrees.")
]
FreePlacement = Annotated[str, typer.Option("--placement", help="Only free: there is no body here. See --lever-arm.")]

DEFAULT_SENSOR = "phone"
DEFAULT_RATE_HZ = 100.0


def check_free(placement: str) -> None:
    if placement != "free":
        raise InputError(f"there is no body here to have a {placement!r}; use --lever-arm and --mount, or synth gait")


def mount_of(lever_arm: str, angles_deg: str) -> "Mount":
    from imuforge.synth.ideal import Mount

    angles_rad = tuple(map(math.radians, _three_numbers(angles_deg, "--mount")))
    return Mount(_three_numbers(lever_arm, "--lever-arm"), angles_rad)


def _three_numbers(text: str, option: str) -> tuple[float, float, float]:
    try:
        first, second, third = map(float, text.split(","))
        if not all(map(math.isfinite, (first, second, third))):
            raise ValueError
    except ValueError as error:
        raise InputError(f"{option} takes three numbers with commas between them, not {text!r}") from error
    return first, second, third


def check_outputs(output: Path, truth: Path | None, inputs: Iterable[Path | str] = ()) -> None:
    """Refuse outputs that cannot be written, before any work. Pass the `--sensor` value among the inputs."""
    from imuforge import Recording, Trajectory, formats
    from imuforge.core.files import check_output

    sources = list(inputs)
    check_output(output, sources)
    formats.check_format(Recording, output)
    if truth is None:
        return
    formats.check_format(Trajectory, truth)
    if check_output(truth, sources).resolve() == output.resolve():
        raise InputError(f"{truth}: given both for -o and for --truth; use two names")


def finish(made: "Synthetic", output: Path, truth: Path | None, as_json: bool) -> None:
    """Write the files, and say what is in them."""
    from dataclasses import asdict

    import imuforge

    recording = made.recording
    imuforge.write(recording, output)
    if truth is not None:
        imuforge.write(made.truth, truth)
    tell(recording.notes)
    result: dict[str, object] = {"output": output, "truth": truth, "samples": len(recording)}
    result |= {"duration_s": recording.duration_s, "rate_hz": recording.rate_hz}
    if as_json:
        result["notes"] = [asdict(note) for note in recording.notes]
        result["segments"] = [vars(segment) for segment in made.segments]
    elif made.segments:
        result["segments"] = len(made.segments)
    report(result, as_json)
