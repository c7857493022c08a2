"""Small tracks and scenes for the tests of staging, export and viewing."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from imuforge import Recording, Scene, Trajectory
from imuforge.body.figure import figure_scene
from imuforge.body.humanoid import Humanoid
from imuforge.body.skeleton import Bone, pose_rows
from imuforge.core.scene import Body, Shape

HOSTILE = '</script><img src=x onerror="window.hacked=1"><!-- é & \u2028'


def spiral(size_m=1.0, duration_s=4.0, rate_hz=50, name=""):
    time_s = np.arange(round(duration_s * rate_hz) + 1) / rate_hz
    part = time_s / duration_s
    pos_m = size_m * np.column_stack([part * np.cos(7 * part), 0.6 * part * np.sin(7 * part), 0.1 * part])
    turns = Rotation.from_rotvec(np.outer(part, [0.4, -0.7, 5.0]) + np.array([0.3, 0.1, 0.0]))
    state = np.where(part < 0.5, "walk", "jog")
    return Trajectory(time_s, pos_m, turns.as_quat(scalar_first=True), state=state, name=name)


def turned(track, angle_rad=2.0, shift_m=(5, -3, 1), name=""):
    turn = Rotation.from_rotvec([0, 0, angle_rad])
    quat_wxyz = (turn * Rotation.from_quat(track.quat_wxyz, scalar_first=True)).as_quat(scalar_first=True)
    return Trajectory(track.time_s, turn.apply(track.pos_m) + shift_m, quat_wxyz, state=track.state, name=name)


def recording_for(track):
    wave = np.sin(np.outer(track.time_s, [3, 5, 7]))
    return Recording(track.time_s, wave + np.array([0, 0, 9.8]), 0.3 * wave)


def figure(title="figure"):
    """One link of each kind of shape, one with none, and a sensor, in random poses along a line."""
    corners_m = 0.3 * np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
    shapes = [
        Shape("box", (0.3, 0.2, 0.1), (0.1, 0, 0), (0.5, 0.5, 0.5, 0.5)),
        Shape("ellipsoid", (0.3, 0.2, 0.1)),
        Shape("capsule", (0.1, 0.1, 0.5)),
        Shape("cylinder", (0.2, 0.2, 0.3)),
        Shape("mesh", vertices_m=corners_m, faces=[[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]),
    ]
    links = [Body(shape.kind, (shape,), (0.1, 0.7, 0.2), "body", trail=False) for shape in shapes]
    bodies = (*links, Body("joint", (), role="body", trail=False), Body("sensor", role="truth"))
    time_s = 100 + np.arange(60) / 30
    places_m = np.array([[0, 0.4 * (index % 2), 0.3 + 0.25 * index] for index in range(len(bodies))])
    pos_m = places_m + np.outer(time_s - 100, [0.5, 0, 0])[:, None]
    starts = Rotation.random(len(bodies), rng=0)
    quat_wxyz = [(Rotation.from_rotvec([0, 2 * t, t]) * starts).as_quat(scalar_first=True) for t in time_s]
    states = {"sensor": np.where(time_s < 101, "up", "down")}
    return Scene(time_s, bodies, pos_m, quat_wxyz, states, {"load_n": np.cos(time_s)}, title)


def person(turn_rad=0.6, rows=60):
    """Our humanoid with a phone and a stool, every joint swaying at random and one ankle sliding."""
    rng, time_s, usual = np.random.default_rng(3), np.arange(rows) / 30, Humanoid().skeleton()
    phone = Bone("pocket sensor", "left_thigh", (0.08, 0, -0.1), ({"type": "box", "size": (0.03, 0.07, 0.005)},))
    skeleton, poses = replace(usual, bones=(*usual.bones, phone)), {}
    for bone in skeleton.bones:
        turns = Rotation.from_rotvec(turn_rad * np.sin(np.outer(time_s, rng.uniform(1, 4, 3)) + rng.uniform(0, 6, 3)))
        poses[bone.name] = pose_rows(bone.offset_m, turns.as_quat(scalar_first=True))
    poses["pelvis"][:, :2] += np.outer(time_s, [1.2, 0.3])
    poses["left_foot"][:, 2] += 0.01 * np.sin(3 * time_s)
    stool = {"type": "box", "size": (0.2, 0.2, 0.2), "pos": (3, 0, 0.2)}
    return figure_scene(skeleton, time_s, poses, inferred=["left_arm"], scenery=[stool])


def broken_line():
    """10 m along x in 100 s, with no poses from 40 s to 60 s."""
    time_s = np.concatenate([np.arange(10_001), np.arange(15_000, 25_001)]) / 250
    return Trajectory(time_s, np.outer(time_s / 10, [1, 0, 0]) + np.array([0, 0, 1]))
