"""The words in a job table's cells, in the languages that are understood."""

import re
import unicodedata
from functools import lru_cache


def _meanings(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


TYPES = _meanings(
    storage="storage store s s型 存 存箱 存箱操作 存箱作业 存箱作業 存储 存儲",
    retrieval="retrieval retrieve r r型 取 取箱 提箱 取箱操作 取箱作业 取箱作業 提箱作业 提箱作業",
)
SIDES = _meanings(
    sea="sea seaside waterside vessel ship 海 海侧 海側",
    land="land landside truck gate 陆 陸 陆侧 陸側",
)
NEVER = frozenset(
    {"inf", "+inf", "infinity", "∞", "+∞", "never", "none", "无", "無", "无限", "無限"}
)
# What people put in a cell that names nothing. `plain` leaves nothing of a hyphen.
NOTHING = frozenset(
    {"", "\u2013", "\u2014", "/", "?", "n/a", "na", "none", "null", "tba", "tbc", "tbd", "unknown"}
    | {"empty", "无", "無", "空", "空箱", "待定", "未知"}
)
NOT_ENDED = frozenset({"notyet", "open", "pending", "running", "offen", "未完成"})
UNITS = _meanings(
    ms="ms msec millis millisecond milliseconds 毫秒",
    s="s sec secs second seconds 秒",
    min="m min mins minute minutes 分 分钟 分鐘",
    h="h hr hrs hour hours 时 時 小时 小時",
    d="d day days 天",
    hhmm="hhmm hhmmss",
    **{"mm:ss": "mmss"},
)
BLOCKS = frozenset(
    {"block", "blockid", "blockno", "blockname", "blockcode", "blk", "yardblock", "stackblock"}
    | {"箱区", "箱區", "箱区号", "箱區號", "街区", "街區", "堆区", "堆區", "场区", "場區"}
)
_TOTALS = "total totals subtotal grandtotal sum 合计 合計 总计 總計 小计 小計"
TOTALS = frozenset(_TOTALS.split())
# Also within a longer label, as in "Total: 2 moves", "A3 Ergebnis" or "Eindtotaal".
TOTAL_LABEL = re.compile(
    r"\b(?:(?:sub|grand|eind)?totaa?ls?|sum|(?:zwischen|gesamt|end)?summe|gesamt|insgesamt"
    r"|(?:teil|gesamt)?ergebnis)\b|[合总總小共][计計]|汇总",
    re.IGNORECASE,
)
# Not understood, but likely in ids and titles, where they give away a Chinese code page.
YARD_WORDS = frozenset({"集装箱", "集裝箱", "貨櫃", "进口", "進口", "出口", "堆场", "堆場", "箱"})


def says_total(text: str) -> bool:
    """Whether `text` is a word for a total, and nothing else."""
    return plain(text) in TOTALS or bool(TOTAL_LABEL.fullmatch(plain(text)))


@lru_cache(maxsize=10_000)
def plain(text: str) -> str:
    """`text` without case, width, spaces or the punctuation that joins words."""
    return re.sub(r"[\s_.:*#\-\u200b\ufeff]", "", unicodedata.normalize("NFKC", text).casefold())
