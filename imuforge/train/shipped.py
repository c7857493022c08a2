"""The one table of the shipped models. A model comes after those that it is made from."""

from imuforge.recon.speed.model import ARCHITECTURES
from imuforge.train.rebuild import Shipped

_PEOPLE, _POCKETS = ("gait",), ("motionsense",)
_EVERYDAY = tuple(f"everyday/{name}" for name in ("dsads", "hapt", "umafall", "wisdm2019"))
_STUDIES = ("motionsense", *_EVERYDAY, "mocap/cmu", "mocap/library")
_FOLDERS = " ".join(f"{{data}}/{name}" for name in _STUDIES)
_UNTIMED = (*_POCKETS, "everyday/hapt", "everyday/wisdm2019")

MODELS = (
    Shipped("gait", (f"gait {_FOLDERS} --leave-out 4 --seed 0 -o {{out}}",), data=_STUDIES),
    Shipped("gdsr", ("gdsr --seed 0 --checkpoints {work} -o {out}",)),
    Shipped("walking", ("walking {data}/motionsense --seed 0 --checkpoints {work} -o {out}",), _PEOPLE, _POCKETS),
    Shipped(
        "activity",
        ("activity {data} --hold-out --seed 0 --checkpoints {work} -o {out}",),
        _PEOPLE,
        (*_POCKETS, *_EVERYDAY, "sessions", "tracks/free", "mocap/library"),
    ),
    Shipped(
        "step-length",
        ("step-length {data}/distances/dsads --seed 0 --checkpoints {work} -o {out}",),
        _PEOPLE,
        ("distances/dsads",),
    ),
    Shipped("validate", ("validate {data}/motionsense --seed 0 --checkpoints {work} -o {out}",), _PEOPLE, _POCKETS),
    Shipped(
        "critic",
        ("critic {data} --seed 0 --checkpoints {work} -o {out}",),
        _PEOPLE,
        ("everyday", "motionsense", "mocap"),
    ),
    Shipped(
        "pdr3d",
        (
            "pdr3d --pocket-data {data}/motionsense --everyday {data}/everyday --known {data}/distances/dsads "
            "--seed 0 -o {out}",
        ),
        _PEOPLE,
        (*_POCKETS, *_EVERYDAY, "distances/dsads"),
    ),
    *(
        Shipped(
            f"speed-{name}",
            (
                f"speed --architecture {name} --known {{data}}/distances/dsads "
                + "".join(f"--study {{data}}/{study} " for study in _UNTIMED)
                + "--no-balance --seed 0 --checkpoints {work}/../speed -o {out}",  # one folder, to share the data
            ),
            (*_PEOPLE, "step-length"),
            ("distances/dsads", *_UNTIMED),
        )
        for name in ARCHITECTURES
    ),
    Shipped(
        "tuning",
        ("tuning {data} --seed 0 -o {out}",),
        (*_PEOPLE, "walking", "activity", "step-length", "speed-hybrid"),
        (*_POCKETS, "tracks/free", "tracks/hand", "tracks/pocket", "tracks/stairs"),
    ),
    Shipped(
        "pose",
        ("pose {data}/mocap/cmu {data}/mocap/library --seed 0 --checkpoints {work} -o {out}",),
        _PEOPLE,
        ("mocap",),
    ),
)
