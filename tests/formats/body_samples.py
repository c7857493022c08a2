"""One stepping, turning body, and a small file of it in each format of motion capture."""

import base64
import io
import json
import struct

import numpy as np
from scipy.spatial.transform import Rotation

from imuforge.formats.mocap import smpl_tree
from tests.formats.samples import c3d

RATE_HZ = 20
TIME_S = np.arange(60) / RATE_HZ
JOINTS = smpl_tree.skeleton(1.72)
ROOT_M = np.column_stack([1 - np.cos(TIME_S / 2), 0.93 + 0.02 * np.sin(8 * TIME_S), np.sin(TIME_S / 2)])


def _rotvecs():
    swing, turns = np.sin(4 * TIME_S), np.zeros((len(TIME_S), 22, 3))
    at = smpl_tree.NAMES.index
    turns[:, 0, 1] = TIME_S / 2
    for side, sign in (("left", 1), ("right", -1)):
        turns[:, at(f"{side}_hip"), 0] = 0.4 * sign * swing - 0.15
        turns[:, at(f"{side}_knee"), 0] = 0.45 + 0.4 * sign * np.cos(4 * TIME_S)
        arm = Rotation.from_euler("XZ", np.column_stack([-0.4 * sign * swing, np.full(len(swing), -1.3 * sign)]))
        turns[:, at(f"{side}_shoulder")] = arm.as_rotvec()
        turns[:, at(f"{side}_elbow"), 1] = -0.7 * sign
    return turns


ROTVECS = _rotvecs()


def _world():
    places, turns = [ROOT_M], [Rotation.from_rotvec(ROTVECS[:, 0])]
    for number, joint in enumerate(JOINTS[1:], 1):
        places.append(places[joint.parent] + turns[joint.parent].apply(joint.offset))
        turns.append(turns[joint.parent] * Rotation.from_rotvec(ROTVECS[:, number]))
    return np.stack(places, axis=1), turns


PLACES_M, WORLD_TURNS = _world()
"""With y up."""
Z_UP = Rotation.from_euler("x", 90, degrees=True)


def npy(values):
    stream = io.BytesIO()
    np.save(stream, values)
    return stream.getvalue()


def npz(**arrays):
    stream = io.BytesIO()
    np.savez(stream, **arrays)
    return stream.getvalue()


def amass():
    poses = np.hstack([(Z_UP * WORLD_TURNS[0]).as_rotvec(), ROTVECS[:, 1:].reshape(-1, 63), np.zeros((60, 90))])
    return npz(poses=poses, trans=Z_UP.apply(ROOT_M), gender="neutral", mocap_framerate=20.0, markers=np.array([{}]))


def smpl_x():
    return npz(global_orient=ROTVECS[:, 0], body_pose=ROTVECS[:, 1:], transl=ROOT_M, fps=20)


def features():
    """HumanML3D's: its root quaternion turns the world into the body's view."""
    seen = WORLD_TURNS[0].inv()
    flat = ROOT_M * [1, 0, 1]
    around = np.stack([seen.apply(PLACES_M[:, joint] - flat) for joint in range(1, 22)], axis=1)
    steps = seen.apply(np.diff(flat, axis=0, prepend=flat[:1]))
    half_turn = np.full(60, -0.5 / RATE_HZ / 2)
    return npy(
        np.c_[
            half_turn, np.roll(steps, -1, axis=0)[:, [0, 2]], ROOT_M[:, 1], around.reshape(60, -1), np.zeros((60, 196))
        ]
    )


def kit():
    order = [0, 3, 6, 12, 15, 16, 18, 20, 17, 19, 21, 1, 4, 7, 10, 10, 2, 5, 8, 11, 11]
    return npy(1000 * PLACES_M[:, order])


def gltf(*, packed=True, interpolation="LINEAR"):
    """As Mixamo's rigs come through Blender: in centimetres, under a node that scales and turns them."""
    chunks, accessors = [], []

    def accessor(values, kind):
        accessors.append(
            {
                "bufferView": 0,
                "byteOffset": sum(map(len, chunks)),
                "componentType": 5126,
                "count": len(values),
                "type": kind,
            }
        )
        chunks.append(np.asarray(values, "<f4").tobytes())
        return len(accessors) - 1

    def sampler(values, kind, frames=60):
        if interpolation == "CUBICSPLINE":
            slopes = np.gradient(values, TIME_S, axis=0)
            values = np.stack([slopes, values, slopes], axis=1)
        return {
            "input": accessor(TIME_S[:frames], "SCALAR"),
            "output": accessor(values[:frames].reshape(-1, values.shape[-1]), kind),
            "interpolation": interpolation,
        }

    nodes = [
        {"name": joint.name, "translation": (100 * joint.offset).tolist()}
        | ({"children": below} if (below := [n for n, child in enumerate(JOINTS) if child.parent == number]) else {})
        for number, joint in enumerate(JOINTS)
    ]
    nodes.append({"name": "Armature", "children": [0], "scale": [0.01] * 3, "rotation": Z_UP.as_quat().tolist()})
    turns = [Z_UP.inv() * WORLD_TURNS[0], *(Rotation.from_rotvec(ROTVECS[:, n]) for n in range(1, 22))]
    samplers = [sampler(turn.as_quat(), "VEC4") for turn in turns] + [sampler(100 * Z_UP.inv().apply(ROOT_M), "VEC3")]
    channels = [
        {"sampler": n, "target": {"node": n % 22, "path": "rotation" if n < 22 else "translation"}} for n in range(23)
    ]
    brief = {"name": "Nod", "samplers": [sampler(turns[0].as_quat(), "VEC4", 21)], "channels": channels[:1]}
    buffer = b"".join(chunks)
    document = {
        "asset": {"version": "2.0"},
        "nodes": nodes,
        "skins": [{"joints": list(range(22))}],
        "animations": [brief, {"name": "Walk", "samplers": samplers, "channels": channels}],
        "accessors": accessors,
        "bufferViews": [{"buffer": 0, "byteLength": len(buffer)}],
        "buffers": [{"byteLength": len(buffer)}],
    }
    if not packed:
        document["buffers"][0]["uri"] = f"data:application/octet-stream;base64,{base64.b64encode(buffer).decode()}"
        return json.dumps(document)
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    head = struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + len(buffer), len(text), b"JSON")
    return head + text + struct.pack("<I4s", len(buffer), b"BIN\0") + buffer


def plug_in_gait(without=()):
    def on(joint, offset_m):
        number = smpl_tree.NAMES.index(joint)
        return Z_UP.apply(PLACES_M[:, number] + WORLD_TURNS[number].apply(offset_m))

    marks = {}
    for side, x in (("left", 1), ("right", -1)):
        spots = {"ASI": ("pelvis", (0.1, -0.02, 0.04)), "PSI": ("pelvis", (0.04, -0.02, -0.12))}
        spots |= {"KNE": (f"{side}_knee", (0.045, 0, 0)), "ANK": (f"{side}_ankle", (0.035, 0, 0))}
        spots |= {
            name: (f"{side}_{part}", (0, 0, 0))
            for name, part in (("TOE", "toe"), ("SHO", "shoulder"), ("ELB", "elbow"))
        }
        spots |= {"WRA": (f"{side}_wrist", (0, 0, 0.03)), "WRB": (f"{side}_wrist", (0, 0, -0.03))}
        spots |= {"FHD": ("head", (0.06, 0.08, 0.06)), "BHD": ("head", (0.06, 0.08, -0.08))}
        marks |= {
            f"Ann:{side[0].upper()}{name}": on(joint, np.multiply(spot, (x, 1, 1)))
            for name, (joint, spot) in spots.items()
        }
    marks["Ann:LELB"][30] = np.nan
    return c3d({name: place for name, place in marks.items() if name[4:] not in without}, RATE_HZ)


ROTATIONS = {
    "amass.npz": amass,
    "smplx.npz": smpl_x,
    "rig.glb": gltf,
    "rig.gltf": lambda: gltf(packed=False, interpolation="CUBICSPLINE"),
    "steps.glb": lambda: gltf(interpolation="STEP"),
}
POSITIONS = {
    "joints.npy": lambda: npy(PLACES_M.astype(np.float32)),
    "mdm.npy": lambda: npy(PLACES_M.transpose(1, 2, 0)[None]),
    "z_up.npy": lambda: npy(PLACES_M @ Z_UP.as_matrix().T),
    "mirrored.npy": lambda: npy(
        PLACES_M[
            :,
            [
                smpl_tree.NAMES.index(n.replace("left", "#").replace("right", "left").replace("#", "right"))
                for n in smpl_tree.NAMES
            ],
        ]
    ),
    "features.npy": features,
    "kit.npy": kit,
    "markers.c3d": plug_in_gait,
}
