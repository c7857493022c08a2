"""What differs in `MjSpec` between releases of MuJoCo."""

import mujoco
import pytest

from imuforge.sim.bodies.mjcf import instrumented, load_model
from imuforge.sim.bodies.replay import IMU_WIDTH

BRANCHES = """<mujoco><compiler fusestatic="{fuse}"/><worldbody>
<body pos="1 0 0"><joint name="hip"/><geom size=".1"/><site name="own"/>
  <body pos="0 1 0"><geom size=".1"/><body pos="0 0 2"><joint/><geom size=".1"/></body></body></body>
<body name="other" pos="3 0 0"><joint/><geom size=".1"/></body>
</worldbody><sensor><jointpos joint="hip"/><gyro site="own"/></sensor></mujoco>"""


@pytest.mark.parametrize("fuse", ["false", "true"])
def test_imus_land_on_bodies_with_no_name_and_replace_the_models_own_sensors(tmp_path, fuse):
    (tmp_path / "m.xml").write_text(BRANCHES.format(fuse=fuse))
    own = load_model(tmp_path / "m.xml")
    names = [f"body_{own.jnt_bodyid[1]}", "body_1", "other"]  # releases differ in what they fuse
    model = instrumented(own, names).model
    assert model.nsensordata == IMU_WIDTH * len(names)
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    where = data.sensordata.reshape(-1, IMU_WIDTH)[:, 6:9].tolist()
    assert where == [[1, 1, 2], [1, 0, 0], [3, 0, 0]]
