"""The columns of a job table."""

from asc_env.files.job_table.words import SIDES, TOTALS, TYPES, YARD_WORDS, meanings

# Where a table has several id columns, the one listed first here names the jobs.
HEADERS = meanings(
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
CHINESE_WORDS = frozenset(
    word for word in [*HEADERS, *TYPES, *SIDES, *TOTALS, *YARD_WORDS] if not word.isascii()
)
