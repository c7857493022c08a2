"""One tumbling path, and a small file of it as each tracker writes it. Rotations come from SciPy, not from imuforge."""

import numpy as np
from scipy.spatial.transform import Rotation

from tests.formats.samples import c3d

TIME_S = np.arange(200) / 50
POS_M = np.column_stack([2 * np.cos(TIME_S), 1.5 * np.sin(TIME_S), 1 + 0.05 * np.sin(5 * TIME_S)])
TURNS = Rotation.from_euler("ZYX", np.column_stack([TIME_S - 2, 0.3 * np.sin(3 * TIME_S), 0.4 + 0.2 * np.cos(TIME_S)]))
Y_UP = Rotation.from_euler("x", -90, degrees=True)
"""From our world into one with y up."""


def text(header, *columns, mark=","):
    return header + "".join(mark.join(f"{value:.10g}" for value in row) + "\n" for row in np.column_stack(columns))


def motive(order="Quaternion", bodies=("Wand",)):
    turns = Y_UP * TURNS
    axes = "XYZW" if order == "Quaternion" else "XYZ"
    angles = (
        turns.as_quat()
        if order == "Quaternion"
        else turns.as_euler(order, degrees=True)[:, [order.index(a) for a in axes]]
    )
    heads = [
        ("Rigid Body", body, what, axis)
        for body in bodies
        for what, each in (("Rotation", axes), ("Position", "XYZ"))
        for axis in each
    ]
    heads += [("Marker", "Wand:Marker1", "Position", axis) for axis in "XYZ"]
    kinds, names, quantities, parts = (",".join(row) for row in zip(*heads, strict=True))
    header = f"Format Version,1.23,Take Name,t,Take Notes,,Rotation Type,{order},Length Units,Millimeters\n\n"
    header += f",Type,{kinds}\n,Name,{names}\n,ID,\n,,{quantities}\nFrame,Time (Seconds),{parts}\n"
    pos_mm = 1000 * Y_UP.apply(POS_M)
    return text(
        header,
        np.arange(200),
        TIME_S,
        *(part for n in range(len(bodies)) for part in (angles, (n + 1) * pos_mm)),
        2 * pos_mm,
    )


def vicon_tracker(is_quaternion=False):
    name, axes, units = ("(Quaternion) ", "RX,RY,RZ,RW", ",,,") if is_quaternion else ("", "RX,RY,RZ", "rad,rad,rad")
    header = f"Objects\n50\n,,Global Angle {name}Wand:Wand,\nFrame,Sub Frame,{axes},TX,TY,TZ\n,,{units},mm,mm,mm\n"
    return text(
        header, 1 + np.arange(200), 0 * TIME_S, TURNS.as_quat() if is_quaternion else TURNS.as_rotvec(), 1000 * POS_M
    )


def vicon_nexus():
    plate = text("Devices\n100\n,,Plate - Force,,\nFrame,Sub Frame,Fx,Fy,Fz\n,,N,N,N\n", np.ones((9, 5)))
    header = "\nTrajectories\n50\n,,Ann:Tip2,,,Ann:Tip,,\nFrame,Sub Frame,X,Y,Z,X,Y,Z\n,,mm,mm,mm,mm,mm,mm\n"
    return plate + text(header, 1 + np.arange(200), 0 * TIME_S, 500 * POS_M, 1000 * POS_M)


def kitti():
    down = Y_UP.inv()
    return text(
        "", np.concatenate([(down * TURNS).as_matrix(), down.apply(POS_M)[..., None]], axis=2).reshape(-1, 12), mark=" "
    )


def matrices():
    whole = np.concatenate([TURNS.as_matrix(), POS_M[..., None]], axis=2).reshape(-1, 12)
    return text("", TIME_S, whole, np.tile([0, 0, 0, 1], (200, 1)), mark=" ")


def euler(names="roll,pitch,yaw", degrees=False):
    return text(f"time,x,y,z,{names}\n", TIME_S, POS_M, TURNS.as_euler("xyz", degrees=degrees))


def y_up():
    return text("", TIME_S, Y_UP.apply(POS_M), (Y_UP * TURNS).as_quat(), mark=" ")


def unity(is_euler=False):
    swap = np.eye(3)[[0, 2, 1]]
    turns = Rotation.from_matrix(swap @ TURNS.as_matrix() @ swap)
    angles = turns.as_euler("YXZ", degrees=True)[:, [1, 0, 2]] % 360 if is_euler else turns.as_quat()
    names = ",".join(f"rotation.{axis}" for axis in "xyzw"[: angles.shape[1]])
    return text(f"time,position.x,position.y,position.z,{names}\n", TIME_S, POS_M @ swap, angles)


def markers():
    hidden = np.where(np.arange(200)[:, None] == 90, np.nan, 0.5 * POS_M)
    return c3d({"Ann:Base": hidden, "Ann:Tip": POS_M}, 50)


POSES = {
    "motive.csv": (motive, {}),
    "motive_angles.csv": (lambda: motive("YZX"), {}),
    "motive_two.csv": (lambda: motive(bodies=("Wand", "Box")), {"select": "body=Wand"}),
    "tracker.csv": (vicon_tracker, {}),
    "tracker_quaternion.csv": (lambda: vicon_tracker(True), {}),
    "kitti.txt": (kitti, {"rate_hz": 50}),
    "matrices.txt": (matrices, {}),
    "euler.csv": (euler, {}),
    "euler_degrees.csv": (lambda: euler(degrees=True), {}),
    "euler_named.csv": (lambda: euler("Roll (deg),Pitch (deg),Yaw (deg)", degrees=True), {}),
    "rotvec.csv": (lambda: text("t,x,y,z,rotvec_x,rotvec_y,rotvec_z\n", TIME_S, POS_M, TURNS.as_rotvec()), {}),
    "y_up.txt": (y_up, {"up": "y"}),
    "unity.csv": (unity, {"frame": "unity"}),
    "unity_euler.csv": (lambda: unity(True), {"frame": "unity"}),
}
MARKERS = {
    "nexus.csv": (vicon_nexus, {"select": "marker=Tip"}),
    "trial.c3d": (markers, {"select": "marker=Tip"}),
    "wide.csv": (
        lambda: text("t,Tip2_x,Tip2_y,Tip2_z,Tip_x,Tip_y,Tip_z\n", TIME_S, 0.5 * POS_M, POS_M),
        {"select": "marker=tip"},
    ),
}
