"""Files to core types and back. The only place that knows a device's or a data set's quirks."""

from typing import TYPE_CHECKING

from imuforge.core.lazy import lazy_exports

if TYPE_CHECKING:
    from imuforge.formats.contents import check_not_input as check_not_input
    from imuforge.formats.contents import find_recordings as find_recordings
    from imuforge.formats.contents import kind_of as kind_of
    from imuforge.formats.contents import read_windows as read_windows
    from imuforge.formats.datasets import Bout as Bout
    from imuforge.formats.datasets import read_bouts as read_bouts
    from imuforge.formats.public_sets import DataSet as DataSet
    from imuforge.formats.recordings import read as read
    from imuforge.formats.trajectories import read_trajectory as read_trajectory
    from imuforge.formats.worn import read_worn as read_worn
    from imuforge.formats.writing import check_format as check_format
    from imuforge.formats.writing import write as write

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "contents": ["check_not_input", "find_recordings", "kind_of", "read_windows"],
        "datasets": ["Bout", "read_bouts"],
        "public_sets": ["DataSet"],
        "recordings": ["read"],
        "trajectories": ["read_trajectory"],
        "worn": ["read_worn"],
        "writing": ["check_format", "write"],
    },
)
