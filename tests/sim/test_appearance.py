import mujoco
import numpy as np
import pytest
import trimesh

from imuforge import InputError
from imuforge.core.frames import rotate
from imuforge.sim.bodies import appearance
from imuforge.sim.bodies.appearance import Appearance

ROBOT = """
<mujoco>
  <asset>
    <mesh name="wedge" vertex="0 0 0  0.1 0 0  0 0.2 0  0 0 0.3"/>
    <material name="red" rgba="1 0 0 1"/>
  </asset>
  <worldbody>
    <geom type="plane" size="1 1 1" pos="0 0 -0.25"/>
    <body name="base" pos="1 2 3" euler="10 20 30">
      <freejoint/>
      <geom type="capsule" size="0.1 0.3" material="red"/>
      <geom type="box" size="1 1 1" group="3"/>
      <body pos="0.5 0 0">
        <joint/>
        <geom type="mesh" mesh="wedge" pos="0 0 1"/>
        <body name="body_2"/>
      </body>
    </body>
  </worldbody>
</mujoco>
"""


def model_of(xml=ROBOT):
    return mujoco.MjModel.from_xml_string(xml)


def test_bodies_have_names_visible_shapes_and_colours():
    stage = Appearance(model_of()).stage
    assert [body.name for body in stage.bodies] == ["base", "body_2_", "body_2"]
    assert [[shape.kind for shape in body.shapes] for body in stage.bodies] == [["capsule"], ["mesh"], []]
    assert stage.bodies[0].shapes[0].size_m == pytest.approx((0.2, 0.2, 0.8))
    assert (stage.bodies[0].color_rgb, stage.ground_m) == ((1, 0, 0), -0.25)


def test_a_mesh_is_where_its_author_put_it():
    model = model_of()
    data, staged = mujoco.MjData(model), Appearance(model)
    mujoco.mj_kinematics(model, data)
    mesh = staged.stage.bodies[1].shapes[0]
    in_body_m = mesh.pos_m + rotate(np.array(mesh.quat_wxyz), mesh.vertices_m)
    np.testing.assert_allclose(in_body_m, [[0, 0, 1], [0.1, 0, 1], [0, 0.2, 1], [0, 0, 1.3]], atol=1e-6)
    pos_m, quat_wxyz = staged.poses(data)
    np.testing.assert_allclose(pos_m[1], pos_m[0] + rotate(quat_wxyz[0], np.array([0.5, 0, 0])))


def test_the_world_is_a_body_only_if_it_has_solids():
    staged = Appearance(model_of(ROBOT.replace('type="plane"', 'type="box"')))
    assert (staged.stage.bodies[0].name, staged.body_ids.tolist()) == ("world", [0, 1, 2, 3])
    with pytest.raises(InputError, match="no bodies"):
        Appearance(model_of("<mujoco/>"))


def test_trails_follow_the_free_body_unless_named():
    assert [body.trail for body in Appearance(model_of()).stage.bodies] == [True, False, False]
    assert [body.trail for body in Appearance(model_of(), trails=["body_2"]).stage.bodies] == [False, False, True]
    with pytest.raises(InputError, match="choose from"):
        Appearance(model_of(), trails=["hand"])


def test_fine_meshes_are_thinned(monkeypatch):
    monkeypatch.setattr(appearance, "MAX_FACES", 400)
    points = " ".join(map(str, trimesh.creation.icosphere(3).vertices.ravel()))
    mesh = Appearance(model_of(ROBOT.replace("0 0 0  0.1 0 0  0 0.2 0  0 0 0.3", points))).stage.bodies[1].shapes[0]
    assert 50 < len(mesh.faces) <= 400
    np.testing.assert_allclose(np.linalg.norm(mesh.vertices_m, axis=1), 1, atol=0.1)
