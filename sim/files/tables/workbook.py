"""The sheets of an xlsx workbook (ECMA-376, part 1), read in one pass and in memory that follows their filled cells.

openpyxl's streaming reader shows no merged ranges or hidden rows, pads each row to its last styled cell, and gives a
formula or its stored value but never both. So the XML is read here, and openpyxl only converts dates and references.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, iterparse, parse

from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_ISO8601

from sim.files.tables import number_formats
from sim.files.tables.cells import Unreadable, raised, stripped, unreadable
from sim.files.tables.layout import Layout, Range, Sheet

MAX_UNPACKED_BYTES = 500_000_000
_TRUE = ("1", "true")
_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_UNCALCULATED = Unreadable(
    "a formula with no stored value", "recalculate the workbook in a spreadsheet and save it, or type the value"
)


class _Style(NamedTuple):
    read: Callable[[float], Any] = lambda number: number
    struck: bool = False


def read_sheets(data: bytes, most_rows: int) -> dict[str, Sheet]:
    """Each worksheet by its name, up to `most_rows` filled rows. A damaged file may raise any error."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB")
        book = _Workbook(archive)
        return {name: book.sheet(name, most_rows) for name in book.worksheets}


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.arrays: list[Range] = []  # of the array formulas in the present row, which only their first cells state
        (main,) = self._related("")["officeDocument"].values()
        root, parts = self._root(main), self._related(main)
        self.space = root.tag.removesuffix("workbook")  # the namespace, which differs in strict workbooks
        self.epoch = MAC_EPOCH if _says(root.find("{*}workbookPr"), "date1904") else WINDOWS_EPOCH
        # Programs that cannot calculate store 0 for every formula, and ask for a calculation on loading.
        self.stale = _says(root.find("{*}calcPr"), "fullCalcOnLoad")
        self.worksheets = {
            sheet.attrib["name"]: parts["worksheet"][link]
            for sheet in root.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in parts["worksheet"]
        }
        states = {sheet.get("name"): sheet.get("state") for sheet in root.iterfind("{*}sheets/{*}sheet")}
        self.hidden = {name for name, state in states.items() if state in ("hidden", "veryHidden")}
        self.styles = dict(enumerate(one for part in parts.get("styles", {}).values() for one in self._styles(part)))
        self.strings = [
            self._text(item) for part in parts.get("sharedStrings", {}).values() for item in self._elements(part, "si")
        ]

    def sheet(self, name: str, most_rows: int) -> Sheet:
        sheet, line = Sheet({}, Layout(hidden=name in self.hidden)), 0
        self.arrays = []
        for element in self._elements(self.worksheets[name], "row", "col", "mergeCell"):
            if element.tag.endswith("mergeCell"):
                sheet.layout.merged.append(_range(element.attrib["ref"]))
            elif element.tag.endswith("col"):
                if _is_hidden(element, "width"):
                    sheet.layout.hidden_columns.append(
                        range(int(element.attrib["min"]), int(element.attrib["max"]) + 1)
                    )
            elif len(sheet.rows) < most_rows:
                line = int(float(element.get("r", line + 1)))
                self._add_row(element, line, sheet)
        return sheet

    def _add_row(self, row: Element, line: int, sheet: Sheet) -> None:
        column, unstyled = 0, _Style()
        self.arrays = [area for area in self.arrays if area.top <= line <= area.bottom]
        for cell in row.findall(self.space + "c"):
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) if letters else column + 1
            style = self.styles.get(int(cell.get("s") or 0), unstyled)
            if (formula := cell.find(self.space + "f")) is not None and formula.get("t") == "array":
                self.arrays.append(_range(formula.attrib["ref"]))
            is_formula = formula is not None or any(area.holds(line, column) for area in self.arrays)
            if len(cell) and (value := stripped(self._value(cell, style, is_formula))) is not None:
                sheet.rows.setdefault(line, {})[column] = value
                if style.struck:
                    sheet.layout.struck.add((line, column))
        if _is_hidden(row, "ht"):
            sheet.layout.hidden_rows.add(line)

    def _value(self, cell: Element, style: _Style, is_formula: bool) -> Any:
        kind, stored = cell.get("t", "n"), cell.findtext(self.space + "v")
        if kind == "inlineStr" and (item := cell.find(self.space + "is")) is not None:
            return self._text(item)
        if is_formula:
            empty_text = kind == "str" and stored == "" and not self.stale
            if (not stored and not empty_text) or (self.stale and stored == "0"):
                return _UNCALCULATED
        if not stored:
            return None
        if kind == "n":
            return style.read(int(stored) if stored.lstrip("-").isdigit() else float(stored))
        if kind == "s":
            return self.strings[int(stored)]
        if kind == "e" and not unreadable(stored):
            return Unreadable(f"the error {stored}", "type the value in its place")
        return stored in _TRUE if kind == "b" else from_ISO8601(stored) if kind == "d" else stored

    def _text(self, item: Element) -> str | Unreadable:
        """A string, which may be in runs with fonts of their own."""
        text, struck = item.findtext(self.space + "t") or "", ""
        for run in item.findall(self.space + "r"):
            words = run.findtext(self.space + "t") or ""
            if text[-1:].isdigit() and run.find("{*}rPr/{*}vertAlign[@val='subscript']") is not None:
                text += "_"  # a lowered mark is no further digit
            text += words if run.find("{*}rPr/{*}vertAlign[@val='superscript']") is None else raised(words)
            struck += words.strip() if _is_struck(run.find("{*}rPr")) else ""
        if struck:
            return Unreadable(f"{text!r}, of which {struck!r} is struck out", "type the cell again, as it should be")
        return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text)

    def _styles(self, part: str) -> Iterator[_Style]:
        root = self._root(part)
        own = {int(one.attrib["numFmtId"]): one.get("formatCode", "") for one in root.iterfind("{*}numFmts/{*}numFmt")}
        codes = number_formats.BUILT_IN | own
        struck = {i for i, font in enumerate(root.iterfind("{*}fonts/{*}font")) if _is_struck(font)}
        for style in root.iterfind("{*}cellXfs/{*}xf"):
            code = codes.get(int(style.get("numFmtId", 0)), "General")
            yield _Style(number_formats.reading(code, self.epoch), int(style.get("fontId", 0)) in struck)

    def _related(self, part: str) -> dict[str, dict[str, str]]:
        """The parts that a part refers to, by their kind and then by their id."""
        folder, name = posixpath.split(part)
        found: dict[str, dict[str, str]] = {}
        for link in self._root(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
            found.setdefault(posixpath.basename(link.attrib["Type"]), {})[link.attrib["Id"]] = target
        return found

    def _root(self, part: str) -> Element:
        with self.archive.open(part) as source:
            return parse(source).getroot()

    def _elements(self, part: str, *names: str) -> Iterator[Element]:
        tags = {self.space + name for name in names}
        with self.archive.open(part) as source:
            for _, element in iterparse(source):
                if element.tag in tags:
                    yield element
                    element.clear()


def _range(reference: str) -> Range:
    left, top, right, bottom = range_boundaries(reference)
    return Range(left or 1, top or 1, right or 2**14, bottom or 2**20)


def _says(element: Element | None, attribute: str) -> bool:
    return element is not None and element.get(attribute) in _TRUE


def _is_hidden(element: Element, size: str) -> bool:
    return _says(element, "hidden") or float(element.get(size) or 1) == 0


def _is_struck(font: Element | None) -> bool:
    strike = None if font is None else font.find("{*}strike")
    return strike is not None and strike.get("val", "1") in _TRUE
