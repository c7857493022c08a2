"""Sensors' files to a moving body, and to a table of its joints' angles."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, check_output
from imuforge.formats.contents import check_not_input
from imuforge.formats.registry import suffix_of, writers_of
from imuforge.formats.tables import write_table
from imuforge.formats.worn import path_of, read_worn
from imuforge.recon.pose.pipeline import pose
from imuforge.recon.pose.result import PosedBody
from imuforge.viewer.saving import checked_suffix, save


def pose_files(
    sources: Sequence[PathLike], output: Path | None, angles: Path | None, read_options: dict[str, Any], **options: Any
) -> PosedBody:
    """`options` are those of `pose`."""
    _check_outputs(sources, output, angles)
    posed = pose(read_worn(sources, **read_options), **options)
    if angles is not None:
        write_table(posed.angles(), angles)
    if output is not None:
        save(posed.scene(), output)
    return posed


def _check_outputs(sources: Sequence[PathLike], output: Path | None, angles: Path | None) -> None:
    if output == angles:
        raise InputError("give -o for the body, --angles for its joints' angles, or both under different names")
    if output is not None:
        checked_suffix(output)
    if angles is not None and suffix_of(angles) not in writers_of("table"):
        raise InputError(f"{angles}: angles are a table; end the name in {', '.join(writers_of('table'))}")
    for target in filter(None, (output, angles)):
        check_output(target)
        for source in sources:
            check_not_input(target, path_of(source))
