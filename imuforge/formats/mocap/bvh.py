"""Reads a BVH file as it is written, in its own units and axes."""

import gzip
import re
import zlib
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike
from imuforge.core.frames import IDENTITY_WXYZ, compose, continuous, from_rotvec
from imuforge.core.notes import Note
from imuforge.formats.mocap.capture import Capture, Joint

_MOST_BYTES = 1 << 30
_MOST_JOINTS = 500
_MOST_VALUE = 1e9
_MOTION = re.compile(r"\bMOTION\s+Frames\s*:?\s*(\d{1,12})\s+Frame\s*Time\s*:?\s*(\S+)", re.IGNORECASE)
_CHANNEL = re.compile(r"[xyz](position|rotation|scale)")
_KEYWORDS = ("{", "}", "offset", "channels", "root", "joint", "end")


@dataclass
class _BvhJoint(Joint):
    """`channels` maps a name such as "zrotation" to its column."""

    channels: dict[str, int] = field(default_factory=dict)

    def pose(self, frames: Floats) -> Floats:
        pos, quat = np.tile(self.offset, (len(frames), 1)), np.tile(IDENTITY_WXYZ, (len(frames), 1))
        for channel, column in self.channels.items():
            axis = "xyz".index(channel[0])
            if channel.endswith("position"):
                pos[:, axis] = frames[:, column]
            elif channel.endswith("rotation"):
                quat = compose(quat, from_rotvec(np.radians(frames[:, column, None]) * np.eye(3)[axis]))
        # Most exporters' positions replace the offset. Some add to it, which shows as a bone of no length.
        if self.parent is not None and np.median(norms(pos)) < 0.2 * norms(self.offset):
            pos += self.offset
        return np.hstack([pos, continuous(quat)])


def read_bvh(path: PathLike) -> Capture:
    text = _text(Path(path))
    motion = _MOTION.search(text)
    if motion is None or not text.lstrip()[:9].upper().startswith("HIERARCHY"):
        raise InputError("not a BVH file: it needs HIERARCHY, then MOTION, Frames and Frame Time; export it again")
    joints, columns = _hierarchy(deque(re.findall(r"[{}]|[^\s{}]+", text[: motion.start()])[1:]))
    frames, notes = _frames(text[motion.end() :], columns, int(motion[1]))
    roots = [number for number, joint in enumerate(joints) if joint.parent is None]
    if len(roots) > 1:
        joints = joints[: roots[1]]
        notes.append(Note("assumed", f"of {len(roots)} skeletons, only the first is used"))
    poses = {joint.name: joint.pose(frames) for joint in joints}
    return Capture(joints, poses, _number(motion[2], "Frame Time"), tuple(notes))


def _text(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            zipped = stream.read(2) == b"\x1f\x8b"
        with gzip.open(path) if zipped else path.open("rb") as stream:
            content = stream.read(_MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot read ({getattr(error, 'strerror', None) or error}); check the file") from error
    if len(content) > _MOST_BYTES:
        raise InputError(f"it holds over {_MOST_BYTES >> 30} GiB; export shorter clips")
    return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")


def _hierarchy(words: deque[str]) -> tuple[list[_BvhJoint], int]:
    """The joints, parents first, and the number of channels."""
    joints: list[_BvhJoint] = []
    inside: list[int | None] = []  # the open blocks; None is an End Site
    columns = 0
    while words:
        word = words.popleft()
        keyword, within = word.lower(), inside[-1] if inside else None
        if keyword in ("root", "joint", "end") and (within is not None or (keyword == "root" and not inside)):
            name = _block_name(words)
            inside.append(None if keyword == "end" else len(joints))
            if keyword != "end":
                joints.append(_BvhJoint(_unused(name, joints), within))
        elif keyword == "}" and inside:
            inside.pop()
        elif keyword == "offset" and inside:
            offset = np.array([_number(value, "an OFFSET") for value in _taken(words, 3)])
            owner = joints[next(joint for joint in reversed(inside) if joint is not None)]
            setattr(owner, "tip" if within is None else "offset", offset)
        elif keyword == "channels" and within is not None:
            for channel in _taken(words, int(_number(_taken(words, 1)[0], "the count of CHANNELS"))):
                if not _CHANNEL.fullmatch(channel.lower()):
                    raise InputError(f"{joints[within].name} has a channel {channel[:40]!r}; export the file again")
                joints[within].channels[channel.lower()] = columns
                columns += 1
        else:
            raise InputError(f"{word[:40]!r} is out of place after {len(joints)} joints; export the file again")
    if inside or not columns:
        raise InputError("its hierarchy is cut short, or has no channels; export the file again")
    return joints, columns


def _block_name(words: deque[str]) -> str:
    """The words up to the opening brace: names may hold spaces."""
    parts: list[str] = []
    while words and (not parts or words[0].lower() not in _KEYWORDS[:4]) and words[0] != "{":
        parts.append(words.popleft())
    if _taken(words, 1) != ["{"]:
        raise InputError(f"no opening brace after {' '.join(parts)[:40]!r}; export the file again")
    return "".join(filter(str.isprintable, " ".join(parts)))[:200] or "joint"


def _unused(name: str, joints: list[_BvhJoint]) -> str:
    if len(joints) >= _MOST_JOINTS:
        raise InputError(f"it has over {_MOST_JOINTS} joints; export the body's skeleton alone")
    taken = {"world", *(joint.name for joint in joints)}
    while name in taken:
        name += "_"
    return name


def _taken(words: deque[str], count: int) -> list[str]:
    if not 0 <= count <= len(words):
        raise InputError("its hierarchy is cut short; export the file again")
    return [words.popleft() for _ in range(count)]


def _number(word: str, what: str) -> float:
    try:
        value = float(word.replace(",", "."))
    except ValueError:
        value = np.nan
    if not abs(value) < _MOST_VALUE:
        raise InputError(f"{what} is {word[:40]!r}, which is not a usable number; export the file again")
    return value


def _frames(text: str, columns: int, promised: int) -> tuple[Floats, list[Note]]:
    """A row a frame. Lines that are cut short or hold no usable numbers are filled in from their neighbours."""
    lines = [line for line in text.replace(",", ".").splitlines() if line.strip("\x00\x1a \t")]
    if columns * len(lines) > 2 * len(text):
        lines = []  # too few characters for that many numbers
    frames = np.full((len(lines), columns), np.nan)
    for frame, line in zip(frames, lines, strict=True):
        try:
            values = np.array(line.split(), float)
        except ValueError:
            continue
        if len(values) == columns:
            frame[:] = values
    good = np.flatnonzero((np.abs(frames) < _MOST_VALUE).all(axis=1))
    if len(good) < max(2, 0.8 * len(frames)):
        raise InputError(f"only {len(good)} of its lines of motion hold {columns} numbers; export the file again")
    notes = []
    if good[-1] - good[0] + 1 != promised:
        notes.append(Note("warning", f"the header promises {promised} frames, and there are {good[-1] - good[0] + 1}"))
    rows = np.arange(good[0], good[-1] + 1)
    if len(good) < len(rows):
        notes.append(Note("repaired", f"{len(rows) - len(good)} broken frames repeat the frame before them"))
    return frames[good[np.searchsorted(good, rows, side="right") - 1]], notes
