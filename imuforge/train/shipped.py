"""The one table of the shipped models. A model comes after those that it is made from."""

from imuforge.recon.speed.model import ARCHITECTURES
from imuforge.train.rebuild import Shipped

_PEOPLE, _POCKETS = ("gait",), ("motionsense",)

MODELS = (
    Shipped(
        "gait",
        (
            "gait {data}/motionsense --subjects 1,3,5,7,9,11,13,15 --seed 0 -o {work}/half.safetensors",
            "gait {data}/motionsense --start {work}/half.safetensors --people 168 --seed 1 -o {out}",
        ),
        data=_POCKETS,
    ),
    Shipped("gdsr", ("gdsr --seed 0 --checkpoints {work} -o {out}",)),
    Shipped("walking", ("walking {data}/motionsense --seed 0 --checkpoints {work} -o {out}",), _PEOPLE, _POCKETS),
    Shipped("validate", ("validate {data}/motionsense --seed 0 --checkpoints {work} -o {out}",), _PEOPLE, _POCKETS),
    Shipped("pdr3d", ("pdr3d --pocket-data {data}/motionsense --seed 0 -o {out}",), _PEOPLE, _POCKETS),
    *(
        Shipped(f"speed-{name}", (f"speed --architecture {name} --seed 0 --checkpoints {{work}} -o {{out}}",), _PEOPLE)
        for name in ARCHITECTURES
    ),
)
