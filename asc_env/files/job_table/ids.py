"""Ids that a spreadsheet or the reader would change, and the apostrophe that protects them."""

import re

from asc_env.files.job_table.words import TOTALS, plain
from asc_env.files.table_writer import is_formula


def protect_id(name: str) -> str:
    """An id as `read_id` needs it. Formulas are left to the writer: xlsx needs no apostrophe."""
    return f"'{name}" if _is_fragile(name) and not _is_bare_formula(name) else name


def read_id(text: str) -> str:
    if text.startswith("'") and _is_fragile(text[1:]):
        return text[1:]
    forced_text = re.fullmatch(r'="([0-9]+)"', text.strip())  # how exports keep leading zeros
    return forced_text[1] if forced_text else text.strip()


def _is_fragile(name: str) -> bool:
    bare = name.lstrip("'")
    return is_formula(bare) or bare != bare.strip() or plain(bare) in TOTALS


def _is_bare_formula(name: str) -> bool:
    return (
        is_formula(name) and name == name.strip() and '"' not in name and plain(name) not in TOTALS
    )
