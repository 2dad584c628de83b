"""The words that job tables use, in English and in simplified and traditional Chinese."""

import re
import unicodedata


def _meanings(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


# Where a table has several id columns, the one listed first here names the jobs.
HEADERS = _meanings(
    id="id jobid job jobno jobnumber taskid task 任务编号 任務編號 任务号 任務號 作业编号 作業編號 "
    "编号 編號 任务 任務 containerid containerno container 箱号 箱號 集装箱号 櫃號 name 序号 序號",
    origin="origin originbay from frombay source 起点 起點 起点贝位 起點貝位 起始贝位 起始貝位 "
    "起始位置 初始位置 起始点 起始點 起点位置 起點位置",
    destination="destination destinationbay dest to tobay 终点 終點 终点贝位 終點貝位 目的地 "
    "目的贝位 目的貝位 目的位置 终点位置 終點位置 终止贝位 終止貝位",
    type="type jobtype tasktype requesttype 类型 類型 任务类型 任務類型 作业类型 作業類型 "
    "操作类型 操作類型",
    side="side 侧 側 侧别 側別 海陆侧 海陸側 海/陆侧 海/陸側 作业侧 作業側 交接点 交接點",
    bay="bay stackbay targetbay 贝 貝 贝位 貝位 贝位号 貝位號 目标贝位 目標貝位 目标位置 目標位置",
    release="release releasetime releases releaseseconds ready readytime arrival arrivaltime "
    "释放时间 釋放時間 释放时刻 釋放時刻 到达时间 到達時間 到达时刻 到達時刻 就绪时间 就緒時間 "
    "最早开始时间 最早開始時間",
    due="due duetime duedate dues dueseconds deadline 截止时间 截止時間 截止时刻 截止時刻 期限 "
    "交货期 交貨期 最晚完成时间 最晚完成時間 最迟完成时间 最遲完成時間",
)
TYPES = _meanings(
    storage="storage store s s型 存 存箱 存箱操作 存箱作业 存箱作業 存储 存儲",
    retrieval="retrieval retrieve r r型 取 取箱 提箱 取箱操作 取箱作业 取箱作業 提箱作业 提箱作業",
)
SIDES = _meanings(
    sea="sea seaside waterside 海 海侧 海側",
    land="land landside 陆 陸 陆侧 陸側",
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
