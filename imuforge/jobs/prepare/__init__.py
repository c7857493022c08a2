"""`imuforge prepare`: from a labelled data set to clean bouts, or to training windows."""

from typing import TYPE_CHECKING

from imuforge.core.lazy import lazy_exports

if TYPE_CHECKING:
    from imuforge.formats.datasets import Excluded as Excluded
    from imuforge.jobs.prepare.bouts import Preparation as Preparation
    from imuforge.jobs.prepare.bouts import PreparedBouts as PreparedBouts
    from imuforge.jobs.prepare.bouts import prepare as prepare

__all__, __getattr__, __dir__ = lazy_exports(
    __name__, {"bouts": ["Preparation", "PreparedBouts", "prepare"], "imuforge.formats.datasets": ["Excluded"]}
)
