"""The words in a job table's cells, in English and in simplified and traditional Chinese."""

import re
import unicodedata


def _meanings(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


TYPES = _meanings(
    storage="storage store s s型 存 存箱 存箱操作 存箱作业 存箱作業 存储 存儲",
    retrieval="retrieval retrieve r r型 取 取箱 提箱 取箱操作 取箱作业 取箱作業 提箱作业 提箱作業",
)
SIDES = _meanings(
    sea="sea seaside waterside 海 海侧 海側",
    land="land landside 陆 陸 陆侧 陸側",
)
NEVER = frozenset(
    {"inf", "+inf", "infinity", "∞", "+∞", "never", "none", "无", "無", "无限", "無限"}
)
# What people put in a cell that names nothing. `plain` leaves nothing of a hyphen.
NOTHING = frozenset(
    {"", "\u2013", "\u2014", "/", "?", "n/a", "na", "none", "null", "tba", "tbc", "tbd", "unknown"}
    | {"empty", "无", "無", "空", "空箱", "待定", "未知"}
)
SECONDS = frozenset({"s", "sec", "secs", "second", "seconds", "秒"})
TOTALS = frozenset(
    {
        "total",
        "totals",
        "subtotal",
        "grandtotal",
        "sum",
        "合计",
        "合計",
        "总计",
        "總計",
        "小计",
        "小計",
    }
)
# Not understood, but likely in ids and titles, where they give away a Chinese code page.
YARD_WORDS = frozenset({"集装箱", "集裝箱", "貨櫃", "进口", "進口", "出口", "堆场", "堆場", "箱"})


def plain(text: str) -> str:
    """`text` without case, width, spaces or the punctuation that joins words."""
    return re.sub(r"[\s_.:*#\-\u200b\ufeff]", "", unicodedata.normalize("NFKC", text).casefold())
