"""`imuforge unity export`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.output import JsonFlag, report, tell
from imuforge.cli.scene_options import SceneOptions, stages_scene, tell_note


def register(app: typer.Typer) -> None:
    app.command()(export)


@stages_scene
def export(
    sources: Annotated[
        list[Path], typer.Argument(metavar="IN...", help="A recording, a trajectory, a mocap clip or a MuJoCo model.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The .csv, .glb or .bvh to write.")],
    scene_options: SceneOptions,
    body: Annotated[str | None, typer.Option("--body", help="The body that the CSV follows.")] = None,
    fps: Annotated[float | None, typer.Option("--fps", help="Rows a second; by default, one a sample.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write the displacement CSV that the visual-validation paper's player reads, an animated glTF, or BVH."""
    from imuforge.jobs.scenes import check_not_source, load_scene
    from imuforge.jobs.unity_export import check_export, export_scene

    check_not_source(output, sources, scene_options)
    check_export(output, body, fps)
    done = export_scene(load_scene(sources, **scene_options, on_note=tell_note), output, body=body, fps=fps)
    tell(done.notes)
    report({"output": output, **vars(done)}, as_json, [f"wrote {output}: {done.rows} poses, {done.duration_s:.4g} s"])
