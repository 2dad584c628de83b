"""Pictures of a schedule. Importing this package loads matplotlib, which `asc_env` does not."""

from asc_env.plots.animation import save_animation
from asc_env.plots.gantt import gantt_chart
from asc_env.plots.report import save_report
from asc_env.plots.saving import save_chart, save_figure
from asc_env.plots.time_bay import time_bay_chart

__all__ = [
    "gantt_chart",
    "save_animation",
    "save_chart",
    "save_figure",
    "save_report",
    "time_bay_chart",
]
