"""What differs in `MjSpec` between releases of MuJoCo."""

import pytest

from imuforge.sim.bodies.mjcf import instrumented
from imuforge.sim.bodies.replay import IMU_WIDTH

BRANCHES = """<mujoco><compiler fusestatic="{fuse}"/><worldbody>
<body pos="1 0 0"><joint name="hip"/><geom size=".1"/><site name="own"/>
  <body pos="0 1 0"><geom size=".1"/><body pos="0 0 2"><joint/><geom size=".1"/></body></body></body>
<body name="other" pos="3 0 0"><joint/><geom size=".1"/></body>
</worldbody><sensor><jointpos joint="hip"/><gyro site="own"/></sensor></mujoco>"""


@pytest.mark.parametrize(("fuse", "names"), [("false", ["body_3", "body_1", "other"]), ("true", ["body_2", "other"])])
def test_imus_land_on_bodies_with_no_name_and_replace_the_models_own_sensors(tmp_path, fuse, names):
    (tmp_path / "m.xml").write_text(BRANCHES.format(fuse=fuse))
    model = instrumented(tmp_path / "m.xml", names).model
    assert model.nsensordata == IMU_WIDTH * len(names)
    bodies = [model.body(model.site(f"imuforge {name}").bodyid[0]) for name in names]
    assert [body.name or f"body_{body.id}" for body in bodies] == names
    assert bodies[0].pos[2] == 2
