"""The columns of a job table, and the headings of each.

A `Column` in `OPTIONAL` is named after a field of `Job`, and is found, written and named in the
summary. One that is `in_seconds` is also read by `times`. Any other needs a step in `reader`.
"""

from dataclasses import dataclass
from functools import cached_property

from asc_env.files.job_table.words import SIDES, TOTALS, TYPES, YARD_WORDS


@dataclass(frozen=True, eq=False)
class Column:
    """Headings are spelt as `words.plain` leaves them, with spaces between them.

    Attributes:
        field: The column's own name, which wins over its other headings.
        sure: Headings that mean nothing else.
        likely: Headings that exports also use for other things. One counts only if the table has
            no sure one, and if its cells fit. New headings for an old column go here, so that
            tables which were read before are read the same.
        own: The heading that stands in for `field` where exports use that word for other things.
        in_seconds: Whether it holds times, which `times` reads in any unit.
        is_moment: Whether those are moments, not lengths. They may then be clock times.
    """

    field: str
    sure: str = ""
    likely: str = ""
    in_seconds: bool = False
    is_moment: bool = False
    own: str = ""

    @cached_property
    def sure_headings(self) -> list[str]:
        return [(self.own or self.field).replace("_", ""), *self.sure.split()]

    @cached_property
    def headings(self) -> list[str]:
        return [*self.sure_headings, *self.likely.split()]


# Read only where a container has several rows. Otherwise it is one more candidate for the id.
CONTAINER = Column(
    "container",
    sure="containerid containerno 箱号 箱號 集装箱号 櫃號",
    likely="containernumber containernbr cntrno cntr ctrno unitid unitno unitnbr boxid boxno "
    "集裝箱號 集装箱编号 集裝箱編號 貨櫃號碼 貨櫃編號 柜号",
)
# Where a table has several id columns, the one listed first here names the jobs.
ID = Column(
    "id",
    sure="jobid job jobno jobnumber taskid task 任务编号 任務編號 任务号 任務號 作业编号 作業編號 "
    "编号 編號 任务 任務 containerid containerno container 箱号 箱號 集装箱号 櫃號 name 序号 序號",
    likely="jobname taskno tasknumber moveid moveno movenumber requestid requestno orderid orderno "
    f"ordernumber 作业号 作業號 指令号 指令號 {CONTAINER.likely} "
    "reference ref no nr number serialno seq seqno",
)
ORIGIN = Column(
    "origin",
    sure="originbay from frombay source 起点 起點 起点贝位 起點貝位 起始贝位 起始貝位 "
    "起始位置 初始位置 起始点 起始點 起点位置 起點位置",
    likely="orig src sourcebay startbay startposition fromposition frompos fromlocation fromloc "
    "originposition originlocation currentbay currentposition pickbay pickup pickupbay "
    "pickuplocation 起始 起始贝 起始貝 出发位置 出發位置 开始位置 開始位置 源位置 源贝位 源貝位 "
    "原位置 原贝位 原貝位 当前位置 當前位置 当前贝位 當前貝位 取箱位置 取箱贝位 取箱貝位 von van",
)
DESTINATION = Column(
    "destination",
    sure="destinationbay dest to tobay 终点 終點 终点贝位 終點貝位 目的地 "
    "目的贝位 目的貝位 目的位置 终点位置 終點位置 终止贝位 終止貝位",
    likely="dst destbay target targetbay targetposition targetlocation endbay endposition "
    "toposition topos tolocation toloc destinationposition destinationlocation dropbay dropoff "
    "dropoffbay dropofflocation 目标 目標 目标位置 目標位置 目标贝位 目標貝位 目标贝 目標貝 目标点 "
    "目標點 结束位置 結束位置 终止位置 終止位置 放箱位置 放箱贝位 放箱貝位 nach naar",
)
TYPE = Column(
    "type",
    sure="jobtype tasktype requesttype 类型 類型 任务类型 任務類型 作业类型 作業類型 "
    "操作类型 操作類型",
)
SIDE = Column(
    "side",
    sure="侧 側 侧别 側別 海陆侧 海陸側 海/陆侧 海/陸側 作业侧 作業側 交接点 交接點",
)
BAY = Column(
    "bay",
    sure="stackbay targetbay 贝 貝 贝位 貝位 贝位号 貝位號 目标贝位 目標貝位 目标位置 目標位置",
)
RELEASE = Column(
    "release",
    sure="releasetime releases releaseseconds ready readytime arrival arrivaltime "
    "释放时间 釋放時間 释放时刻 釋放時刻 到达时间 到達時間 到达时刻 到達時刻 就绪时间 就緒時間 "
    "最早开始时间 最早開始時間",
    likely="eta released releasedat releaseat releasedate readyat arrives arrivesat available "
    "availableat availablefrom availabletime earliest earlieststart earlieststarttime earliesttime "
    "notbefore estimatedarrival expectedarrival 预计到达时间 預計到達時間 预计到达 預計到達 到达 "
    "到達 抵达时间 抵達時間 到场时间 到場時間 可用时间 可用時間 最早时间 最早時間 最早开始 "
    "最早開始 最早作业时间 最早作業時間",
    in_seconds=True,
    is_moment=True,
)
DUE = Column(
    "due",
    sure="duetime duedate dues dueseconds deadline 截止时间 截止時間 截止时刻 截止時刻 期限 "
    "交货期 交貨期 最晚完成时间 最晚完成時間 最迟完成时间 最遲完成時間",
    likely="dueat dueby latest latestfinish latestfinishtime latestend latesttime finishby "
    "completeby neededby requiredby cutoff cutofftime 截止 截止期 截止日期 最晚时间 最晚時間 "
    "最迟时间 最遲時間 最晚结束时间 最晚結束時間 要求完成时间 要求完成時間 完成期限 交期 交付时间 "
    "交付時間",
    in_seconds=True,
    is_moment=True,
)
# Even "Collect" may be something else: who pays the freight.
COLLECT = Column(
    "collect",
    own="collect_seconds",
    likely="collect collecttime collectat collection collectiontime truckarrival truckarrivaltime "
    "trucketa trucktime vehiclearrival vehiclearrivaltime vehicleeta agvarrival agvarrivaltime "
    "pickuptime pickupat abholung abholzeit afhaaltijd ophaaltijd 集卡到达时间 集卡到達時間 "
    "车辆到达时间 車輛到達時間 预约提箱时间 預約提箱時間",
    in_seconds=True,
    is_moment=True,
)
# When a move really ended. It is no field of a job, and is read only to plan again.
ENDED = Column(
    "ended",
    likely="endedat completed completedat completedtime timecompleted completiontime finished "
    "finishedat actualend actualendtime actualfinish actualfinishtime actualcompletion doneat "
    "erledigt beendet voltooid 完成时间 完成時間 实际完成时间 實際完成時間",
    in_seconds=True,
    is_moment=True,
)
# "Weight" is nearly always in kilograms or tonnes.
WEIGHT = Column("weight", own="priority_weight")
# "Pick time" and 取箱时间 are left out: they say when at least as often as how long.
PICK_SECONDS = Column(
    "pick_seconds",
    sure="picksecs pickupseconds pickduration pickupduration pickingduration 取箱时长 取箱時長 "
    "取箱耗时 取箱耗時 取箱用时 取箱用時 取箱秒数 取箱秒數 抓箱时长 抓箱時長 抓箱耗时 抓箱耗時 "
    "提箱时长 提箱時長 提箱耗时 提箱耗時",
    in_seconds=True,
)
DROP_SECONDS = Column(
    "drop_seconds",
    sure="dropsecs dropoffseconds dropduration dropoffduration droppingduration 放箱时长 放箱時長 "
    "放箱耗时 放箱耗時 放箱用时 放箱用時 放箱秒数 放箱秒數 落箱时长 落箱時長 落箱耗时 落箱耗時",
    in_seconds=True,
)
# It may take several columns, which may be numbered: "after", "after 2". See `ids`.
AFTER = Column(
    "after",
    sure="afterjob afterjobs afterid afterids predecessor predecessors 前置任务 前置任務 前置作业 "
    "前置作業 紧前任务 緊前任務 紧前作业 緊前作業 前序任务 前序任務 前序作业 前序作業",
    likely="dependson dependency dependencies prerequisite prerequisites follows blockedby "
    "precededby previousjob pred preds 前置 紧前 緊前 前序 依赖 依賴 依赖任务 依賴任務 "
    "先行任务 先行任務",
)
# A slot's parts in columns of their own: of the end that is in a stack, or of each end.
ROW = Column("row", likely="stackrow yardrow reihe rij 排 排号 排號 列")
TIER = Column("tier", likely="stacktier yardtier lage ebene laag 层 層 层号 層號")
FROM_ROW = Column("from_row", likely="originrow sourcerow vonreihe vanrij 起始排")
FROM_TIER = Column("from_tier", likely="origintier sourcetier vonlage vanlaag 起始层 起始層")
TO_ROW = Column("to_row", likely="destinationrow targetrow nachreihe naarrij 目标排 目標排")
TO_TIER = Column("to_tier", likely="destinationtier targettier nachlage naarlaag 目标层 目標層")

# A table gives each move in one of two shapes, or in both.
ENDS = (ORIGIN, DESTINATION)
REQUEST = (TYPE, SIDE, BAY)
WINDOW = (RELEASE, DUE)  # a misspelt heading of these is refused
OPTIONAL = (*WINDOW, COLLECT, ID, PICK_SECONDS, DROP_SECONDS, WEIGHT)
TIERS, ROWS = (TIER, FROM_TIER, TO_TIER), (ROW, FROM_ROW, TO_ROW)
SLOT_PARTS = (*TIERS, *ROWS)
COLUMNS = (*ENDS, *REQUEST, *OPTIONAL, ENDED, CONTAINER, AFTER, *SLOT_PARTS)

# Finding one of these in a file proves its Chinese code page.
CHINESE_WORDS = frozenset(
    word
    for words in (*(column.headings for column in COLUMNS), TYPES, SIDES, TOTALS, YARD_WORDS)
    for word in words
    if not word.isascii()
)
