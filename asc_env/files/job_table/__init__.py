"""Job lists as CSV, TSV or xlsx. The rest of the project imports only what is named here.

`delimited` and `workbook` turn a file into `rows`, and `header` finds which of `columns` they hold.
`reader` then takes a `table` through `selection`, `ends`, `times`, `weights` and `order`. Each
chooses one reading for a whole column, and leaves a notice wherever another one was plausible.
`matching` finds a newer export's rows in the previous plan, and `moments` reads a flag's time.
"""

from asc_env.files.job_table.columns import CHINESE_WORDS
from asc_env.files.job_table.moments import parsed_moment, read_moment, seconds_at
from asc_env.files.job_table.reader import Reading, Update, column_values, read_job_table
from asc_env.files.job_table.settings import SETTING_NAMES, TableSettings, flag_of
from asc_env.files.job_table.slots import comparable
from asc_env.files.job_table.stamps import Stamp
from asc_env.files.job_table.times import spelt_moment
from asc_env.files.job_table.words import plain
from asc_env.files.job_table.writer import write_job_table

__all__ = [
    "CHINESE_WORDS",
    "SETTING_NAMES",
    "Reading",
    "Stamp",
    "TableSettings",
    "Update",
    "column_values",
    "comparable",
    "flag_of",
    "parsed_moment",
    "plain",
    "read_job_table",
    "read_moment",
    "seconds_at",
    "spelt_moment",
    "write_job_table",
]
