"""Users' text in a plot: literal, and in a font that has its letters."""

import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from matplotlib import font_manager

from asc_env.errors import warn

_BOX = "\u25a1"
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


class Font(NamedTuple):
    family: str
    path: str


@cache
def usual_font() -> Font:
    return Font("DejaVu Sans", str(font_manager.findfont("DejaVu Sans")))


@cache
def _other_fonts() -> list[Font]:
    """The machine's upright fonts, with the well-known Chinese ones first."""
    manager, installed = font_manager.fontManager, set(font_manager.findSystemFonts())
    # Matplotlib lists the fonts once, and would never see one that is installed later.
    for path in sorted(installed - {font.fname for font in manager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    ranks = {family: rank for rank, family in enumerate(_CHINESE_FONTS)}
    usable = [
        font
        for font in manager.ttflist
        if font.style == "normal"
        and (font.fname in installed or font.name in ranks)
        and "lastresort" not in font.name.replace(" ", "").lower()  # which has only boxes
    ]
    usable.sort(key=lambda f: (ranks.get(f.name, len(ranks)), f.weight != 400, f.name, f.fname))
    return [Font(font.name, font.fname) for font in usable]


@cache
def _code_points(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


def font_of(letter: str) -> Font | None:
    if letter == "\n" or ord(letter) in _code_points(usual_font().path):
        return usual_font()
    return next((font for font in _other_fonts() if ord(letter) in _code_points(font.path)), None)


def drawable(text: str) -> str:
    """`text` with a box for each letter that no font has. Matplotlib would warn of each one."""
    return "".join(letter if font_of(letter) else _BOX for letter in text)


def point_out_boxes(texts: Iterable[str]) -> None:
    letters = dict.fromkeys(letter for text in texts for letter in text)
    if missing := "".join(letter for letter in letters if not font_of(letter)):
        warn(
            f"no installed font has the letters {missing[:10]!r}, so they are drawn as boxes. For "
            "Chinese, Japanese or Korean, install Noto Sans CJK (fonts-noto-cjk on Debian)"
        )


def literal(text: str) -> dict[str, Any]:
    """The text properties under which `$` and `\\` are only themselves, and each letter shows."""
    fonts = [usual_font(), *filter(None, map(font_of, text))]
    families = list(dict.fromkeys(font.family for font in fonts))
    return {"parse_math": False, "usetex": False, "fontfamily": families}


def shortened(job: str) -> str:
    """Long ids keep their end, where serial numbers differ."""
    return job if len(job) <= 12 else f"…{job[-11:]}"


def short_id(job: str) -> str:
    return drawable(shortened(job))


def width_in_points(text: str, size: float) -> float:
    """An estimate that needs no renderer."""
    return size * sum(1 if unicodedata.east_asian_width(c) in "WFA" else 0.66 for c in text)
