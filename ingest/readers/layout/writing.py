"""From rows to the text of a `Document`, with the box of every word."""

import re

from exfactor.ingest.readers.flow import OWN_LINE
from exfactor.ingest.readers.layout.columns import in_columns
from exfactor.ingest.readers.layout.lines import lines_of
from exfactor.ingest.readers.layout.margins import without_margins
from exfactor.ingest.readers.layout.rows import Column, Row, gap, is_figure, leading_of, rows_of
from exfactor.ingest.readers.layout.shapes import Cell, Line, Sheet
from exfactor.ingest.readers.notation import FRACTION_BAR
from exfactor.ingest.readers.text import check_length
from exfactor.schemas.document import Document, Piece

_BROKEN_WORD = re.compile(r"[^\W\d_][-/]$")
Stack = list[tuple[Cell, Line]]


def lay_out(sheets: list[Sheet], page_count: int = 0) -> Document:
    """Return the document that these sheets show. `page_count` includes pages with no text."""
    pages = [lines for sheet in sheets for lines in in_columns(lines_of(sheet))]
    lines, missing = without_margins(pages, page_count)
    missing += [f"{what} on page {sheet.page}" for sheet in sheets for what in sheet.unread]
    writer = _Writer(leading_of(lines))
    for row in rows_of(lines, writer.leading):
        writer.write(row)
    check_length(writer.length)
    scanned = any(page[0].sheet.scanned for page in pages if page)
    text = "".join(writer.texts) + "\n"
    return Document(text=text, pieces=writer.pieces, form="pdf", scanned=scanned, unread=missing)


class _Writer:
    def __init__(self, leading: float) -> None:
        self.leading = leading
        self.texts: list[str] = []
        self.pieces: list[Piece] = []
        self.length = 0
        self.last: Row | None = None
        self.widest: Row | None = None  # the fullest row of the table that is being written

    def write(self, row: Row) -> None:
        if self.last:
            apart = self._stands_apart(self.last, row)
            self._put("\n\n" if apart else "\n")
            self.widest = None if apart else self.widest
        self.last = row
        if len(row.columns) == 1 and not row.ruled:
            for index, (cell, line) in enumerate(row.columns[0].cells):
                self._put("\n" * bool(index))
                self._put_cell(cell, line)
            return
        stacks = [self._paragraphs(column, row) for column in row.columns]
        for tabs, (first, *_) in zip(self._tabs(row), stacks, strict=True):
            self._put("\t" * tabs)
            self._put_stack(first)
        for _, *others in stacks:
            for stack in others:
                self._put("\n")
                self._put_stack(stack)

    def _stands_apart(self, last: Row, row: Row) -> bool:
        above = max(last.lines, key=lambda line: (line.sheet.page, line.bottom))
        below = row.lines[0]
        in_table = len(last.columns) > 1 and len(row.columns) > 1
        if above.sheet is not below.sheet:
            resized = abs(above.size - below.size) > 0.15 * below.size
            return not in_table and (resized or above.text.endswith((".", "!", "?")))
        if last.ruled and row.ruled:
            return gap(above, below) > 4
        return gap(above, below) > self.leading + (1.1 if in_table else 0.3)

    def _tabs(self, row: Row) -> list[int]:
        """The tabs before each column: more than one where a table's cells are empty."""
        plain = [0] + [1] * (len(row.columns) - 1)
        if not self.widest or len(self.widest.columns) <= len(row.columns):
            self.widest = row
            return plain
        places: list[int] = []
        for column in row.columns:
            under = [
                index
                for index, above in enumerate(self.widest.columns)
                if above.left < column.right and column.left < above.right
            ]
            if len(under) != 1 or (places and under[0] <= places[-1]):
                return plain
            places += under
        return [place - before for before, place in zip([0, *places], places, strict=False)]

    def _paragraphs(self, column: Column, row: Row) -> list[Stack]:
        """A cell's lines, cut where a bullet, a label, a formula or a paragraph begins."""
        stacks = [column.cells[:1]]
        for cell, line in column.cells[1:]:
            upper, above = stacks[-1][-1]
            formula = any(word.parts for word in cell.words) and not upper.text.endswith(("=", ":"))
            spaced = above.sheet is line.sheet and gap(above, line) > self.leading + 0.3
            item = OWN_LINE.match(cell.text) and column is not row.columns[0]
            ladder = is_figure(upper) and is_figure(cell)
            if item or ladder or formula or (spaced and len(column.cells) > 3):
                stacks.append([])
            stacks[-1].append((cell, line))
        return stacks

    def _put_stack(self, stack: Stack) -> None:
        for index, (cell, line) in enumerate(stack):
            if index and not (
                _BROKEN_WORD.search(stack[index - 1][0].text) and cell.text[0].isalpha()
            ):
                self._put(" ")
            self._put_cell(cell, line)

    def _put(self, text: str) -> None:
        self.texts.append(text)
        self.length += len(text)

    def _put_cell(self, cell: Cell, line: Line) -> None:
        page, frame = line.sheet.page, line.sheet.frame
        words = cell.words
        if FRACTION_BAR in cell.text:
            words = [word for whole in words for word in whole.parts or (whole,)]
        start, add, new = self.length, self.pieces.append, tuple.__new__
        turned = bool(frame.angle)
        for word in words:
            end = start + len(word[0])
            add(new(Piece, (start, end, page, frame.displayed(word[1:5]) if turned else word[1:5])))
            start = end + 1
        self._put(cell.text)
