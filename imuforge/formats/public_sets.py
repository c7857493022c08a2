"""The public data sets that are known by their paths, with their labels and rates."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath

from imuforge.body.activities import usual_name


@dataclass(frozen=True)
class DataSet:
    """What is known of a public data set. `pattern` is found in the paths of its files."""

    name: str
    pattern: str = ""
    activities: Mapping[str, str] = field(default_factory=dict)
    rate_hz: float | None = None
    settling_s: float = 0.0
    """How long its subjects take to get going after a bout's first sample."""


def _names(codes: str) -> dict[str, str]:
    """Our name for each of a data set's labels, from the label itself or from the word after its "="."""
    words = {code.partition("=")[0]: code.rpartition("=")[2] for code in codes.split()}
    return {label: usual_name(word) or word for label, word in words.items()}


_UCI_NAMED = _names("WALKING WALKING_UPSTAIRS WALKING_DOWNSTAIRS SITTING STANDING LAYING")
_UCI_ACTIVITIES = _UCI_NAMED | {str(number): name for number, name in enumerate(_UCI_NAMED.values(), 1)}
_WISDM_ACTIVITIES = _names(
    "A=walking B=jogging C=stairs D=sitting E=standing F=type G=brush_teeth H=eat_soup I=eat_chips J=eat_pasta K=drink"
    " L=eat_sandwich M=kick O=catch P=dribble Q=write R=clap S=fold_clothes"
)
_MOTIONSENSE_ACTIVITIES = _names("wlk jog ups dws sit std")
_DATA_SETS = (
    DataSet("WISDM", r"/data_\d+_(?:accel|gyro)_(?:phone|watch)\.", _WISDM_ACTIVITIES, 20.0, 15.0),
    DataSet("MotionSense", r"/(?:wlk|jog|ups|dws|sit|std)_\d+/sub_\d+\.csv", _MOTIONSENSE_ACTIVITIES, 50.0),
    DataSet("HAPT", r"/(?:acc|gyro)_exp\d+_user\d+\.", _UCI_ACTIVITIES, 50.0),
    DataSet("UCI HAR", r"/total_acc_x_", _UCI_ACTIVITIES, 50.0),
)
OWN_FILES = DataSet("labelled recordings")


def data_set_of(path: PurePath) -> DataSet:
    return next((known for known in _DATA_SETS if re.search(known.pattern, path.as_posix())), OWN_FILES)
