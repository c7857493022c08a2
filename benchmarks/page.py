"""The results page: a section for each benchmark, with its docstring as the method and the tables that it published."""

import ast
import os
import platform
import re
from pathlib import Path

from benchmarks.harness import ROOT

PAGE = ROOT / "docs" / "results.md"
CONTENTS = {
    "Synthesis": {
        "accuracy.synth": "Signals against physics",
        "accuracy.trackers": "Tracker faults",
        "accuracy.sensor_fit": "Fitting a sensor",
        "accuracy.gait": "Gait against motion capture",
        "accuracy.placements": "Training on synthetic people",
        "accuracy.transfer": "Synthetic people beside a few real ones",
        "accuracy.like": "More people like yours",
        "accuracy.mocap_set": "Training on motion capture",
    },
    "Validation": {
        "accuracy.validate_places": "Validation at each placement",
        "accuracy.validate": "Spoilt and generated windows",
        "accuracy.validate_real": "Validation on other devices",
        "accuracy.validate_ranking": "The score as a generator trains",
    },
    "Reconstruction": {
        "accuracy.free": "Free motion",
        "accuracy.walking": "Hand, pocket and stairs",
        "accuracy.distance": "Distance",
        "accuracy.walking_climb": "Level or stairs",
        "accuracy.foot": "Foot",
        "accuracy.activities": "Activities",
        "accuracy.pose": "A whole person",
        "accuracy.uncertainty": "Uncertainty",
        "accuracy.units": "Units",
        "accuracy.health": "Failing sensors",
        "accuracy.live": "Live tracking",
        "accuracy.playout": "Live playback",
    },
    "The papers' methods": {
        "accuracy.gdsr": "GDSR",
        "accuracy.pdr3d": "pdr3d",
        "accuracy.speed": "Speed estimators",
    },
    "Time and memory": {
        "speed.reconstruct": "Reconstructing",
        "speed.formats": "Reading and writing",
        "speed.live": "Tracking a sample",
        "speed.gdsr": "GDSR's stages",
        "speed.pose": "Posing",
        "speed.curves": "Making curves",
        "speed.bodies": "Sensing bodies",
        "speed.datasets": "Making data sets",
        "speed.imu": "Reading in a MuJoCo loop",
        "speed.validate": "Validating",
        "speed.viewer": "Viewing",
        "speed.bridge": "Streaming",
    },
}
TITLES = {name: title for part in CONTENTS.values() for name, title in part.items()}
MACHINE = "The machine"

_HEAD = """# Results

`make bench` writes this page, and each section names [its benchmark](extending.md#benchmarks). Recordings are real
unless a section says otherwise. Many design choices were made with these [data sets](#data) in view, including those
that no model was trained on, so expect somewhat worse on your own. [Scoring a track](reconstruction.md#scoring-a-track)
defines the errors.
"""
_CREDITS = """## Data

ADVIO: Cortes, Solin, Rahtu and Kannala 2018. BROAD: Laidig, Caruso, Cereatti and Seel 2021. CMU: the Graphics Lab's
motion capture (mocap.cs.cmu.edu, NSF EIA-0196217), converted by Bruce Hahne. DSADS: Barshan and Altun 2010. Drop
landings: Fan et al. 2021. gaitmap: MaD Lab. gaittoolbox: Sy et al. HAPT: Reyes-Ortiz et al. 2015. HuGaDB: Chereshnev
and Kertesz-Farkas 2017. Loops: x-io Technologies. MotionSense: Malekzadeh, Clegg, Cavallaro and Haddadi 2019. OxIOD:
Chen et al. 2018. PyShoe: Wagstaff, Peretroukhin and Kelly 2019. SisFall: Sucerquia et al. 2017. TUM VI: Schubert et al.
2018. UMAFall: Casilari et al. 2017. WISDM: Weiss, Yoneda and Hayajneh 2019. Walks of known length: Voisard et al., Wang
et al., the Indoor Location Competition 2.0 and public phone logs. Labels are the data sets' own, except the activities
of CMU's clips, which are model-labelled from their descriptions.
"""


def record(name: str, tables: str, page: Path = PAGE) -> None:
    """Rewrite one benchmark's section, and keep the others as they stand."""
    sections = _sections_of(page.read_text(encoding="utf-8")) if page.exists() else {}
    sections[TITLES[name]] = f"{method_of(name)} (`{name}`)\n\n{tables.strip()}"
    if name.startswith("speed."):
        sections[MACHINE] = _machine()
    parts = [_HEAD]
    for heading, titles in CONTENTS.items():
        listed = [MACHINE] * (heading == "Time and memory") + list(titles.values())
        parts += [f"## {heading}\n", *(f"### {title}\n\n{sections[title]}\n" for title in listed if title in sections)]
    page.write_text("\n".join([*parts, _CREDITS]), encoding="utf-8", newline="\n")


def method_of(name: str) -> str:
    source = ROOT.joinpath("benchmarks", *name.split(".")).with_suffix(".py").read_text(encoding="utf-8")
    return ast.get_docstring(ast.parse(source)) or ""


def _sections_of(text: str) -> dict[str, str]:
    return {title: body.strip() for title, body in re.findall(r"^### (.+)\n((?:(?!##).*\n)*)", text, re.MULTILINE)}


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", info.read_text(encoding="utf-8")) if info.exists() else None
    processor = named[1] if named else platform.processor()
    return (
        f"{os.cpu_count()} cores of {processor}, {platform.system()}, Python {platform.python_version()}, no GPU. "
        "Times move by a fifth or more between runs, so each peer is timed in the same run. "
        "Memory is the peak of the whole process."
    )
