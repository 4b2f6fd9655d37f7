"""The ways in which people save, paste and forward a text."""

import re
import textwrap
from email.message import EmailMessage

HEADER = (
    "From: Operations <operations@example.com>\n"
    "Sent: Tuesday, 3 March 2009 08:15\n"
    "To: Back office <back.office@example.com>\n"
    "Subject: FW: for your attention\n\n"
)


def wrapped(text, width, **options):
    lines = (textwrap.fill(line, width, expand_tabs=False, **options) for line in text.split("\n"))
    return "\n".join(lines)


def prose_wrapped(text, width):
    lines = text.split("\n")
    return "\n".join(line if "\t" in line else wrapped(line, width) for line in lines)


def mailed(text, **options):
    mail = EmailMessage()
    mail["From"], mail["To"] = "operations@example.com", "back.office@example.com"
    mail["Date"], mail["Subject"] = "Tue, 03 Mar 2009 08:15:00 +0100", "FW: for your attention"
    mail.set_content(text, **options)
    return mail.as_bytes()


def everything(text):
    text = re.sub(r"(?<=[A-Z]{3}) (?=\d)", "\N{NO-BREAK SPACE}", prose_wrapped(text, 76))
    return (HEADER + text).expandtabs().replace("\n", "\r\n").encode("cp1252")


WAYS = {
    "UTF-8 with a byte order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big end first and unmarked": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CR LF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "tabs as columns of spaces": str.expandtabs,
    "tabs as four spaces": lambda text: text.replace("\t", "    "),
    "tabs as one space": lambda text: text.replace("\t", " "),
    "non-breaking spaces": lambda text: text.replace(" ", "\N{NO-BREAK SPACE}"),
    "spaces at both ends of lines": lambda text: "  " + text.replace("\n", " \n  "),
    "no blank lines": lambda text: re.sub(r"\n+", "\n", text),
    "a blank line after each line": lambda text: text.replace("\n", "\n\n"),
    "prose wrapped at 60": lambda text: prose_wrapped(text, 60),
    "all wrapped at 72": lambda text: wrapped(text, 72, break_on_hyphens=False),
    "all wrapped at 80": lambda text: wrapped(text, 80, replace_whitespace=False),
    "a mail header above": lambda text: HEADER + text,
    "quoted in a reply": lambda text: HEADER + textwrap.indent(text, "> ", lambda line: True),
    "a mail in quoted-printable": lambda text: mailed(text, cte="quoted-printable"),
    "several of these at once": everything,
}
