"""`imuforge train gait`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.output import JsonFlag, progress_bar, report, tell


def register(app: typer.Typer) -> None:
    app.command()(gait)


def gait(
    data: Annotated[
        list[Path],
        typer.Argument(
            metavar="DATA...",
            help="A study each: labelled recordings as prepare reads them, or BVH files with an index.csv.",
        ),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The .safetensors to write, for --population.")],
    start: Annotated[Path | None, typer.Option(help="Carry on from this fit. Default: the written values.")] = None,
    subjects: Annotated[str | None, typer.Option(help="Fit to these subjects only, with commas between.")] = None,
    leave_out: Annotated[
        int | None, typer.Option(min=2, metavar="N", help="Keep every Nth subject of each study for testing.")
    ] = None,
    placement: Annotated[str, typer.Option(help="Where the sensor was, if the study does not say.")] = "pocket",
    rounds: Annotated[int, typer.Option(min=1, help="Each takes about 7 s for each activity of each study.")] = 2,
    people: Annotated[int, typer.Option(min=6, help="Synthetic people to compare with at each step.")] = 120,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same fit.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Fit the distributions of people's and placements' traits to real recordings."""
    from imuforge.core.files import check_output
    from imuforge.sim.traits import Population
    from imuforge.train.gait.fit import fit_gait
    from imuforge.train.gait.studies import read_takes, split

    check_output(output, [*data, start])
    earlier = None if start is None else Population.read(start)
    takes = [take for path in data for take in read_takes(path, placement, lambda note: tell([note]))]
    takes = [take for take in takes if subjects is None or take.subject in subjects.split(",")]
    takes = takes if leave_out is None else split(takes, leave_out)[0]
    with progress_bar("Fitting") as progress:
        fitted = fit_gait(takes, start=earlier, rounds=rounds, people=people, seed=seed, progress=progress)
    fitted.write(output)
    people_seen = len({(take.study, take.subject) for take in takes})
    report({"output": output, "subjects": people_seen, "placements": ", ".join(fitted.checked)}, as_json)
