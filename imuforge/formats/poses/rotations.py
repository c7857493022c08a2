"""A table's orientations as quaternions, however it gives them: Euler angles, rotation vectors or matrices."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import IDENTITY_WXYZ, compose, from_matrices, from_rotvec
from imuforge.core.notes import Note
from imuforge.core.trajectory import POS_COLUMNS, QUAT_COLUMNS
from imuforge.formats.column_names import listed, parse_name, squash
from imuforge.formats.columns.channels import vectors_in
from imuforge.formats.columns.clocks import rises
from imuforge.formats.parsing.table import Table
from imuforge.formats.units import DEG

_ANGLES = ("roll|phi", "pitch|theta", "yaw|psi|heading")
_NOT_AN_ANGLE = re.compile(r"rate|vel|speed|acc|std|err|cov|cmd|desired|setpoint|dot")
_TURNS = re.compile(r"^r$|rot|euler|angle|^ori|^att")
_FULL_TURN_RAD = 2 * np.pi * 1.02


def from_euler(order: str, angles_rad: Floats) -> Floats:
    """Turns about the body's own axes, one after another. `angles_rad` has a column for each letter of `order`."""
    quat_wxyz = np.tile(IDENTITY_WXYZ, (len(angles_rad), 1))
    for axis, angle_rad in zip(order, angles_rad.T, strict=True):
        quat_wxyz = compose(quat_wxyz, from_rotvec(np.outer(angle_rad, np.eye(3)["xyz".index(axis)])))
    return quat_wxyz


def with_matrix_poses(table: Table) -> Table:
    """Unnamed rows of a 3 x 4 or 4 x 4 matrix, perhaps after a time, as KITTI and most odometry write them."""
    width = len(table.names)
    if any(table.names) or width not in (12, 13, 16, 17) or any(map(table.is_text, range(width))) or not len(table):
        return table
    first = width % 4
    matrices = _numbers(table, range(first, first + 12)).reshape(-1, 3, 4)
    if not _are_rotations(matrices[:, :, :3]):
        return table
    columns = dict(zip(POS_COLUMNS + QUAT_COLUMNS, np.hstack([matrices[:, :, 3], _quats(matrices)]).T, strict=True))
    if first and rises(table.numbers(0)):
        columns["time" if np.median(np.diff(table.numbers(0))) != 1 else "frame"] = table.numbers(0)
    preamble = "up: -y" if width == 12 else "up: z"  # KITTI's world is its first camera, whose y points down
    return replace(Table.of(table.source, columns, table.topic, preamble), notes=table.notes)


def other_rotations(table: Table, pos_m: Floats, up: str, is_unity: bool, notes: list[Note]) -> Floats | None:
    """For a table with no quaternions. With y up, yaw is about y and pitch about x, as in Unity and ARKit."""
    cells = [i for i, name in enumerate(table.names) if re.fullmatch(r"(?:r|m|rot\w*?|mat\w*?|dcm)\d\d", squash(name))]
    if len(cells) == 9:
        matrices = _numbers(table, sorted(cells, key=lambda i: squash(table.names[i]))).reshape(-1, 3, 3)
        return _quats(matrices) if _are_rotations(matrices) else None
    order = "yxz" if up.endswith("y") else "zyx"
    named = [_angle_column(table, words) for words in reversed(_ANGLES)]
    if named[0] is not None:
        columns = [column for column in named if column is not None]
        angles: Floats = np.zeros((len(table), 3))
        angles[:, [column is not None for column in named]] = _numbers(table, columns)
        scale, unit = _angle_scale(table, columns, angles, pos_m if up == "z" else None, is_unity)
        text = f"{_names(table, columns)} are in {unit}, about the body's own {', then '.join(order)}"
        notes.append(Note("assumed", f"{text} (--columns yaw_deg=NAME states a unit)"))
        return from_euler(order, angles * scale)
    stems = [(squash(vector.stem), vector.columns) for vector in vectors_in(table.names, "xyz")]
    for stem, xyz in stems:
        if _TURNS.search(stem) and not _NOT_AN_ANGLE.search(stem):
            is_vector = bool(re.search("vec|axis", stem))
            columns = [xyz["xyz".index(axis)] for axis in ("xyz" if is_vector else order)]
            angles = _numbers(table, columns)
            scale, unit = _angle_scale(table, columns, angles, None, is_unity)
            how = "a rotation vector" if is_vector else f"angles about the body's own {', then '.join(order)}"
            text = f"{_names(table, xyz)} are {how}, in {unit}"
            doubt = "; if they are a rotation vector, name them rotvec_x and so on with --columns"
            notes.append(Note("assumed", text) if is_vector or is_unity else Note("warning", text + doubt))
            return from_rotvec(angles * scale) if is_vector else from_euler(order, angles * scale)
    return None


def _angle_column(table: Table, words: str) -> int | None:
    bases = [parse_name(name).squashed for name in table.names]
    found = [i for i, base in enumerate(bases) if re.search(rf"(?:{words})(?:angle|deg|rad)?$", base)]
    usable = [i for i in found if not _NOT_AN_ANGLE.search(bases[i]) and "/" not in parse_name(table.names[i]).unit]
    return min(usable, key=lambda i: len(bases[i]), default=None)


def _angle_scale(
    table: Table, columns: Sequence[int], angles: Floats, pos_m: Floats | None, is_unity: bool
) -> tuple[float, str]:
    """By the names; or else by which unit makes the yaw follow the direction of travel; or else by the angles' size."""
    said = " ".join(table.names[column].lower() for column in columns)
    if re.search(r"deg|°|rad", said):
        in_degrees = "rad" not in said
    else:
        in_degrees = is_unity or np.nanmax(np.abs(angles), initial=0) > _FULL_TURN_RAD
        as_rad, as_deg = (_following(angles[:, 0] * scale, pos_m) for scale in (1.0, DEG))
        if in_degrees and as_rad > max(0.95, as_deg + 0.3):  # a yaw that was never wrapped
            in_degrees = False
    return (DEG, "degrees") if in_degrees else (1.0, "radians")


def _following(yaw_rad: Floats, pos_m: Floats | None) -> float:
    """1 where the yaw keeps a fixed angle to the direction of travel, and near 0 where it has nothing to do with it."""
    if pos_m is None:
        return 0.0
    steps_m = np.diff(pos_m[:, 0] + 1j * pos_m[:, 1])
    return float(np.abs(np.nansum(steps_m * np.exp(-1j * yaw_rad[1:]))) / (np.nansum(np.abs(steps_m)) + 1e-9))


def _numbers(table: Table, columns: Iterable[int]) -> Floats:
    values = np.column_stack([table.numbers(column) for column in columns])
    return np.where(np.abs(values) < 1e15, values, np.nan)


def _names(table: Table, columns: Iterable[int]) -> str:
    return listed(table.names[column] for column in columns)


def _are_rotations(matrices: Floats) -> bool:
    head = matrices[:1000]
    errors = norms((head @ head.transpose(0, 2, 1) - np.eye(3)).reshape(-1, 9))
    return bool(len(head) and np.mean((errors < 0.05) & (np.linalg.det(np.nan_to_num(head)) > 0)) > 0.5)


def _quats(matrices: Floats) -> Floats:
    return from_matrices(matrices[:, :, :3])
