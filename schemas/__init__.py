"""The data that passes between the other packages.

A file becomes a `Document` (document.py), a `Document` becomes a `Notice` (notice.py), and a
checked notice is a `Record` with a `Result` for each adjustment (record.py). In the store a
record is a `StoredRecord`, and the records of one corporate action are an `Event` (stored.py).
"""
