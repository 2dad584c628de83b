"""Job lists as CSV, TSV or xlsx. The rest of the project imports only what is named here.

`delimited` and `workbook` turn a file into `rows`, `header` finds which of `columns` they hold,
`selection` picks the rows, and `jobs` makes a job of each, with its `times` and the order that
`containers` and `stacking` give. A new column is added in `columns`.
"""

from asc_env.files.job_table.columns import CHINESE_WORDS
from asc_env.files.job_table.reader import Reading, read_job_table
from asc_env.files.job_table.settings import SETTING_NAMES, TableSettings
from asc_env.files.job_table.writer import write_job_table

__all__ = [
    "CHINESE_WORDS",
    "SETTING_NAMES",
    "Reading",
    "TableSettings",
    "read_job_table",
    "write_job_table",
]
