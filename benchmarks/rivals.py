"""What we are timed against: `python -m benchmarks.rivals NAME FOLDER`, one process for each.

Each goes through every PDF of the folder, and prints what it got out of them.
"""

import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

Reader = Callable[[Path], int]


def pdfplumber_text() -> Reader:
    """Counts characters."""
    import pdfplumber

    def read(path: Path) -> int:
        with pdfplumber.open(path) as pdf:
            return sum(len(page.extract_text()) for page in pdf.pages)

    return read


def invoice2data_fields() -> Reader:
    """Counts the files in which its template found a factor."""
    from invoice2data import extract_data
    from invoice2data.extract.loader import read_templates

    templates = read_templates(str(Path(__file__).with_name("templates")))
    return lambda path: "factor" in extract_data(str(path), templates)


def pdfium_boxes() -> Reader:
    """Counts glyphs, each with its box. It calls PDFium directly, which is the quickest way."""
    import pypdfium2
    from pypdfium2 import raw

    box = raw.FS_RECTF()

    def read(path: Path) -> int:
        glyphs = []
        with pypdfium2.PdfDocument(path) as pdf:
            for page in pdf:
                text = page.get_textpage()
                for i, character in enumerate(text.get_text_range()):
                    raw.FPDFText_GetLooseCharBox(text.raw, i, box)
                    glyphs.append((character, box.left, box.bottom, box.right, box.top))
        return len(glyphs)

    return read


READERS = {
    "pdfplumber": pdfplumber_text,
    "invoice2data": invoice2data_fields,
    "floor": pdfium_boxes,
}


def main(name: str, folder: str) -> None:
    logging.disable()
    read, total = READERS[name](), 0
    for path in sorted(Path(folder).rglob("*.pdf")):
        with suppress(Exception):  # the bad files
            total += read(path)
    if not total:
        sys.exit(f"{name} read nothing in {folder}")
    print(total)


if __name__ == "__main__":
    main(*sys.argv[1:])
