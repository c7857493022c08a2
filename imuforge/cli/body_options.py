"""The options of the `synth` commands that move a whole body, and how those commands end."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from imuforge.cli import synth_options as shared
from imuforge.cli.option_groups import Command, with_options
from imuforge.cli.output import report, tell
from imuforge.core.errors import InputError

if TYPE_CHECKING:
    from imuforge.synth.bodies import BodySynthetic

Placements = Annotated[
    str,
    typer.Option(
        "--placement",
        help="pocket, hand, waist, chest, head, wrist, thigh, shank or foot; left_foot and so on for the left side. "
        "Several, with commas between, write a file each: OUT.pocket.csv.",
    ),
]
Realism = Annotated[float, typer.Option(help="How much the sensor moves on the body, from 0 (bolted on) to 2.")]

_MORE_FILES = {
    "scene": Annotated[Path | None, typer.Option(help="Also write the whole body: .html, .glb, .npz, or a picture.")],
    "joints": Annotated[
        Path | None, typer.Option(help="Also write a table of joint positions, rates and accelerations.")
    ],
    "labels": Annotated[Path | None, typer.Option(help="Also write a table of activity, speed and foot contacts.")],
}


def writes_body(*names: str) -> Callable[[Command], Command]:
    """Give a command `more_files`: the paths asked for with --scene, --joints or --labels."""

    def decorate(command: Command) -> Command:
        return with_options(command, "more_files", {name: _MORE_FILES[name] for name in names})

    return decorate


@dataclass(frozen=True)
class BodyFiles:
    """Where a command writes. With several sensors, each one's name goes before the extension."""

    output: Path
    truth: Path | None
    more: dict[str, Path]

    def check(self, placements: str | None, inputs: list[Any]) -> None:
        """Refuse, before any work, what could not be written or would land on an input or on another output."""
        from imuforge import Recording, formats
        from imuforge.core.files import check_output

        names = [name.strip() for name in (placements or "").split(",")]
        pairs = [self._pair(name, len(names)) for name in names]
        for output, truth in pairs:
            shared.check_outputs(output, truth, filter(None, inputs))
        for kind, path in self.more.items():
            if kind == "scene":
                from imuforge.viewer.saving import checked_suffix

                checked_suffix(check_output(path, inputs))
            else:
                formats.check_format(Recording, check_output(path, inputs))
        paths = [path.resolve() for path in (*sum(dict.fromkeys(pairs), ()), *self.more.values()) if path]
        if len(set(paths)) < len(paths):
            raise InputError("two outputs have the same name; give each its own")

    def finish(self, made: "BodySynthetic", as_json: bool) -> None:
        import imuforge
        from imuforge.formats.tables import write_table

        if "scene" in self.more:
            from imuforge import viewer

            viewer.save(made.scene(), self.more["scene"])
        if "joints" in self.more:
            write_table(made.joints(), self.more["joints"])
        if "labels" in self.more:
            write_table({k: v * 1 if v.dtype == bool else v for k, v in made.labels.items()}, self.more["labels"])
        sensors = list(made.sensors.values())
        if len(sensors) == 1:
            shared.finish(sensors[0], self.output, self.truth, as_json)
            return
        written: dict[str, Any] = {}
        for name, sensed in made.sensors.items():
            written[name], truth = self._pair(name, len(sensors))
            imuforge.write(sensed.recording, written[name])
            if truth is not None:
                imuforge.write(sensed.truth, truth)
        tell(dict.fromkeys(note for sensed in sensors for note in sensed.recording.notes))
        report({"outputs": written, "samples": len(sensors[0].recording)} if as_json else written, as_json)

    def _pair(self, name: str, count: int) -> tuple[Path, Path | None]:
        if count == 1:
            return self.output, self.truth
        return _tagged(self.output, name), None if self.truth is None else _tagged(self.truth, name)


def _tagged(path: Path, name: str) -> Path:
    from imuforge.formats.registry import suffix_of

    stem = len(path.name) - len(suffix_of(path))
    tag = "".join(letter if letter.isalnum() or letter == "-" else "_" for letter in name)
    return path.parent / f"{path.name[:stem]}.{tag}{path.name[stem:]}"
