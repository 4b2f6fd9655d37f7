"""E-mail in all its containers: the body, then each attachment, with nothing left out.

`mime`, `outlook` and `tnef` each make a `Mail` of one format. `body` chooses its text, `footers`
and `replies` tell the sender's own words in it, and `parts` lists its files. All stays in memory.
An attachment's name is a label, and never a path.
"""

from exfactor.ingest.readers.mail.parts import open_mail

__all__ = ["open_mail"]
