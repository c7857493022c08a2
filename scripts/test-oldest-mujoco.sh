#!/bin/sh
# Runs the body tests on the oldest MuJoCo that we support, or on the release given. It goes in a folder of its own,
# first on the path, so the environment keeps the MuJoCo that it has.
set -eu
cd "$(dirname "$0")/.."

RELEASE="${1:-3.3.0}"
PYTHON="${VENV:-.venv}/bin/python"
FOLDER="$PWD/.tools/mujoco-$RELEASE-$("$PYTHON" -c 'import sys; print(sys.implementation.cache_tag)')"

if [ ! -d "$FOLDER" ]; then
    "$PYTHON" -m pip install --quiet --no-deps --upgrade --target "$FOLDER.part" "mujoco==$RELEASE" glfw
    mv "$FOLDER.part" "$FOLDER"
fi
export PYTHONPATH="$FOLDER${PYTHONPATH:+:$PYTHONPATH}" OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
"$PYTHON" -c "import mujoco; assert mujoco.__version__ == '$RELEASE', mujoco.__file__"
echo "The body tests, on MuJoCo $RELEASE"
"$PYTHON" -m pytest --quiet tests/sim/bodies tests/sim/mocap tests/sim/test_appearance.py tests/synth/test_bodies.py \
    tests/synth/test_mjcf.py tests/synth/test_imu.py \
    tests/cli/test_synth_bodies.py tests/unity_bridge/test_mujoco_publisher.py
