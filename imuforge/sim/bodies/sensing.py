"""What an ideal IMU reads in a live `mujoco.MjData`, on a model that may have no sensors."""

from typing import Any

import mujoco
import numpy as np

from imuforge.core.arrays import Floats, Ints
from imuforge.core.compiled import compiled
from imuforge.core.errors import InputError
from imuforge.sim.bodies.places import Place


class Probe:
    """Views of the arrays that carry one place's motion. Reading them changes nothing, and skips other branches."""

    def __init__(self, model: Any, data: Any, place: Place) -> None:
        sizes = (model.nv, model.nbody, model.nsite)
        if not isinstance(data, mujoco.MjData) or (len(data.qvel), len(data.xpos), len(data.site_xpos)) != sizes:
            raise InputError("read takes the mujoco.MjData of this Imu's model, and not that of another model")
        chain, body = [], place.body
        while body:
            chain.append((body, model.body_parentid[body], model.body_dofadr[body], model.body_dofnum[body]))
            body = model.body_parentid[body]
        pos_m, axes = (data.site_xpos, data.site_xmat) if place.is_site else (data.xpos, data.xmat)
        weightless = model.opt.disableflags & int(mujoco.mjtDisableBit.mjDSBL_GRAVITY)
        self.data = data
        self._views = (
            np.array(chain, np.intp),
            *(data.cvel, data.cdof, data.cdof_dot, data.qvel, data.qacc),
            *(pos_m[place.index], axes[place.index], data.subtree_com[model.body_rootid[place.body]]),
            np.zeros(3) if weightless else model.opt.gravity,
        )

    def read(self, into: Floats) -> None:
        """Specific force and angular rate (6,), as the engine's own sensors give them."""
        _read(into, *self._views)


@compiled
def _read(
    into: Floats,
    chain: Ints,
    cvel: Floats,
    cdof: Floats,
    cdof_dot: Floats,
    qvel: Floats,
    qacc: Floats,
    pos_m: Floats,
    axes: Floats,
    centre_m: Floats,
    gravity_mps2: Floats,
) -> None:
    """The engine's motions are rotation and then translation, in world axes, about the tree's centre of mass."""
    work = np.zeros((8, 7))
    spatial, moving = work[6], work[7]
    for link in range(len(chain)):
        body, parent, first, count = chain[link, 0], chain[link, 1], chain[link, 2], chain[link, 3]
        _lag(work, cdof, qvel, cvel[body], cvel[parent], first, count)
        for dof in range(first, first + count):
            for part in range(6):
                speed = qvel[dof] + work[dof - first, 6]
                spatial[part] += cdof_dot[dof, part] * speed + cdof[dof, part] * qacc[dof]
    velocity = cvel[chain[0, 0]]
    for x in range(3):
        y, z = (x + 1) % 3, (x + 2) % 3
        arm_y, arm_z = pos_m[y] - centre_m[y], pos_m[z] - centre_m[z]
        moving[x] = velocity[3 + x] + velocity[y] * arm_z - velocity[z] * arm_y
        spatial[3 + x] += spatial[y] * arm_z - spatial[z] * arm_y - gravity_mps2[x]
    into[:] = 0
    for x in range(3):
        y, z = (x + 1) % 3, (x + 2) % 3
        force = spatial[3 + x] + velocity[y] * moving[z] - velocity[z] * moving[y]
        for own in range(3):
            into[own] += axes[3 * x + own] * force
            into[3 + own] += axes[3 * x + own] * velocity[x]


@compiled
def _lag(work: Floats, cdof: Floats, qvel: Floats, body: Floats, parent: Floats, first: int, count: int) -> None:
    """After `mj_step`, `qvel` is a step ahead of all else. Solve for what takes it back, into the last column."""
    work[:count] = 0
    for part in range(6):
        miss = body[part] - parent[part]
        for dof in range(first, first + count):
            miss -= cdof[dof, part] * qvel[dof]
        for row in range(count):
            work[row, 6] += cdof[first + row, part] * miss
            for column in range(count):
                work[row, column] += cdof[first + row, part] * cdof[first + column, part]
    for pivot in range(count):
        scale = 1 / (work[pivot, pivot] + 1e-12)  # two axes may line up
        for column in range(7):
            work[pivot, column] *= scale
        for row in range(count):
            share = work[row, pivot] * (row != pivot)
            for column in range(7):
                work[row, column] -= share * work[pivot, column]
