"""The one table of file formats. Each reader and writer is imported when it is first used."""

import pkgutil
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from itertools import chain
from pathlib import Path
from typing import Any, Literal

from imuforge.core.files import PathLike, load_npz
from imuforge.core.replacing import is_stream

Kind = Literal["recording", "trajectory", "windows", "scene", "mocap", "mjcf"]
Holds = Kind | Literal["table"]
Function = Callable[..., Any] | str
"""A function, or its "module:name" under `imuforge.formats`."""

_COMPRESSED = (".gz", ".bz2", ".xz")
_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xff\xfe"


@dataclass(frozen=True)
class Format:
    """A row of the table. What it `holds` sets the form of its functions:

    table: `reader(source, options, head_only)` gives a list of `Table`, such as one for each topic of a log. Their
        columns tell a recording from a trajectory, and get every repair and check. `writer(columns, path)`.
    windows: `reader(path)` gives an array, or arrays by name. `writer(windows, path)`.
    scene, mocap: `reader(path)` gives a `Scene` or a `Capture`. `writer(scene, path)`.
    recording, trajectory: only `writer(data, path)`, for a layout that is more than the type's columns.

    A writer is given a scratch path, which takes the file's place once it returns.
    """

    holds: Holds
    suffixes: str
    """In lower case, with spaces between them. A table may also be read compressed."""
    reader: Function = ""
    writer: Function = ""
    _: KW_ONLY
    claims: Function = ""
    """`claims(path)` says whether a file is this row's, where rows share an extension."""
    magic: bytes = b""
    """The first bytes, by which a table is known whatever its extension."""
    recognises: Function = ""
    """`recognises(text)` knows a kind of text file by its first lines, whatever its extension."""
    in_folders: bool | Literal["alone"] = True
    """Whether such tables are taken from a folder or a zip, and not only when they are named. Those that often hold
    other things are taken "alone": where no other table is there."""

    def has_suffix(self, path: PathLike) -> bool:
        suffix = suffix_of(path)
        if self.holds == "table" and suffix.endswith(_COMPRESSED):
            suffix = suffix.rpartition(".")[0]
        return suffix in self.suffixes.split()

    def read(self, *arguments: Any) -> Any:
        return _loaded(self.reader)(*arguments)

    def write(self, data: Any, path: Path) -> None:
        _loaded(self.writer)(data, path)


TEXT_READER = "parsing.delimited:read_text"
FORMATS = [
    Format("mocap", ".bvh .bvh.gz", "mocap.bvh:read_bvh"),
    Format("mocap", ".npz", "mocap.amass:read", claims="mocap.amass:holds_body"),
    Format("mocap", ".npy", "mocap.joint_arrays:read", claims="mocap.joint_arrays:holds_joints"),
    Format("mocap", ".glb .gltf", "mocap.gltf_animation:read"),
    Format("windows", ".npz", load_npz, "window_sets.stores:write_npz"),
    Format("windows", ".npy", "window_sets.stores:read_npy"),
    Format("windows", ".pt .pth", "window_sets.stores:read_tensors"),
    Format("scene", ".npz", "scene_file:read_scene", "scene_file:write_scene", claims="scene_file:holds_scene"),
    Format("table", ".csv .csv.gz .tsv .tsv.gz", TEXT_READER, "tables:write_text"),
    Format("table", ".txt .dat .log .tum", TEXT_READER),
    Format("table", ".parquet", "parquet:read_parquet", "parquet:write_parquet", magic=b"PAR1"),
    Format("table", ".xlsx", TEXT_READER, "tables:write_xlsx"),  # a workbook opens as a text a sheet
    Format("table", ".xls", TEXT_READER),
    Format("table", ".json .jsonl .ndjson", "logs.json_log:read", recognises="logs.json_log:is_it", in_folders="alone"),
    Format("table", ".gcsv", "logs.gyroflow:read", recognises="logs.gyroflow:is_it"),
    Format("table", ".ulg", "logs.ulog:read", magic=b"ULog\x01\x12\x35"),
    Format("table", ".bag", "logs.ros_bags:read", magic=b"#ROSBAG"),
    Format("table", ".mcap", "logs.ros_bags:read", magic=b"\x89MCAP"),
    Format("table", ".db3", "logs.ros_bags:read", magic=b"SQLite format 3"),
    Format("table", ".h5 .hdf5 .hdf .he5", "logs.hdf5:read", magic=b"\x89HDF", in_folders="alone"),
    Format("table", ".mat", "logs.matlab:read", magic=b"MATLAB ", in_folders="alone"),
    Format("table", ".c3d", "poses.c3d_file:read", in_folders="alone"),
    Format("mocap", ".c3d", "mocap.markers:read"),
    Format("table", "", "poses.motive:read", recognises="poses.motive:is_it"),
    Format("table", "", "poses.vicon:read", recognises="poses.vicon:is_it"),
    Format("table", "", "logs.rostopic_echo:read", recognises="logs.rostopic_echo:is_it"),
    Format("table", "", "logs.tagged_rows:read", recognises="logs.tagged_rows:is_it"),
    Format("table", "", "logs.labelled_values:read", recognises="logs.labelled_values:is_it"),
    Format("table", ".npy", "npy:read_npy", claims="npy:holds_table", magic=b"\x93NUMPY", in_folders=False),
    Format(
        "table", ".csv", "unity_tables:read_displacements", magic=b"Subject-id_accel,Activity_accel,Timestamp_accel,"
    ),
    Format("recording", ".bag .mcap .db3", writer="logs.ros_writing:write"),
    Format("trajectory", ".bag .mcap .db3", writer="logs.ros_writing:write"),
    Format("trajectory", ".tum .tum.gz .txt", writer="trajectories:write_tum"),
    Format("trajectory", ".glb", writer="gltf:write_trajectory_glb"),
    Format("scene", ".glb", writer="gltf:write_glb"),
    Format("scene", ".bvh", writer="bvh_writer:write_bvh"),
    Format("mocap", ".csv .csv.gz", "unity_tables:read_skeleton", claims="unity_tables:holds_skeleton"),
    Format("mjcf", ".xml .mjcf"),  # MuJoCo reads these, in `sim`
]
"""The first row of each kind also reads the files whose extension has no row."""


def suffix_of(path: PathLike) -> str:
    """The extension in lower case, with the one before it where the file is compressed: `.csv`, `.csv.gz`.

    A pipe or a device that has none, such as /dev/stdout, takes CSV.
    """
    suffixes = [suffix.lower() for suffix in Path(path).suffixes]
    if not suffixes and is_stream(Path(path)):
        return ".csv"
    return "".join(suffixes[-2:] if suffixes and suffixes[-1] in _COMPRESSED else suffixes[-1:])


def format_of(path: PathLike, holds: Holds | None = None) -> Format | None:
    """The row that reads a file: one that claims it, or else the first with its extension."""
    rows = [row for row in FORMATS if holds in (None, row.holds) and (row.reader or not row.writer)]
    rows = sorted((row for row in rows if row.has_suffix(path)), key=lambda row: not row.claims)
    return next((row for row in rows if not row.claims or _loaded(row.claims)(Path(path))), None)


def read_as(holds: Holds, path: PathLike, **choices: Any) -> Any:
    """A file's arrays of windows, its `Scene` or its `Capture`. Where no row claims it, the nearest one says why."""
    rows = [row for row in FORMATS if row.holds == holds and row.reader]
    row = format_of(path, holds) or next((row for row in rows if row.has_suffix(path)), rows[0])
    return _loaded(row.reader)(Path(path), **choices)


def table_format(path: PathLike, start: bytes) -> Format:
    """The row that reads a table: by its first bytes, an extension all its own, its first lines, or its extension."""
    rows = [row for row in FORMATS if row.holds == "table" and row.reader]
    text = start.replace(b"\0", b"").lstrip(_BYTE_ORDER_MARKS).decode(errors="replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return next(
        chain(
            (row for row in rows if row.magic and start.startswith(row.magic)),
            (
                row
                for row in rows
                if row.has_suffix(path) and not (row.magic or row.recognises or row.reader == TEXT_READER)
            ),
            (row for row in rows if row.recognises and _loaded(row.recognises)(text)),
            (row for row in rows if not row.magic and row.has_suffix(path)),
            rows,
        )
    )


def is_table_name(path: PathLike, in_folders: bool | Literal["alone"] = True) -> bool:
    return any(row.holds == "table" and row.in_folders == in_folders and row.has_suffix(path) for row in FORMATS)


def writers_of(*holds: str) -> dict[str, Format]:
    """The rows that write these kinds, by extension. Of two with one extension, the later is taken."""
    return {suffix: row for row in FORMATS if row.holds in holds and row.writer for suffix in row.suffixes.split()}


def _loaded(function: Function) -> Callable[..., Any]:
    return pkgutil.resolve_name(f"imuforge.formats.{function}") if isinstance(function, str) else function
