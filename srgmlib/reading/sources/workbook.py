"""One sheet of an xlsx, xls or ods workbook."""

import zipfile
from collections.abc import Iterator
from io import BytesIO
from itertools import islice
from typing import Any

from srgmlib.failures import DataError
from srgmlib.reading.options import Options, Question, quote
from srgmlib.reading.sources.concealed import Concealed, concealed
from srgmlib.reading.sources.grid import MOST_UNPACKED, Grid, as_text, check_size


def _rows(sheet: Any, extra: Concealed) -> Iterator[tuple[int, list[str]]]:
    if sheet.start is None:
        return
    margin = [""] * sheet.start[1]
    merged: dict[int, list[tuple]] = {}
    for (top, left), corner in sheet.merged_cell_ranges or ():
        merged.setdefault(top + 1, []).append((left, *corner))
    for line, values in enumerate(sheet.iter_rows(), start=1):
        row = [] if values.count("") == len(values) else margin + list(map(as_text, values))
        for left, bottom, right in merged.get(line, ()):
            text = row[left] if left < len(row) else ""
            # A merged label belongs to each of its cells. A merged amount must count only once.
            if left == len(margin) or not text.replace(".", "").removesuffix("e0").isdecimal():
                for below in range(line + 1, min(bottom, sheet.end[0]) + 2):
                    extra.mark(below, left, text)
            if sum(map(bool, row)) > 1 and not text[:1].isdigit():  # a heading, and not a title
                for beside in range(left + 1, min(right + 1, len(row))):
                    extra.mark(line, beside, text)
        for column, text in extra.cells.pop(line, {}).items():
            row += [""] * (column + 1 - len(row))
            row[column] = row[column] or text
        yield line, row
    for later, cells in sorted(extra.cells.items()):  # below the last stored value
        yield later, [cells.get(column, "") for column in range(max(cells) + 1)]


def _choose_sheet(raw: bytes, book: Any, wanted: str | int | None) -> tuple[str, list[str]]:
    """Its name, and those of any hidden sheets that were passed over."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if wanted is not None:
        text = str(wanted).strip().casefold()
        found = [name for name in names if name.strip().casefold() == text]
        found += [name for i, name in enumerate(names, start=1) if str(i) == text]
        if not found:
            known = ", ".join(map(quote, names))
            raise DataError(f"There is no sheet {wanted!r}. Counted from 1, they are {known}.")
        return found[0], []

    def has_data(name: str) -> bool:
        extra = concealed(raw, name)  # first, since it checks the size
        top = islice(_rows(book.get_sheet_by_name(name), extra), 300)
        return sum(any(cell[:1].isdigit() for cell in row) for _, row in top) >= 3

    shown = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    filled = list(filter(has_data, shown)) if len(names) > 1 else shown
    hidden = [name for name in names if name not in shown]
    if len(filled) > 1:
        why = f"Several sheets hold data: {', '.join(map(quote, filled))}."
        raise Question(why, [("sheet", name) for name in filled])
    if not filled and hidden:
        offers = [("sheet", name) for name in hidden]
        raise Question("No visible sheet holds data.", offers, "For a hidden one, use")
    return (filled or shown)[0], hidden


def from_workbook(raw: bytes, file: str, options: Options) -> Grid:
    from python_calamine import CalamineWorkbook

    try:
        if raw.startswith(b"PK"):
            with zipfile.ZipFile(BytesIO(raw)) as archive:
                size = sum(entry.file_size for entry in archive.infolist())
                check_size(size, MOST_UNPACKED, " unpacked")
                if "content.xml" in archive.namelist():  # calamine loads all its sheets at once
                    concealed(raw, "")
        book = CalamineWorkbook.from_filelike(BytesIO(raw))
        name, passed = _choose_sheet(raw, book, options.sheet)
        extra = concealed(raw, name)
        grid = Grid("row", [f"Read sheet {quote(name)} of {file}."])
        grid.fill(_rows(book.get_sheet_by_name(name), extra))
    except (DataError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # damage can fail anywhere, and calamine's panic is no Exception
        cause = f"The file is not a readable workbook, or has a password ({quote(error)})."
        raise DataError(f"{cause} Save it as xlsx or CSV.") from error
    if passed:
        grid.notes.append(f"Passed over the hidden sheet(s) {', '.join(map(quote, passed))}.")
    hidden = extra.rows.intersection(grid.lines) if extra.rows else set()
    if options.hidden == "skip" or (extra.filtered and not options.hidden):
        grid.hidden = hidden
    elif hidden and not options.hidden:
        note = f"Check: {len(hidden)} row(s) are hidden, from row {min(hidden)}, and were counted."
        grid.notes.append(Question(note, [("hidden", "skip")], "To leave them out, use"))
    return grid
