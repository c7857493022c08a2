import json
import struct
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import zmq

from imuforge.core.scene import Body, Frame, Shape, Stage
from imuforge.unity_bridge.installer import PACKAGE_DIR

CSHARP = Path(__file__).parent / "csharp"
PATIENCE_S = 60


@pytest.fixture
def stage():
    """Every kind of shape and role, and names beyond ASCII."""
    corners = np.array([[0, 0, 0], [0.25, 0, 0], [0, 0.5, 0], [0, 0, 0.125]])
    mesh = Shape("mesh", vertices_m=corners, faces=np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]))
    capsule = Shape("capsule", (0.1, 0.1, 0.4), (0.0, 0.1, -0.2), (0.5, 0.5, -0.5, 0.5))
    round_ones = (Shape("ellipsoid", (0.1, 0.2, 0.3)), Shape("cylinder", (0.2, 0.2, 0.3)))
    bodies = (
        Body("téléphone"),
        Body("truth", color_rgb=(0.25, 0.5, 1.0), role="truth"),
        Body("thigh", (capsule, mesh), role="body", trail=False, rest_pose=(0, 0, 1, 0, 1, 0, 0), bone="LeftUpperLeg"),
        Body("shin", round_ones, role="body", trail=False, parent="thigh", inferred=True),
    )
    return Stage(bodies, ("acc_x", "acc_y"), "<b>marche</b> 歩く", -0.5)


@pytest.fixture
def random_frame(stage):
    generator = np.random.default_rng(5)

    def make(time_s):
        quat = generator.normal(size=(4, 4))
        quat /= np.linalg.norm(quat, axis=1, keepdims=True)
        return Frame(time_s, generator.normal(size=(4, 3)), quat, ("walk", "", "é", ""), generator.normal(size=2))

    return make


@pytest.fixture(scope="session")
def until():
    """until(check): call it until it gives something true, and return that."""

    def wait(check):
        deadline = time.monotonic() + PATIENCE_S
        while not (result := check()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.005)
        return result

    return wait


@pytest.fixture
def raw_publisher():
    """A bare socket on loopback, to send what the real publisher never would. `recv` waits for a subscriber."""
    context = zmq.Context()
    socket = context.socket(zmq.XPUB)
    socket.xpub_verbose, socket.rcvtimeo = True, 1000 * PATIENCE_S
    socket.bind("tcp://127.0.0.1:*")
    yield socket
    context.destroy(linger=0)


class Mono:
    """The package compiled as Unity would, an assembly for each asmdef, with a program that drives it."""

    def __init__(self, folder, compiler, runtime, defines):
        self.folder, self.command = folder, [runtime, str(folder / "Imuforge.Tests.exe")]
        built = []
        for name, sources, options in [
            ("Imuforge.Core.dll", (PACKAGE_DIR / "Runtime" / "Core").rglob("*.cs"), []),
            ("UnityEngine.dll", CSHARP.glob("Unity*.cs"), []),
            ("Imuforge.dll", (PACKAGE_DIR / "Runtime" / "Engine").glob("*.cs"), [f"-d:{each}" for each in defines]),
            (
                "Imuforge.Tests.exe",
                [CSHARP / "Probe.cs", CSHARP / "Editor.cs", *PACKAGE_DIR.glob("Samples~/*/*.cs")],
                [],
            ),
        ]:
            target = "-target:exe" if name.endswith(".exe") else "-target:library"
            command = [compiler, "-langversion:7.2", "-warnaserror", target, f"-out:{name}", *options, *built]
            done = subprocess.run([*command, *sources], cwd=folder, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            built.append(f"-r:{name}")

    def run(self, *words, text=""):
        done = subprocess.run([*self.command, *words], input=text, capture_output=True, encoding="utf-8", timeout=300)
        assert done.returncode == 0, done.stderr
        return [json.loads(line) for line in done.stdout.splitlines()]

    def each(self, verb, records, *words):
        """One result for each string of bytes."""
        path = self.folder / "records"
        path.write_bytes(b"".join(struct.pack("<i", len(record)) + record for record in records))
        return self.run(verb, path, *words)


@pytest.fixture(scope="session")
def compile_package(need, tmp_path_factory):
    compiler, runtime = need.program("mcs", "mono-mcs"), need.program("mono", "mono-devel")
    return lambda *defines: Mono(tmp_path_factory.mktemp("mono"), compiler, runtime, defines)


@pytest.fixture(scope="session")
def mono(compile_package):
    return compile_package("ENABLE_LEGACY_INPUT_MANAGER")


@pytest.fixture
def start_csharp(mono):
    """Starts the probe, and gives a function that sends it a line and returns its answer."""
    started = []

    def start(*words):
        process = subprocess.Popen(
            [*mono.command, *words], stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8"
        )
        started.append(process)

        def ask(*parts):
            print(*parts, sep="\t", file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        return ask

    yield start
    for process in started:
        try:
            process.communicate(timeout=PATIENCE_S)
        finally:
            process.kill()
        assert process.returncode == 0
