"""Job lists as CSV, TSV or xlsx. The rest of the project imports only what is named here.

`delimited` and `workbook` turn a file into `rows`, `header` finds which of `columns` they hold,
and `jobs` makes a job of each row. A new column is added in `columns`.
"""

from asc_env.files.job_table.columns import CHINESE_WORDS
from asc_env.files.job_table.reader import Reading, read_job_table
from asc_env.files.job_table.writer import write_job_table

__all__ = ["CHINESE_WORDS", "Reading", "read_job_table", "write_job_table"]
