"""Builds the `imuforge` command, and turns errors into one line and an exit code."""

import importlib
import os
import pkgutil
import signal
import sys
import traceback
from collections.abc import Sequence
from contextlib import nullcontext, redirect_stdout, suppress
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import imuforge
from imuforge.cli import commands
from imuforge.cli.numbers import NumberChecking
from imuforge.cli.output import say
from imuforge.core.errors import ImuforgeError
from imuforge.core.replacing import is_standard_output
from imuforge.core.stopping import stopping_cleanly

BAD_INPUT = 2
BUG = 70
"""EX_SOFTWARE. Python's own code for an exception is 1, which here means that `validate --strict` did not pass."""
_SIGNALLED, _SIGPIPE = 128, 13


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        """Typer would exit with 1 on either."""
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise typer.Exit(_SIGNALLED + _SIGPIPE) from None
        except EOFError as error:
            raise RuntimeError("an input ended early") from error


def build_app() -> typer.Typer:
    app = typer.Typer(
        cls=_Commands, no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
    )
    app.callback()(_root)
    _add_commands(app, commands)
    return app


def _add_commands(app: typer.Typer, package: ModuleType) -> None:
    for found in pkgutil.iter_modules(package.__path__):
        module = importlib.import_module(f"{package.__name__}.{found.name}")
        if found.ispkg:
            group = typer.Typer(no_args_is_help=True, help=module.__doc__, rich_markup_mode=None)
            _add_commands(group, module)
            app.add_typer(group, name=found.name)
        else:
            module.register(app)
    for command in app.registered_commands:
        command.cls = NumberChecking


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code. After a signal that is 128 and its number, however the work ended."""
    writes_to_stdout = any(map(_names_stdout, sys.argv[1:] if arguments is None else arguments))
    with stopping_cleanly() as stop, redirect_stdout(sys.stderr) if writes_to_stdout else nullcontext():
        try:
            code = _run(arguments)
        except KeyboardInterrupt:
            code = _SIGNALLED + signal.SIGINT
        except Exception:
            code = BUG
            if not stop.number:  # a library may turn the interrupt into an error of its own
                _report_bug()
    _drop_unprintable()
    return _SIGNALLED + stop.number if stop.number else code


def _run(arguments: Sequence[str] | None) -> int:
    try:
        build_app()(args=arguments, prog_name="imuforge")
    except SystemExit as stop:
        return int(stop.code or 0)
    except ImuforgeError as error:
        return _refuse(str(error))
    except OSError as error:
        return _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        return _refuse("out of memory; use a shorter input, or ask for less")
    return 0


def _refuse(message: str) -> int:
    say(f"error: {' '.join(message.split())}", file=sys.stderr)
    return BAD_INPUT


def _report_bug() -> None:
    with suppress(OSError):
        say(f"{traceback.format_exc()}error: this is a bug in imuforge; report it with the lines above", sys.stderr)


def _names_stdout(word: str) -> bool:
    """Where a file goes to standard output, the report must not be mixed into it."""
    name = word.partition("=")[2] if word.startswith("--") else word.removeprefix("-o")
    return name != os.devnull and is_standard_output(Path(name))


def _drop_unprintable() -> None:
    """With the terminal or the pipe gone, Python's last flush would fail, and change the exit code."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), stream.fileno())


def _show_version(asked: bool) -> None:
    if asked:
        say(f"imuforge {imuforge.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Synthesize IMU signals, reconstruct 3D motion from one IMU, and watch it."""
