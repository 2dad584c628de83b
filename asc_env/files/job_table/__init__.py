"""Job lists as CSV, TSV or xlsx. The rest of the project imports only what is named here.

`delimited` and `workbook` turn a file into `rows`, and `header` finds which of `columns` they hold.
`reader` then takes a `table` through `selection`, `ends`, `times` and `order`. Each of those steps
chooses one reading for a whole column, and leaves a notice wherever another one was plausible.
"""

from asc_env.files.job_table.columns import CHINESE_WORDS
from asc_env.files.job_table.reader import Reading, read_job_table
from asc_env.files.job_table.settings import SETTING_NAMES, TableSettings, flag_of
from asc_env.files.job_table.writer import write_job_table

__all__ = [
    "CHINESE_WORDS",
    "SETTING_NAMES",
    "Reading",
    "TableSettings",
    "flag_of",
    "read_job_table",
    "write_job_table",
]
