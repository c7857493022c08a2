from pathlib import Path

import mujoco
import numpy as np
import pytest

from imuforge import InputError, sim, synth
from imuforge.core.frames import rotate

HOPPER = Path(__file__).parents[2] / "examples" / "hopper.xml"
BALL = '<geom type="plane" size="1 1 1"/><body name="ball" pos="0 0 1"><freejoint/><geom size="0.05"/></body>'
ARM = '<body name="arm"><joint name="turn" axis="0 0 1"/><geom size="0.1"/><site name="tip" pos="0.5 0 0"/></body>'
MOCAP = '<body name="target" mocap="true"><geom size="0.1"/><body name="stuck"><site name="on"/></body></body>'


@pytest.fixture
def model(tmp_path):
    def write(bodies, rest="", name="model é.xml"):
        path = tmp_path / name
        path.write_text(f"<mujoco><worldbody>{bodies}</worldbody>{rest}</mujoco>", encoding="utf-8")
        return path

    return write


def only(made):
    (sensed,) = made.sensors.values()
    return sensed


@pytest.mark.parametrize("rate_hz", [20, 100, 2000])
def test_a_dropped_ball_falls_freely_and_no_impact_is_lost(model, rate_hz):
    made = only(synth.from_mjcf(model(BALL), duration_s=2, rate_hz=rate_hz, sensor="ideal"))
    time_s, up_mps2 = made.recording.time_s, made.recording.acc_mps2[:, 2]
    assert up_mps2[time_s < 0.35] == pytest.approx(0, abs=1e-6)
    assert up_mps2[-1] == pytest.approx(9.81, abs=0.01)
    assert np.trapezoid(up_mps2 - 9.81, time_s) == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize("integrator", ["Euler", "RK4", "implicitfast"])
def test_a_servo_drives_the_arm_and_the_signals_match_the_truth(model, integrator):
    rest = f'<option integrator="{integrator}"/><actuator><velocity name="spin" joint="turn" kv="2"/></actuator>'
    controls = {"time_s": [5, 6, 8], "spin": [0, 2, 2]}
    made = only(synth.from_mjcf(model(ARM, rest), "tip", controls=controls, sensor="ideal"))
    assert made.recording.duration_s == pytest.approx(3)
    assert made.recording.gyr_radps[-1] == pytest.approx([0, 0, 2], abs=0.01)
    assert made.recording.acc_mps2[-1] == pytest.approx([-2, 0, 9.81], abs=0.02)
    world_mps2 = rotate(made.truth.quat_wxyz, made.recording.acc_mps2)[1:-1, :2]
    assert world_mps2 == pytest.approx(np.diff(made.truth.pos_m[:, :2], 2, axis=0) * 1e4, abs=0.1)


def test_recorded_angles_are_replayed_even_where_they_wrap(model):
    time_s = np.arange(0, 4, 0.02)
    positions = {"time_s": time_s + 100, "turn": (3 * time_s + np.pi) % (2 * np.pi) - np.pi}
    made = only(synth.from_mjcf(model(ARM, name="arm.mjcf"), ["tip"], positions=positions, sensor="ideal"))
    assert made.recording.acc_mps2 == pytest.approx(np.tile([-4.5, 0, 9.81], (len(made.recording), 1)), abs=0.01)


def test_written_joints_replay_to_the_same_signals(model):
    chain = '<body><freejoint/><geom size=".1"/><body name="b" pos=".3 0 0"><joint type="ball"/><geom size=".1" pos="0 .2 0"/></body></body>'  # noqa: E501
    path = model(chain, '<keyframe><key name="thrown" qvel="1 0 3 1 2 0 0 2 3"/></keyframe>')
    stepped = synth.from_mjcf(path, "b", duration_s=1, keyframe="thrown", sensor="ideal")
    replayed = only(synth.from_mjcf(path, "b", positions=stepped.joints(), sensor="ideal")).recording
    assert np.abs(replayed.gyr_radps).max() > 2
    assert replayed.gyr_radps[10:-10] == pytest.approx(only(stepped).recording.gyr_radps[10:-10], abs=0.02)
    assert replayed.acc_mps2[10:-10] == pytest.approx(only(stepped).recording.acc_mps2[10:-10], abs=0.05)


def test_the_example_hops_with_two_sensors():
    made = synth.from_mjcf(HOPPER, "imu,tail_tip", duration_s=2)
    assert made.sensors["imu"].recording.acc_mps2[:, 2].max() > 30
    assert np.abs(made.sensors["tail_tip"].recording.gyr_radps).max() > 1
    assert [body.name for body in sim.load_scene(HOPPER).bodies] == ["trunk", "leg", "tail"]


@pytest.mark.parametrize(
    ("bodies", "options", "complaint"),
    [
        (BALL + MOCAP, {"placements": "target"}, "mocap body.*no velocity"),
        (BALL + MOCAP, {"placements": "on"}, "mocap body.*no velocity"),
        (MOCAP, {}, "Mocap bodies have no velocity"),
        (BALL + '<site name="post"/>', {"placements": "post"}, "never moves"),
        (ARM, {"placements": "nose"}, "tip, arm"),
        (ARM, {"controls": {"time_s": [0, 1], "spin": [0, 1]}}, "actuators"),
        (ARM, {"positions": {"time_s": np.arange(9) / 50, "elbow": np.zeros(9)}}, "turn.qpos"),
        (ARM, {"keyframe": "home"}, "keyframe"),
        (ARM, {"duration_s": -1}, "duration"),
        ("<body", {}, "MuJoCo refuses"),
        ('<body><joint type="slide" stiffness="1e12" springref="1"/><geom size=".1"/></body>', {}, "blows up"),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(model, bodies, options, complaint, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=complaint):
        synth.from_mjcf(model(bodies), **options)
    assert [path.name for path in tmp_path.iterdir()] == ["model é.xml"]


def test_a_controller_drives_a_compiled_model_and_sees_its_sensors(model):
    rest = '<actuator><motor joint="turn"/></actuator><sensor><jointvel name="speed" joint="turn"/></sensor>'
    compiled = mujoco.MjModel.from_xml_string(model(ARM, rest).read_text(encoding="utf-8"))

    def returns(_, data):
        return 0.2 * (2 - data.sensor("speed").data)

    def sets(model, data):
        data.ctrl = returns(model, data)

    for controller in (returns, sets):
        made = synth.from_mjcf(compiled, "tip", controller=controller, duration_s=2, sensor="ideal")
        assert only(made).recording.acc_mps2[-1] == pytest.approx([-2, 0, 9.81], abs=0.01)
    assert compiled.nsensor == 1
    with pytest.raises(InputError, match="2 control"):
        synth.from_mjcf(compiled, controller=lambda *_: [1, 2])
    with pytest.raises(InputError, match="not a number"):
        synth.from_mjcf(compiled, controller=lambda *_: np.nan)
    with pytest.raises(ValueError, match=r"^invalid literal"):
        synth.from_mjcf(compiled, controller=lambda *_: int("the user's own mistake"))


def test_the_body_that_carries_the_sensor_leaves_the_trail():
    scene = synth.from_mjcf(HOPPER, "tail_tip", duration_s=0.2).scene()
    assert [body.name for body in scene.bodies if body.role == "body" and body.trail] == ["tail"]


@pytest.mark.parametrize("name", ["wheel.urdf", "wheel.xml"])
def test_a_urdf_link_on_a_fixed_joint_carries_the_sensor(tmp_path, name):
    inertia = '<inertial><mass value="1"/><inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/></inertial>'
    (tmp_path / name).write_text(f"""<robot name="wheel">
    <link name="base"/><link name="disc">{inertia}</link><link name="imu_link"/>
    <joint name="turn" type="continuous"><parent link="base"/><child link="disc"/><axis xyz="0 0 1"/></joint>
    <joint name="bolt" type="fixed"><parent link="disc"/><child link="imu_link"/>
    <origin xyz="0.5 0 0" rpy="{np.pi / 2} 0 0"/></joint></robot>""")
    time_s = np.arange(100) / 50
    made = synth.from_mjcf(tmp_path / name, positions={"time_s": time_s, "turn": 2 * time_s}, sensor="ideal")
    assert made.sensors["imu_link"].recording.acc_mps2[50] == pytest.approx([-2, 9.81, 0], abs=0.01)
    assert made.sensors["imu_link"].recording.gyr_radps[50] == pytest.approx([0, 2, 0], abs=0.01)


def test_the_default_is_a_planar_models_torso_and_never_a_target(model):
    slides = '<joint type="slide" axis="1 0 0"/><joint type="slide" axis="0 0 1" ref="1.25"/><geom size=".1"/>'
    leg = '<body name="leg" pos="0 0 -.5"><joint axis="0 1 0"/><geom size=".1"/></body>'
    runner = f'<body name="torso" pos="0 0 1.25">{slides}<joint axis="0 1 0"/>{leg}</body>'
    made = synth.from_mjcf(model(runner), duration_s=0.1)
    assert made.sensors["torso"].truth.pos_m[0] == pytest.approx([0, 0, 1.25])
    reacher = f'<body><joint/><geom size=".1"/>{leg}</body><body name="target" pos="1 0 0">{slides}</body>'
    assert list(synth.from_mjcf(model(reacher), duration_s=0.1).sensors) == ["leg"]
