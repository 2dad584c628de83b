"""An xlsx file's zip archive, made safe and plain before openpyxl sees it.

openpyxl builds a whole row, and every style, before its caller can count them. It also knows
neither strict OOXML nor the date formats that Asian editions of Excel have built in.
"""

import io
import re
import zipfile
from functools import lru_cache
from xml.parsers import expat

from asc_env.errors import InputError, quote
from asc_env.files.job_table.rows import MAX_ROWS

MAX_UNPACKED_BYTES = 50_000_000
MAX_COLUMNS = 16_384  # a spreadsheet's own limit
MAX_ELEMENTS = 2_000_000  # of XML, outside the rows of sheets
_MAX_ELEMENTS_IN_ROW = 10 * MAX_COLUMNS

_STYLES = "xl/styles.xml"
_NEVER_READ = re.compile(r"xl/(pivotCache/|externalLinks/|calcChain|printerSettings/|comments)")
# Chinese, Japanese and Korean, and then Thai.
_LOCAL_DATE_FORMATS = frozenset([*range(27, 37), *range(50, 59), *range(71, 82)])
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_TRANSITIONAL = rb"http://schemas.openxmlformats.org/\1/2006/"
_BOOLEAN_IN_WORDS = re.compile(
    rb"""(\st=["']b["'][^<>]*+>\s*+(?:<(?:\w+:)?f\b[^<]*+(?:</[^<>]*+>)?\s*+)?<(?:\w+:)?v>)"""
    rb"\s*+(true|false)\s*+"
)


class WorkbookArchive:
    """The parts of a workbook that hold its values.

    Attributes:
        content: An archive for openpyxl. It has no styles, so dates come from it as numbers.
        awaits_calculation: Libraries that cannot calculate save 0 for each formula, and set this.
    """

    def __init__(self, content: bytes) -> None:
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("it is an old .xls workbook or has a password: save it as plain .xlsx")
        if not content.startswith(b"PK"):
            raise InputError("it is not an xlsx workbook: if it is text, name it .csv")
        source = zipfile.ZipFile(io.BytesIO(content))
        # zipfile never unpacks more than the size that a member declares.
        if sum(member.file_size for member in source.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB"
            )
        self._scan, file = _XmlScan(), io.BytesIO()
        with zipfile.ZipFile(file, "w") as plain:
            for name in dict.fromkeys(source.namelist()):
                if _NEVER_READ.match(name):
                    continue
                part = source.read(name)
                if not name.startswith("xl/media/"):
                    self._scan.read(name, part)
                if name != _STYLES:
                    plain.writestr(name, _plain(part))
        self.content, self.awaits_calculation = file.getvalue(), self._scan.awaits_calculation
        self._plain = zipfile.ZipFile(file)

    def part(self, name: str) -> bytes:
        return self._plain.read(name)

    def number_format(self, style: int) -> str:
        scan = self._scan
        code = scan.format_of_style[style] if style < len(scan.format_of_style) else 0
        return scan.own_formats.get(code) or _built_in_format(code)


@lru_cache
def _built_in_format(code: int) -> str:
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    return "yyyy-mm-dd" if code in _LOCAL_DATE_FORMATS else BUILTIN_FORMATS.get(code, "General")


def _plain(part: bytes) -> bytes:
    part = _STRICT.sub(_TRANSITIONAL, part)
    return _BOOLEAN_IN_WORDS.sub(lambda cell: cell[1] + b"%d" % (cell[2] == b"true"), part)


class _XmlScan:
    """One pass over the XML that builds no tree. It keeps the limits, and notes the formats."""

    def __init__(self) -> None:
        self.own_formats: dict[int, str] = {}
        self.format_of_style: list[int] = []
        self.awaits_calculation = False
        self._elements = 0

    def read(self, name: str, part: bytes) -> None:
        self._name, self._depth, self._section = name, 0, ""
        self._rows = self._cells = self._elements_in_row = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler = self._refuse_entity
        try:
            parser.Parse(part, True)
        except expat.ExpatError:
            # Some parts are not XML. openpyxl reports the damage in those that it reads.
            if name == _STYLES:
                raise

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth == 2:
            self._section = tag.rpartition(":")[2]
        if self._section == "sheetData" and self._depth > 2:
            self._count_in_sheet(attributes)
            return
        self._elements += 1
        if self._elements > MAX_ELEMENTS:
            raise InputError(
                f"its styles, names and texts are past the limit of {MAX_ELEMENTS:,} XML elements: "
                "copy the jobs to a new workbook"
            )
        if self._section == "calcPr":
            self.awaits_calculation = attributes.get("fullCalcOnLoad") in ("1", "true")
        elif self._name == _STYLES and self._depth == 3:
            code = int(attributes.get("numFmtId", 0))
            if self._section == "cellXfs":
                self.format_of_style.append(code)
            elif self._section == "numFmts":
                self.own_formats[code] = attributes.get("formatCode", "")

    def _count_in_sheet(self, attributes: dict[str, str]) -> None:
        if self._depth == 3:
            self._rows += 1
            self._row = attributes.get("r", str(self._rows))
            self._cells = self._elements_in_row = 0
            if self._rows > MAX_ROWS:
                raise InputError(f"a sheet has more rows than the limit of {MAX_ROWS:,}")
        self._cells += self._depth == 4
        self._elements_in_row += 1
        if self._cells > MAX_COLUMNS or self._elements_in_row > _MAX_ELEMENTS_IN_ROW:
            raise InputError(
                f"row {self._row[:10]} of a sheet is past the limit of {MAX_COLUMNS:,} cells"
            )

    def _end(self, tag: str) -> None:
        self._depth -= 1

    def _refuse_entity(self, *declaration: object) -> None:
        raise InputError(
            f"it is not a readable xlsx workbook: {quote(self._name)} has XML entities"
        )
