"""`imuforge train gait`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.output import JsonFlag, progress_bar, report


def register(app: typer.Typer) -> None:
    app.command()(gait)


def gait(
    data: Annotated[
        Path, typer.Argument(metavar="DATA", help="Pocket recordings: MotionSense's folder, or labelled files.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The .safetensors to write, for --population.")],
    start: Annotated[
        Path | None, typer.Option(help="Carry on from this fit. Default: the hand-written values.")
    ] = None,
    subjects: Annotated[str | None, typer.Option(help="Fit to these subjects only, with commas between.")] = None,
    rounds: Annotated[int, typer.Option(min=1, help="Each takes about two minutes.")] = 2,
    people: Annotated[int, typer.Option(min=6, help="Synthetic people to compare with at each step.")] = 120,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same fit.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Fit the distributions of the gait's and the pocket's traits to real recordings."""
    from imuforge import formats
    from imuforge.body.activities import GAITS
    from imuforge.core.files import check_output
    from imuforge.sim.traits import Population
    from imuforge.train.gait import fit_gait

    check_output(output, [data, start])
    earlier = None if start is None else Population.read(start)
    bouts = [bout for bout in formats.read_bouts(data) if subjects is None or bout.subject in subjects.split(",")]
    recordings = {activity: [bout.recording for bout in bouts if bout.activity == activity] for activity in GAITS}
    with progress_bar("Fitting") as progress:
        fitted = fit_gait(recordings, start=earlier, rounds=rounds, people=people, seed=seed, progress=progress)
    fitted.write(output)
    report({"output": output, "subjects": len({bout.subject for bout in bouts})}, as_json)
