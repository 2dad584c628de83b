"""A GIF of the block from the side. Pillow draws it, many times faster than matplotlib would."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np
from PIL import GifImagePlugin, Image, ImageColor, ImageDraw, ImageFont

from asc_env.errors import warn
from asc_env.files.access import require_suffix
from asc_env.files.atomic import StrPath, atomic_path
from asc_env.model.block import Crane
from asc_env.model.clock import clock_time
from asc_env.model.result import Result
from asc_env.model.schedule import Schedule
from asc_env.model.stock import BufferUse
from asc_env.plots.activity import now_of
from asc_env.plots.arguments import schedule_of
from asc_env.plots.lettering import drawable, font_of, point_out_boxes, usual_font
from asc_env.plots.pacing import frame_times
from asc_env.plots.scene import STAGES, Pose, Scene, scenes
from asc_env.plots.style import CRANE_COLOURS, FAINT, GREEN, GREY, INK, SKY, YELLOW, blend
from asc_env.plots.times import Moment, TimeRange, moment_text, time_range

ANIMATION_SUFFIXES = (".gif",)
_FRAME_MS, _LAST_FRAME_MS = 30, 2000

# In pixels, from the top left.
_WIDTH, _HEIGHT, _MARGIN = 880, 250, 24
_BEAM, _GROUND = 66, 196
_TIER, _MAX_TIERS = 13, 6
_TITLE_HEIGHT, _BUFFERS_HEIGHT = 28, 22
_GAUGE = 48

_STAGE_COLOURS = {"delivered": GREEN, "waiting": "#b5b5b5", "handed over": YELLOW}
_ZONE_COLOURS = {
    "sea": blend(SKY, "white", 0.75),
    "land": blend(CRANE_COLOURS["land"], "white", 0.85),
}
_HANDSHAKE_COLOUR = blend(YELLOW, "white", 0.7)
_COLOURS = (
    *(blend(INK, "white", share / 7) for share in range(8)),  # for the soft edges of text
    *(GREY, FAINT, _HANDSHAKE_COLOUR),
    *_ZONE_COLOURS.values(),
    *CRANE_COLOURS.values(),
    *_STAGE_COLOURS.values(),
)
_UNCHANGED = len(_COLOURS)  # the palette's transparent entry


def save_animation(
    schedule: Schedule | Result,
    path: StrPath,
    *,
    title: str | None = None,
    since: Moment | None = None,
    until: Moment | None = None,
) -> None:
    """Write a looping animation of the cranes at work.

    Args:
        schedule: A result or a schedule. A very long plan is cut short, with a warning.
        path: A name that ends in `.gif`.
        title: A line above the picture.
        since: Where the animation begins, as for `time_bay_chart`.
        until: Where it ends.

    Raises:
        InputError: If there is no schedule, the name has another ending, the time range is not in
            the plan, or the file cannot be written.
    """
    schedule = schedule_of(schedule)
    require_suffix(path, ANIMATION_SUFFIXES)
    instance, wanted = schedule.instance, time_range(schedule, since, until)
    times = frame_times(schedule, wanted)
    shown = TimeRange(wanted.start, float(times[-1]))
    if shown.end < wanted.end:
        warn(
            f"{path} stops at {moment_text(instance.start, int(shown.end))}, since the cranes "
            "would jump in a faster animation: give a time range to see a later part"
        )
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        painter = _Painter(schedule, shown, title or "")
        file.writelines(_gif(map(painter.frame, scenes(schedule, times)), len(times)))


def _gif(frames: Iterable[Image.Image], count: int) -> Iterator[bytes]:
    """Each frame is drawn over the one before. Pillow's `save` would hold them all in memory."""
    before = None
    for number, frame in enumerate(frames, 1):
        pixels = np.asarray(frame)
        frame.putpalette([*(frame.getpalette() or [])[: 3 * _UNCHANGED], 255, 0, 255])
        if before is None:
            yield from GifImagePlugin.getheader(frame, info={"loop": 0, "optimize": False})[0]
        else:
            frame.paste(_UNCHANGED, mask=Image.fromarray(pixels == before))
        pause = _FRAME_MS if number < count else _LAST_FRAME_MS
        yield from GifImagePlugin.getdata(
            frame, duration=pause, transparency=_UNCHANGED, disposal=1
        )
        before = pixels
    yield b";"


class _Painter:
    def __init__(self, schedule: Schedule, shown: TimeRange, title: str) -> None:
        self._block = block = schedule.instance.block
        self._shown, self._clock, self._now = shown, schedule.instance.start, now_of(schedule)
        self._pitch = (_WIDTH - 2 * _MARGIN) / (block.land_end + 1)
        self._half_box = min(max(self._pitch * 0.32, 0.5), 14)
        self._font = ImageFont.truetype(usual_font().path, 12)
        self._clock_font = self._font.font_variant(size=17)
        self._palette = _palette()
        height = _HEIGHT + _BUFFERS_HEIGHT * any(block.buffer_places)
        self._backdrop = Image.new("RGB", (_WIDTH, height), "white")
        self._draw_block(ImageDraw.Draw(self._backdrop))
        self._draw_legend(ImageDraw.Draw(self._backdrop))
        self._page = _titled_page(title, height) if title else None

    def frame(self, scene: Scene) -> Image.Image:
        image = self._backdrop.copy()
        draw = ImageDraw.Draw(image)
        self._draw_clock(draw, scene.time)
        totals = scene.stacks.sum(axis=1)
        for bay in np.flatnonzero(totals > 0).tolist():
            self._draw_stack(draw, bay, scene.stacks[bay].tolist())
        for crane, pose in scene.cranes.items():
            self._draw_crane(draw, crane, pose, int(totals[round(pose.bay)]))
        for crane, caption in scene.captions.items():
            half = self._font.getlength(caption) / 2
            x = min(max(self._x(scene.cranes[crane].bay), _MARGIN + half), _WIDTH - _MARGIN - half)
            draw.text((x, _BEAM - 17), caption, INK, self._font, "mm")
        for use, taken in scene.buffers:
            self._draw_buffer(draw, use, taken)
        if self._page:
            self._page.paste(image, (0, _TITLE_HEIGHT))
        return (self._page or image).quantize(palette=self._palette, dither=Image.Dither.NONE)

    def _x(self, bay: float) -> float:
        return _MARGIN + (bay + 0.5) * self._pitch

    def _draw_block(self, draw: ImageDraw.ImageDraw) -> None:
        block = self._block
        zones = [(0, _ZONE_COLOURS["sea"]), (block.land_end, _ZONE_COLOURS["land"])]
        captions = [(_MARGIN, "seaside", "lm"), (_WIDTH - _MARGIN, "landside", "rm")]
        for bay, colour in zones + [(block.handshake_bay, _HANDSHAKE_COLOUR)] * (
            block.relay == "fixed"
        ):
            draw.rectangle((self._x(bay - 0.5), _BEAM, self._x(bay + 0.5), _GROUND), colour)
        for x, caption, anchor in captions:
            draw.text((x, _GROUND + 36), caption, INK, self._font, anchor)
        if block.relay == "fixed":
            middle = min(max(self._x(block.handshake_bay), 180), _WIDTH - 180)
            caption = f"handshake bay {block.handshake_bay}"
            if block.handshake_capacity:
                caption += f", holds {block.handshake_capacity:,}"
            draw.text((middle, _GROUND + 36), caption, INK, self._font, "mm")
        draw.rectangle((_MARGIN, _GROUND + 1, _WIDTH - _MARGIN, _GROUND + 3), GREY)
        step = next(step for step in (1, 5, 10, 50) if step * self._pitch > 40)
        for bay in range(0, block.land_end + 1, step):
            draw.line((self._x(bay), _GROUND + 3, self._x(bay), _GROUND + 7), GREY)
            draw.text((self._x(bay), _GROUND + 17), str(bay), GREY, self._font, "mm")

    def _draw_legend(self, draw: ImageDraw.ImageDraw) -> None:
        entries = {f"{crane} crane": colour for crane, colour in CRANE_COLOURS.items()}
        entries |= {
            stage: _STAGE_COLOURS[stage] for stage in ("waiting", "handed over", "delivered")
        }
        if self._block.relay == "none":
            del entries["handed over"]
        right = float(_WIDTH - _MARGIN)
        for name, colour in reversed(entries.items()):
            left = right - self._font.getlength(name)
            draw.text((left, 22), name, INK, self._font, "lm")
            draw.rectangle((left - 17, 16, left - 6, 27), colour)
            right = left - 34

    def _draw_clock(self, draw: ImageDraw.ImageDraw, time: float) -> None:
        start, end = self._shown
        decimals = 0 if end - start >= 10 else 1
        clock = f"{time:,.{decimals}f} / {end:,.{decimals}f} s"
        if self._clock is not None:
            now, last = (clock_time(self._clock, at, short=True)[:8] for at in (time, end))
            clock = f"{now} / {last}"
        draw.text((_MARGIN, 22), clock, INK, self._clock_font, "lm")
        length = _WIDTH - 2 * _MARGIN
        draw.rectangle((_MARGIN, 40, _MARGIN + length, 42), FAINT)
        draw.rectangle((_MARGIN, 40, _MARGIN + length * (time - start) / (end - start), 42), GREY)
        if self._now is not None and start <= self._now <= end:
            x = _MARGIN + length * (self._now - start) / (end - start)
            draw.rectangle((x, 40, x + 29, 42), "white")
            draw.rectangle((x - 1, 35, x, 46), INK)
            draw.text((min(x + 3, _WIDTH - 26), 40), "now", INK, self._font, "lm")

    def _draw_buffer(self, draw: ImageDraw.ImageDraw, use: BufferUse, taken: int) -> None:
        pitch = _GAUGE + 24 + self._font.getlength(f"leaving: {use.places} of {use.places}")
        left = _MARGIN if use.side == "sea" else _WIDTH - _MARGIN - 2 * pitch + 18
        left += pitch * (use.way == "coming")
        top, bottom = _HEIGHT, _HEIGHT + 11
        if taken:
            draw.rectangle((left, top, left + _GAUGE * taken / use.places, bottom), GREEN)
        draw.rectangle((left, top, left + _GAUGE, bottom), outline=GREY)
        text = f"{use.way}: {taken} of {use.places}"
        draw.text((left + _GAUGE + 6, top + 6), text, INK, self._font, "lm")

    def _draw_box(self, draw: ImageDraw.ImageDraw, x: float, bottom: float, colour: str) -> None:
        corners = x - self._half_box, bottom - _TIER + 2, x + self._half_box, bottom
        draw.rectangle(corners, colour, outline=INK if self._half_box > 3 else None)

    def _draw_stack(self, draw: ImageDraw.ImageDraw, bay: int, counts: list[int]) -> None:
        """A stack that is too high is drawn to scale, with its count on top."""
        total, x = sum(counts), self._x(bay)
        tiers = min(total, _MAX_TIERS)
        stages = np.searchsorted(np.cumsum(counts), (np.arange(tiers) + 0.5) * total / tiers)
        for tier, stage in enumerate(stages):
            self._draw_box(draw, x, _GROUND - tier * _TIER, _STAGE_COLOURS[STAGES[stage]])
        label = str(total)
        if total > tiers and (bay in (0, self._block.land_end) or self._pitch > 8 * len(label)):
            draw.text((x, _GROUND - tiers * _TIER - 6), label, INK, self._font, "mm")

    def _draw_crane(self, draw: ImageDraw.ImageDraw, crane: Crane, pose: Pose, below: int) -> None:
        x, colour, half = self._x(pose.bay), CRANE_COLOURS[crane], self._half_box + 3
        for leg in (x - half, x + half):
            draw.line((leg, _BEAM, leg, _GROUND), colour, 2)
        draw.rectangle((x - half, _BEAM - 9, x + half + 1, _BEAM), colour)
        raised = _BEAM + 9
        landed = _GROUND - min(below + pose.loaded, _MAX_TIERS) * _TIER
        spreader = raised + pose.lowered * (landed - raised)
        draw.line((x, _BEAM, x, spreader), INK)
        draw.line((x - self._half_box, spreader, x + self._half_box, spreader), INK, 2)
        if pose.loaded:
            self._draw_box(draw, x, spreader + _TIER, colour)


def _titled_page(title: str, height: int) -> Image.Image:
    """Pillow takes one font at a time, so the title is written in runs of letters."""
    title = " ".join(title.split())
    point_out_boxes([title])
    page = Image.new("RGB", (_WIDTH, _TITLE_HEIGHT + height), "white")
    runs = [
        ("".join(letters), ImageFont.truetype((font or usual_font()).path, 16))
        for font, letters in groupby(drawable(title), font_of)
    ]
    length = sum(font.getlength(text) for text, font in runs)
    size = max(9, min(16, int(16 * (_WIDTH - 2 * _MARGIN) / max(length, 1))))
    left = float(_MARGIN)
    for text, font in runs:
        fitted = font.font_variant(size=size)
        ImageDraw.Draw(page).text((left, _TITLE_HEIGHT - 5), text, INK, fitted, "ls")
        left += fitted.getlength(text)
    return page


def _palette() -> Image.Image:
    palette = Image.new("P", (1, 1))
    palette.putpalette([part for colour in _COLOURS for part in ImageColor.getrgb(colour)])
    return palette
