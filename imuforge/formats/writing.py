"""Any core type to a file, in the format that the extension names."""

import numpy as np

from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, atomic_path, save_npz
from imuforge.core.frames import IDENTITY_WXYZ
from imuforge.core.recording import Recording
from imuforge.core.scene import Scene
from imuforge.core.trajectory import Trajectory
from imuforge.core.windows import Windows
from imuforge.formats.tables import TABLE_SUFFIXES, suffix_of, write_delimited, write_table

TUM_NAMES = ("timestamp", "tx", "ty", "tz", "qx", "qy", "qz", "qw")
_TUM_SUFFIXES = (".tum", ".tum.gz", ".txt")
_SUFFIXES: dict[type, tuple[str, ...]] = {
    Recording: TABLE_SUFFIXES,
    Trajectory: (*TABLE_SUFFIXES, *_TUM_SUFFIXES, ".glb"),
    Windows: (".npz", *TABLE_SUFFIXES),
    Scene: (".npz", ".glb"),
}


def check_format(kind: type, path: PathLike) -> None:
    """Refuse an extension that this type cannot be written under. Call it before long work."""
    if kind not in _SUFFIXES:
        raise InputError(f"{path}: cannot write a {kind.__name__}; give a Recording, Trajectory, Windows or Scene")
    if suffix_of(path) not in _SUFFIXES[kind]:
        known = ", ".join(_SUFFIXES[kind])
        raise InputError(f"{path}: not an extension for {kind.__name__.lower()} files; use one of {known}")


def write(data: Recording | Trajectory | Windows | Scene, path: PathLike) -> None:
    """Write `data` whole or not at all. The extension picks the format."""
    check_format(type(data), path)
    suffix = suffix_of(path)
    if isinstance(data, Scene):
        _write_scene(data, path)
    elif isinstance(data, Windows) and suffix == ".npz":
        save_npz(path, data.to_arrays())
    elif isinstance(data, Windows):
        write_table({str(name): column.to_numpy() for name, column in data.to_dataframe().items()}, path)
    elif isinstance(data, Trajectory) and suffix == ".glb":
        from imuforge.core.scene_assembly import scene_of

        _write_scene(scene_of(data), path)
    elif isinstance(data, Trajectory) and suffix in _TUM_SUFFIXES:
        _write_tum(data, path)
    else:
        write_table(data.columns(), path)


def _write_scene(scene: Scene, path: PathLike) -> None:
    from imuforge.formats.gltf import write_glb
    from imuforge.formats.scene_file import write_scene

    (write_glb if suffix_of(path) == ".glb" else write_scene)(scene, path)


def _write_tum(trajectory: Trajectory, path: PathLike) -> None:
    quat_wxyz = np.tile(IDENTITY_WXYZ, (len(trajectory), 1)) if trajectory.quat_wxyz is None else trajectory.quat_wxyz
    values = (trajectory.time_s, *trajectory.pos_m.T, *quat_wxyz.T[1:], quat_wxyz[:, 0])
    with atomic_path(path) as scratch:
        write_delimited(dict(zip(TUM_NAMES, values, strict=True)), scratch, " ", header_prefix="# ")
