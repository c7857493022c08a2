"""What a file holds, and which recordings a folder holds."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path, PurePath

from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike, check_output
from imuforge.core.windows import Windows
from imuforge.formats import uci_har
from imuforge.formats.options import Columns, Options, Select
from imuforge.formats.parsing.containers import file_source, files_under, sources_in
from imuforge.formats.registry import Kind, format_of, read_as
from imuforge.formats.sessions import companions_of, named_tables, sessions_among
from imuforge.formats.trajectories import is_trajectory
from imuforge.formats.window_sets.shards import holds_shards, read_shards


def kind_of(
    path: PathLike, *, columns: Columns | None = None, encoding: str | None = None, select: Select | None = None
) -> Kind:
    """By the extension, or by a table's first lines. Whatever is not plainly something else is a recording."""
    file = Path(path)
    if file.is_dir():
        return "windows" if holds_shards(file) else "recording"
    with about(path):
        file_source(file)  # refuses what is missing, whatever its extension
        if (known := format_of(file)) and known.holds != "table":
            return known.holds
        sources, options = sources_in(file), Options(columns=columns, encoding=encoding, select=select)
        tables = named_tables(sources[0], options, head_only=True) if len(sources) == 1 else []
        return "trajectory" if any(map(is_trajectory, tables)) else "recording"


def read_windows(path: PathLike) -> Windows:
    """A file of windows, a folder of shards, or UCI HAR's folder or zip."""
    with about(path):
        if holds_shards(Path(path)):
            return read_shards(Path(path))
        if Path(path).is_dir() or Path(path).suffix.lower() == ".zip":
            leads = list(filter(uci_har.is_lead, sources_in(Path(path))))
            if not leads:
                raise InputError("it holds no windows; cut recordings into windows with imuforge prepare")
            return uci_har.windows_of(leads)
        try:
            arrays = read_as("windows", path)
            if not isinstance(arrays, Mapping):
                raise InputError("a bare array of windows has no rate; give it to imuforge validate, with --rate")
            return Windows.from_arrays(arrays)
        except InputError:
            raise
        except (TypeError, ValueError) as error:
            raise InputError(f"rate_hz and version must each be one number ({error}); write the file again") from error


def find_recordings(folder: PathLike) -> list[Path]:
    """A path to give `read` for each recording in a folder and its subfolders; `[folder]` if it is one session.

    Trajectories and side files are left out. A table that cannot be read is kept, so that a batch reports it.
    """
    top = Path(folder)
    if not top.is_dir():
        return [top]
    with about(folder):
        sessions = sessions_among(sources_in(top), Options())
        archives = [file for file in files_under(top) if file.suffix.lower() == ".zip"]
    paths = [session.path for session in sessions] + list(archives)
    held = Counter(parent for path in paths for parent in path.parents)
    found = set(archives)
    for session in sessions:
        home = session.key[0]
        fills_home = len(session.sources) > 1 and held[home] == 1 and home.is_relative_to(top)
        found.add(_on_disk(home if fills_home else session.path))
    return sorted(found)


def check_not_input(output: PathLike, source: PathLike) -> None:
    """Refuse an output that is any file of the session at `source`, even one that was not named."""
    path = Path(source)
    if check_output(output, [source]).exists() and path.exists():
        options = Options()
        if holds_shards(path):
            check_output(output, path.iterdir())
            return
        if path.is_dir():
            parts = [part for session in sessions_among(sources_in(path), options) for part in session.sources]
        else:
            parts = companions_of(file_source(path), options)
        check_output(output, [part.path for part in parts])


def _on_disk(path: PurePath) -> Path:
    """A sheet's workbook; anything else as it is."""
    return Path(path) if Path(path).exists() else Path(path.parent)
