"""A GIF of the block from the side. Pillow draws it, many times faster than matplotlib would."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from matplotlib.font_manager import findfont
from PIL import Image, ImageColor, ImageDraw, ImageFont

from asc_env.files.access import require_suffix
from asc_env.files.atomic import StrPath, atomic_path
from asc_env.model.block import Block, Crane
from asc_env.model.schedule import Schedule
from asc_env.plots.activity import duration
from asc_env.plots.scene import STAGES, Pose, Scene, scenes
from asc_env.plots.style import CRANE_COLOURS, FAINT, GREEN, GREY, INK, SKY, YELLOW, blend

ANIMATION_SUFFIXES = (".gif",)
MAX_FRAMES = 400
_FRAME_MS, _LAST_FRAME_MS = 60, 2000

# In pixels, from the top left.
_WIDTH, _HEIGHT, _MARGIN = 880, 250, 24
_BEAM, _GROUND = 66, 196
_TIER, _MAX_TIERS = 13, 6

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


def save_animation(schedule: Schedule, path: StrPath) -> None:
    """Write a looping animation of the cranes at work.

    Args:
        schedule: The plan to show. A long one plays faster, so that the file stays small.
        path: A name that ends in `.gif`.

    Raises:
        InputError: If the name has another ending, or the file cannot be written.
    """
    require_suffix(path, ANIMATION_SUFFIXES)
    block, end = schedule.instance.block, duration(schedule)
    count = min(math.ceil(end / block.seconds_per_bay) + 1, MAX_FRAMES)
    with atomic_path(path) as scratch:
        painter = _Painter(block, end)
        frames = map(painter.frame, scenes(schedule, np.linspace(0, end, count)))
        first, *rest = _changes(frames)
        first.save(
            scratch,
            "GIF",
            save_all=True,
            append_images=rest,
            duration=[_FRAME_MS] * len(rest) + [_LAST_FRAME_MS],
            loop=0,
            transparency=_UNCHANGED,
            disposal=1,  # each frame is drawn over the one before
            optimize=False,
        )


def _changes(frames: Iterable[Image.Image]) -> Iterator[Image.Image]:
    """Each frame with its unchanged pixels transparent. Pillow's `optimize` is far slower."""
    before = None
    for frame in frames:
        pixels = np.asarray(frame)
        if before is not None:
            frame.paste(_UNCHANGED, mask=Image.fromarray(pixels == before))
        frame.putpalette([*(frame.getpalette() or [])[: 3 * _UNCHANGED], 255, 0, 255])
        before = pixels
        yield frame


class _Painter:
    def __init__(self, block: Block, end: float) -> None:
        self._block, self._end = block, end
        self._pitch = (_WIDTH - 2 * _MARGIN) / (block.land_end + 1)
        self._half_box = min(max(self._pitch * 0.32, 0.5), 14)
        self._font = ImageFont.truetype(str(findfont("DejaVu Sans")), 12)
        self._clock_font = self._font.font_variant(size=17)
        self._palette = _palette()
        self._backdrop = Image.new("RGB", (_WIDTH, _HEIGHT), "white")
        self._draw_block(ImageDraw.Draw(self._backdrop))
        self._draw_legend(ImageDraw.Draw(self._backdrop))

    def frame(self, scene: Scene) -> Image.Image:
        image = self._backdrop.copy()
        draw = ImageDraw.Draw(image)
        self._draw_clock(draw, scene.time)
        totals = scene.stacks.sum(axis=1)
        for bay in np.flatnonzero(totals).tolist():
            self._draw_stack(draw, bay, scene.stacks[bay].tolist())
        for crane, pose in scene.cranes.items():
            self._draw_crane(draw, crane, pose, int(totals[round(pose.bay)]))
        return image.quantize(palette=self._palette, dither=Image.Dither.NONE)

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
        decimals = 0 if self._end >= 10 else 1
        clock = f"{time:,.{decimals}f} / {self._end:,.{decimals}f} s"
        draw.text((_MARGIN, 22), clock, INK, self._clock_font, "lm")
        length = _WIDTH - 2 * _MARGIN
        draw.rectangle((_MARGIN, 40, _MARGIN + length, 42), FAINT)
        draw.rectangle((_MARGIN, 40, _MARGIN + length * time / self._end, 42), GREY)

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


def _palette() -> Image.Image:
    palette = Image.new("P", (1, 1))
    palette.putpalette([part for colour in _COLOURS for part in ImageColor.getrgb(colour)])
    return palette
