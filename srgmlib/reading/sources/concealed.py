"""What a sheet's values do not show: hidden rows, and cells that are not as empty as they look."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from srgmlib.reading.cells import NO_VALUE
from srgmlib.reading.sources.grid import MOST_CELLS, MOST_LINES, check_size

_HIDDEN = re.compile(rb'<(?:\w+:)?row\b(?=[^>]*\shidden="(?:1|true)")[^>]*?\sr="(\d+)"')
_CELL = rb'<(?:\w+:)?c\b(?=[^>]*?\sr="([A-Z]+)(\d+)")'
_UNSOLVED = re.compile(
    _CELL + rb'(?![^>]*t="str"[^>]*><f[^<]*(?:</f>)?<v)[^>]*>\s*<(?:\w+:)?f\b[^<]*'
    rb"(?:</(?:\w+:)?f>)?\s*(?:<(?:\w+:)?v\s*(?:/>|></(?:\w+:)?v>))?\s*</(?:\w+:)?c>"
)
_ERROR = re.compile(_CELL + rb'[^>]*\st="e"[^>]*>(?:[^#]{0,9000}?v>(#[^<]*)<)?')
_FAR_RIGHT = re.compile(rb' r="([A-Z]{2,3})\d+"[^>/]*>')
_LAST_ROW = re.compile(rb'.* r="[A-Z]+(\d+)"[^>/]*>', re.DOTALL)
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


@dataclass
class Concealed:
    """Rows are counted from 1, and columns from 0."""

    rows: set[int] = field(default_factory=set)
    filtered: bool = False  # whether a filter is what hides them
    cells: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters))) - 1


def _sheet_path(archive: zipfile.ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
    key = next(value for attribute, value in sheet.items() if attribute.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _whole_rows(archive: zipfile.ZipFile, path: str) -> Iterator[bytes]:
    with archive.open(path) as stream:
        rest = b""
        while block := stream.read(2**23):
            done, end, rest = (rest + block).rpartition(b"row>")
            yield done + end
        yield rest


def in_xlsx(archive: zipfile.ZipFile, name: str) -> Concealed:
    """By searching the XML, which is many times faster than parsing it."""
    found, width, height = Concealed(), 1, 0
    for xml in _whole_rows(archive, _sheet_path(archive, name)):
        found.filtered |= b"filterColumn" in xml or b'filterMode="1"' in xml
        found.rows.update(map(int, _HIDDEN.findall(xml) if b"hidden=" in xml else ()))
        for letters, row in _UNSOLVED.findall(xml) if re.search(rb"[<:]f\b", xml) else ():
            found.cells[int(row)][_column(letters)] = NO_VALUE
        for letters, row, error in _ERROR.findall(xml) if b't="e"' in xml else ():
            found.cells[int(row)][_column(letters)] = error.decode() or "#N/A"
        width = max([width, *map(_column, set(_FAR_RIGHT.findall(xml)))])
        height = max(height, int(last[1]) if (last := _LAST_ROW.match(xml)) else 0)
        check_size(height, MOST_LINES, "lines")
        check_size(width * height, MOST_CELLS, "cells")  # the empty ones between take room too
    tables = (path for path in archive.namelist() if re.fullmatch(r"xl/tables/\w+\.xml", path))
    found.filtered |= any(b"filterColumn" in archive.read(path) for path in tables)
    return found


def in_ods(archive: zipfile.ZipFile, name: str) -> Concealed:
    found, sheet, line, width = Concealed(), None, 1, 0
    with archive.open("content.xml") as stream:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            if event == "start" and element.tag == f"{_TABLE}table":
                sheet, line = element.get(f"{_TABLE}name"), 1
            if event == "start" or element.tag != f"{_TABLE}table-row":
                continue
            rows = range(line, line + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
            column = 0
            for cell in element:
                text = "".join(cell.itertext()).strip()
                unsolved = cell.get(f"{_TABLE}formula") and not (text or cell.get(_VALUE_TYPE))
                if sheet == name and (unsolved or text.startswith(("#", "Err:"))):
                    found.cells[line][column] = text or NO_VALUE
                column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                if cell.get(_VALUE_TYPE):
                    width = max(width, column)
                    check_size(rows[-1], MOST_LINES, "lines")
                    check_size(width * rows[-1], MOST_CELLS, "cells")
            state = element.get(f"{_TABLE}visibility", "visible")
            if state != "visible" and sheet == name and any(c.get(_VALUE_TYPE) for c in element):
                found.rows.update(rows)
                found.filtered |= state == "filter"
            line = rows.stop
            element.clear()
    return found
