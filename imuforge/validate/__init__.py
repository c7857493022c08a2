"""Is this window motion that a body could make, and the activity that it claims?"""

from typing import TYPE_CHECKING

from imuforge.core.lazy import lazy_exports

if TYPE_CHECKING:
    from imuforge.validate.baseline import Model as Model
    from imuforge.validate.comparison import Comparison as Comparison
    from imuforge.validate.comparison import Interval as Interval
    from imuforge.validate.findings import Findings as Findings
    from imuforge.validate.labels import LabelFindings as LabelFindings
    from imuforge.validate.pages.ranking import ranking_page as ranking_page
    from imuforge.validate.pages.report import report_page as report_page
    from imuforge.validate.pipeline import validate_windows as validate_windows
    from imuforge.validate.ranking import Entry as Entry
    from imuforge.validate.ranking import Ranking as Ranking
    from imuforge.validate.ranking import rank_windows as rank_windows
    from imuforge.validate.reference import Reference as Reference
    from imuforge.validate.result import Validation as Validation
    from imuforge.validate.score import Score as Score
    from imuforge.validate.screening import Screened as Screened
    from imuforge.validate.window_path import window_trajectory as window_trajectory

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "baseline": ["Model"],
        "comparison": ["Comparison", "Interval"],
        "findings": ["Findings"],
        "labels": ["LabelFindings"],
        "pages.ranking": ["ranking_page"],
        "pages.report": ["report_page"],
        "pipeline": ["validate_windows"],
        "ranking": ["Entry", "Ranking", "rank_windows"],
        "reference": ["Reference"],
        "result": ["Validation"],
        "score": ["Score"],
        "screening": ["Screened"],
        "window_path": ["window_trajectory"],
    },
)
