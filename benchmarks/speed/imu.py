"""What `synth.Imu` adds to a step of MuJoCo."""

import time

import mujoco

from benchmarks.harness import ROOT, publish
from imuforge import synth

STEPS = 50_000


def main() -> None:
    model = mujoco.MjModel.from_xml_path(str(ROOT / "examples" / "hopper.xml"))
    data, imu = mujoco.MjData(model), synth.Imu(model)
    mujoco.mj_step(model, data)
    imu.read(data)
    start_s = time.process_time()
    for _ in range(STEPS):
        data.time += model.opt.timestep
        imu.read(data)
    publish([{"model": "hopper.xml", "µs a read": 1e6 * (time.process_time() - start_s) / STEPS}])


if __name__ == "__main__":
    main()
