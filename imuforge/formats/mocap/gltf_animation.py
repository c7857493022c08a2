"""An animated glTF as motion capture: the joints of its first skin, or else its animated nodes. Y is up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import InputError, check_choice
from imuforge.core.frames import compose, continuous, from_matrices, rotate
from imuforge.core.notes import Note
from imuforge.core.sampling import interpolate, latest_rows
from imuforge.formats.column_names import listed
from imuforge.formats.limits import LimitError
from imuforge.formats.mocap.capture import Capture, Joint
from imuforge.formats.mocap.gltf_file import GltfFile
from imuforge.formats.parsing.damage import refusing_damaged

_AT_REST = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}
_MOST_JOINTS = 500
_MOST_POSES = 20_000_000
_SLOWEST_HZ, _USUAL_HZ, _FASTEST_HZ = 15, 30, 1000
_BODY_JOINTS = 10


@dataclass(frozen=True)
class _Track:
    time_s: Floats
    values: Floats
    interpolation: str

    def at(self, time_s: Floats) -> Floats:
        if self.interpolation == "CUBICSPLINE" and len(self.time_s) > 1:
            return self._cubic(time_s)
        values = self.values[1::3] if self.interpolation == "CUBICSPLINE" else self.values
        if self.interpolation == "STEP":
            return values[latest_rows(time_s + 1e-5, self.time_s)]
        if values.shape[1] == 3 or len(values) == 1:
            return interpolate(time_s, self.time_s, values)
        from scipy.spatial.transform import Rotation, Slerp

        turns = Slerp(self.time_s, Rotation.from_quat(values))(time_s.clip(*self.time_s[[0, -1]]))
        return np.asarray(turns.as_quat())

    def _cubic(self, time_s: Floats) -> Floats:
        """Each key has a slope in, a value and a slope out."""
        slopes_in, values, slopes_out = self.values[::3], self.values[1::3], self.values[2::3]
        key = latest_rows(time_s, self.time_s).clip(max=len(self.time_s) - 2)
        span_s = np.diff(self.time_s)[key, None]
        u = ((time_s - self.time_s[key])[:, None] / span_s).clip(0, 1)
        blend = values[key] + u * u * (3 - 2 * u) * (values[key + 1] - values[key])
        return np.asarray(blend + span_s * u * (1 - u) * ((1 - u) * slopes_out[key] - u * slopes_in[key + 1]))


Tracks = Mapping[tuple[int, str], _Track]


def read(path: Path, animation: str | None = None) -> Capture:
    """Of several animations the longest is taken, unless one is named."""
    notes: list[Note] = []
    with refusing_damaged("the glTF file"):
        file = GltfFile(path)
        tracks = _tracks(file, _chosen(file, animation, notes))
        nodes = file.document["nodes"]
        parents = {child: number for number, node in enumerate(nodes) for child in node.get("children", ())}
        above, members = _tree(file.document, parents, {number for number, _ in tracks})
        time_s = _clock(tracks, len(above) + len(members))
        joints, poses = _skeleton(nodes, parents, above, members, tracks, time_s)
        if not all(np.abs(pose).max() < 1e9 for pose in poses.values()):
            raise ValueError("a node has no usable pose")
    reach = max(float(norms(joint.offset)) for joint in joints[1:] or joints)
    is_in_metres = len(joints) < _BODY_JOINTS or 0.2 < reach < 1.3  # the standard says so, but rigs come in any size
    return Capture(joints, poses, float(time_s[1] - time_s[0]), tuple(notes), "m" if is_in_metres else None, "y")


def _chosen(file: GltfFile, asked: str | None, notes: list[Note]) -> Any:
    listing = file.document.get("animations", ())
    animations = {str(each.get("name", "")) or str(number): each for number, each in enumerate(listing, 1)}
    if not animations:
        raise InputError("it has no animation; export it with one")
    if asked is not None:
        return animations[check_choice(asked, animations, "animation")]

    def duration_s(name: str) -> float:
        return max(float(file.array(each).max()) for each in {s["input"] for s in animations[name]["samplers"]})

    longest = max(animations, key=duration_s)
    if len(animations) > 1:
        notes.append(
            Note("warning", f"of the animations {listed(animations, 30)}, {longest[:60]} is used (--animation)")
        )
    return animations[longest]


def _tracks(file: GltfFile, animation: Any) -> Tracks:
    tracks = {}
    for channel in animation["channels"]:
        target, sampler = channel["target"], animation["samplers"][channel["sampler"]]
        if "node" in target and target["path"] in _AT_REST:
            time_s, values = file.array(sampler["input"])[:, 0], file.array(sampler["output"])
            how = sampler.get("interpolation", "LINEAR")
            shape = (len(time_s) * (3 if how == "CUBICSPLINE" else 1), len(_AT_REST[target["path"]]))
            if values.shape != shape or not (np.diff(time_s) > 0).all():
                raise ValueError("a channel's times do not rise, or do not match its values")
            tracks[target["node"], target["path"]] = _Track(time_s, values, how)
    if not any(len(track.time_s) > 1 for track in tracks.values()):
        raise InputError("its animation moves no node; export one that moves the skeleton")
    return tracks


def _tree(document: Any, parents: Mapping[int, int], animated: set[int]) -> tuple[list[int], list[int]]:
    """The nodes above the skeleton's root, and the skeleton's own with parents first."""
    skins = [set(skin["joints"]) for skin in document.get("skins", ())]
    lineages = []
    for node in sorted(next((joints for joints in skins if joints & animated), animated)):
        lineages.append([node])
        while lineages[-1][0] in parents and len(lineages[-1]) <= _MOST_JOINTS:
            lineages[-1].insert(0, parents[lineages[-1][0]])
        if max(len(lineages), len(lineages[-1])) > _MOST_JOINTS:
            raise LimitError(f"it has over {_MOST_JOINTS} joints; export the body's skeleton alone")
    tops = [lineage[0] for lineage in lineages]
    lineages = [lineage for lineage in lineages if lineage[0] == max(tops, key=tops.count)]
    shared = sum(len(set(level)) == 1 for level in zip(*lineages, strict=False))
    return lineages[0][: shared - 1], list(dict.fromkeys(node for line in lineages for node in line[shared - 1 :]))


def _clock(tracks: Tracks, nodes: int) -> Floats:
    """At the rate of the fullest track where the animation is baked, and otherwise at a usual one."""
    start_s, end_s = min(t.time_s[0] for t in tracks.values()), max(t.time_s[-1] for t in tracks.values())
    rate_hz = 1 / float(np.median(np.diff(max((track.time_s for track in tracks.values()), key=len))))
    rate_hz = round(rate_hz, 1) if _SLOWEST_HZ <= rate_hz <= _FASTEST_HZ else _USUAL_HZ
    count = max(int((end_s - start_s) * rate_hz + 0.01) + 1, 2)
    if count * nodes > _MOST_POSES:
        raise LimitError(f"it has over {_MOST_POSES:,} poses of joints, which is the limit; export a shorter clip")
    return np.asarray(start_s + np.arange(count) / rate_hz)


def _skeleton(
    nodes: Sequence[Any],
    parents: Mapping[int, int],
    above: list[int],
    members: list[int],
    tracks: Tracks,
    time_s: Floats,
) -> tuple[list[Joint], dict[str, Floats]]:
    """Scales go into the offsets below them, and whatever is above the root goes into its pose."""
    joints: list[Joint] = []
    poses: dict[str, Floats] = {}
    sizes: dict[int | None, Floats] = {None: np.ones(3)}
    carried = None
    for node in above + members:
        pos, quat, scale = _local(nodes[node], node, tracks, time_s)
        pos, sizes[node] = pos * sizes[parents.get(node)], sizes[parents.get(node)] * scale
        if carried is not None and not joints:
            pos, quat = carried[0] + rotate(carried[1], pos), compose(carried[1], quat)
        carried = pos, quat
        if node in members:
            name = "".join(filter(str.isprintable, str(nodes[node].get("name", ""))))[:200] or f"node{node}"
            while name in poses or name == "world":
                name += "_"
            joints.append(Joint(name, members.index(parents[node]) if joints else None, np.median(pos, axis=0)))
            poses[name] = np.hstack([pos, continuous(quat)])
    return joints, poses


def _local(node: Any, number: int, tracks: Tracks, time_s: Floats) -> tuple[Floats, Floats, Floats]:
    """A node's place and turn in its parent at each time, and its usual scale."""
    rest = {path: np.array(node.get(path, default), float) for path, default in _AT_REST.items()}
    if "matrix" in node:
        matrix = np.array(node["matrix"], float).reshape(4, 4).T
        scale = norms(matrix[:3, :3].T) * np.sign(np.linalg.det(matrix[:3, :3]))
        rest = {
            "translation": matrix[:3, 3],
            "rotation": np.roll(from_matrices(matrix[:3, :3] / scale), -1),
            "scale": scale,
        }
    pos, quat_xyzw, scales = (
        tracks[number, path].at(time_s) if (number, path) in tracks else np.tile(rest[path], (len(time_s), 1))
        for path in _AT_REST
    )
    if (scales <= 0).any() and node.get("children"):
        raise InputError("a joint is mirrored or shrunk away by its scale; apply the scale, and export it again")
    return pos, np.roll(quat_xyzw, 1, axis=1) / norms(quat_xyzw)[:, None], np.median(scales, axis=0)
