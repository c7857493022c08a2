"""Any core type to a file, in the format that the extension names."""

from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, atomic_path
from imuforge.core.recording import Recording
from imuforge.core.scene import Scene
from imuforge.core.trajectory import Trajectory
from imuforge.core.windows import Windows
from imuforge.formats.registry import Format, suffix_of, writers_of
from imuforge.formats.tables import write_table


def check_format(kind: type, path: PathLike) -> None:
    """Refuse an extension that this type cannot be written under. Call it before long work."""
    _writer(kind, path)


def write(data: Recording | Trajectory | Windows | Scene, path: PathLike) -> None:
    """Write `data` whole or not at all. The extension picks the format."""
    writer = _writer(type(data), path)
    if writer.holds != "table" or isinstance(data, Scene):
        with atomic_path(path) as scratch:
            writer.write(data, scratch)
    else:
        write_table(data.columns(), path)


def _writer(kind: type, path: PathLike) -> Format:
    if kind not in (Recording, Trajectory, Windows, Scene):
        raise InputError(f"{path}: cannot write a {kind.__name__}; give a Recording, Trajectory, Windows or Scene")
    name = kind.__name__.lower()
    writers = writers_of(name) if kind is Scene else writers_of(name, "table")
    if suffix_of(path) not in writers:
        raise InputError(f"{path}: not an extension for {name} files; use one of {', '.join(writers)}")
    return writers[suffix_of(path)]
