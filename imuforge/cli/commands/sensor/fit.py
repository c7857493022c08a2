"""`imuforge sensor fit`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.output import JsonFlag, report, tell
from imuforge.cli.read_options import ReadOptions, reads_recording


def register(app: typer.Typer) -> None:
    app.command()(fit)


@reads_recording
def fit(
    source: Annotated[Path, typer.Argument(metavar="STILL", help="A recording of the device lying still.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The model to write: .toml, .json or Kalibr's .yaml.")],
    read_options: ReadOptions,
    plot: Annotated[
        Path | None, typer.Option(help="The Allan plot: .png, .svg or .pdf. Default: NAME.allan.png beside the model.")
    ] = None,
    base: Annotated[str, typer.Option(help="The preset that gives what a still recording cannot.")] = "ideal",
    as_json: JsonFlag = False,
) -> None:
    """Fit noise terms by Allan deviation, and save a model that `--sensor` takes."""
    import imuforge
    from imuforge.core.errors import check_choice
    from imuforge.core.files import check_output
    from imuforge.synth import fit_sensor
    from imuforge.synth.allan_plot import check_plot
    from imuforge.synth.presets import SUFFIXES

    check_choice(check_output(output, [source]).suffix.lower(), SUFFIXES, "extension for a sensor")
    plot = plot or output.with_suffix(".allan.png")
    check_plot(check_output(plot, [source]))
    recording = imuforge.read(source, **read_options)
    fitted = fit_sensor(recording, base=base)
    fitted.save(output)
    fitted.plot(plot)
    notes = (*recording.notes, *fitted.notes)
    tell(notes)
    result = {"output": output, "plot": plot, "duration_s": fitted.duration_s, "rate_hz": fitted.rate_hz}
    result |= {"figures": fitted.figures, "allan": {part: asdict(curve) for part, curve in fitted.curves.items()}}
    result |= {"notes": [asdict(note) for note in notes]}
    report(result, as_json, [*fitted.lines(), f"wrote {output} and {plot}"])
