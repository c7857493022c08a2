"""20 bodies at 1,000 frames/s for 30 s over loopback. Latency runs from a frame's stamp until the client's main thread
holds it: decoded in C#, and as bytes in the peer.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import publish
from imuforge.core.scene import Body, Frame, Scene
from imuforge.unity_bridge import Publisher, play
from imuforge.unity_bridge.installer import PACKAGE_DIR

BODIES, RATE_HZ = 20, 1000
BARE_CLIENT = """
import struct, sys, time, zmq
socket = zmq.Context().socket(zmq.SUB)
socket.subscribe(b"")
socket.connect(sys.argv[1])
latencies_s = []
while (message := socket.recv())[6] != 4:
    if message[6] == 2:
        latencies_s.append(time.time() - struct.unpack_from("<d", message, 24)[0])
print(*latencies_s)
"""


def random_scene(duration_s: float) -> Scene:
    generator, count = np.random.default_rng(0), round(duration_s * RATE_HZ)
    bodies = tuple(Body(f"body {index}") for index in range(BODIES))
    poses = (generator.normal(size=(count, BODIES, width)) for width in (3, 4))
    return Scene(np.arange(count) / RATE_HZ, bodies, next(poses), next(poses))


def measure(name: str, command: list[str], scene: Scene) -> dict[str, object]:
    sent_at = []
    with Publisher(scene.stage, "tcp://127.0.0.1:*") as publisher:

        def publish(frame: Frame) -> None:
            publisher.publish(frame)
            sent_at.append(time.perf_counter())

        client = subprocess.Popen([*command, publisher.endpoint], stdout=subprocess.PIPE, text=True)
        publisher.wait_for_subscriber(30)
        cpu_s = time.process_time()
        play(scene, publish)
        cpu_s = time.process_time() - cpu_s
    try:
        latencies_ms = 1000 * np.array(client.communicate(timeout=30)[0].split(), float)
    finally:
        client.kill()
    return {
        "client": name,
        "frames": len(scene),
        "lost": len(scene) - len(latencies_ms),
        "median, ms": float(np.median(latencies_ms)),
        "p99, ms": float(np.quantile(latencies_ms, 0.99)),
        "worst, ms": float(latencies_ms.max()),
        "drift at the end, ms": 1000 * (sent_at[-1] - sent_at[0] - scene.duration_s),
        "sender's CPU, %": 100 * cpu_s / scene.duration_s,
    }


def main(seconds: str = "30") -> None:
    if not (shutil.which("mcs") and shutil.which("mono")):
        print("skipped: needs mono and mcs (Debian: mono-devel)")
        return
    scene = random_scene(float(seconds))
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "client.exe"
        sources = [Path(__file__).with_name("LatencyClient.cs"), *(PACKAGE_DIR / "Runtime" / "Core").rglob("*.cs")]
        subprocess.run(["mcs", "-optimize", f"-out:{program}", *sources], check=True)
        clients = {"C#, under Mono": ["mono", str(program)], "bare pyzmq": [sys.executable, "-c", BARE_CLIENT]}
        rows = [measure(name, command, scene) for name, command in clients.items()]
    publish(rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
