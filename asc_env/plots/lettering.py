"""Users' text in a plot: literal, and in a font that has its letters."""

import unicodedata
from functools import cache
from typing import Any

from matplotlib import font_manager

_CHINESE_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Noto Sans SC",
    "Source Han Sans SC",
    "Microsoft YaHei",
    "SimHei",
    "PingFang SC",
    "Hiragino Sans GB",
    "Arial Unicode MS",
    "WenQuanYi Zen Hei",
    "WenQuanYi Micro Hei",
)


@cache
def _families() -> tuple[str, ...]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ("DejaVu Sans", *[name for name in _CHINESE_FONTS if name in installed][:1])


@cache
def _code_points() -> frozenset[int]:
    fonts = (font_manager.get_font(font_manager.findfont(family)) for family in _families())
    return frozenset(point for font in fonts for point in font.get_charmap())


def drawable(text: str) -> str:
    """`text` with a box for each letter that no font has. Matplotlib would warn of each one."""
    return "".join(c if c == "\n" or ord(c) in _code_points() else "\u25a1" for c in text)


def literal() -> dict[str, Any]:
    """The text properties under which `$` and `\\` are only themselves."""
    return {"parse_math": False, "usetex": False, "fontfamily": list(_families())}


def short_id(job: str) -> str:
    """Long ids keep their end, where serial numbers differ."""
    return drawable(job if len(job) <= 12 else f"…{job[-11:]}")


def width_in_points(text: str, size: float) -> float:
    """An estimate that needs no renderer."""
    return size * sum(1 if unicodedata.east_asian_width(c) in "WFA" else 0.66 for c in text)
