"""The limits on one file. Each limit lies well above real use."""

MEGABYTE = 1024 * 1024

MAX_FILE_BYTES = 50 * MEGABYTE  # a notice, alone or inside a zip or an e-mail
MAX_TEXT_CHARACTERS = 5_000_000
MAX_PAGES = 500
MAX_SCANNED_PAGES = 20
MAX_PAGE_PIXELS = 40_000_000  # a larger page is drawn at a lower resolution

MAX_ZIP_BYTES = 2048 * MEGABYTE  # the zip itself
MAX_INNER_ZIP_BYTES = 200 * MEGABYTE  # a zip in a zip is held in memory
MAX_UNPACKED_BYTES = 8192 * MEGABYTE  # all its members, nested zips included
MAX_ZIP_RATIO = 500  # unpacked to packed
MAX_ZIP_MEMBERS = 200_000
MAX_ZIP_DEPTH = 3  # a zip in a zip in a zip

MAX_MAIL_PARTS = 500
MAX_MAIL_DEPTH = 5  # forwarded messages inside each other
MAX_MAIL_BYTES = 200 * MEGABYTE  # all attachments, unpacked
MAX_MBOX_MAILS = 1000
MAX_RTF_BODY_BYTES = 10 * MEGABYTE  # the text of an Outlook mail, as it is packed
MAX_RTF_DEPTH = 200  # its groups inside each other
MAX_SERIES_ROWS = 20_000
MAX_WORKBOOK_BYTES = 50 * MEGABYTE  # unpacked
CONVERSION_SECONDS = 60  # for LibreOffice

MAX_STYLE_CHARACTERS = 5_000_000  # of a page's style sheets, without their fonts and pictures
STYLE_SECONDS = 30  # to apply them

MAX_FORMULA_DEPTH = 30  # fractions and groups inside each other
SECONDS_PER_FILE = 120

TOO_MANY_SCANS = f"more scanned pages than the limit of {MAX_SCANNED_PAGES}"
TOO_MANY_PIXELS = f"the picture has more than the limit of {MAX_PAGE_PIXELS:,} pixels"


def too_large(limit: int = MAX_FILE_BYTES) -> str:
    """Return the cause to give for a file past a limit of size."""
    return f"larger than the limit of {limit // MEGABYTE} MB"
