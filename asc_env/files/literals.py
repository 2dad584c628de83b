"""Text that a spreadsheet or the job reader would change, and the apostrophe that protects it."""

import re

from asc_env.files.vocabulary import TOTALS, plain


def is_formula(text: str) -> bool:
    """Whether a spreadsheet that opens a CSV file might evaluate `text`."""
    return text.lstrip().startswith(("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20"))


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
