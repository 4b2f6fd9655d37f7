"""PDFs that a drawing library cannot make."""

import io

from exfactor.ingest.readers import pdfium


def changed(data, change):
    with pdfium.opened(data) as pdf:
        change(pdf[0])
        pdf.save(file := io.BytesIO())
    return file.getvalue()


def stream(text):
    return f"<</Length {len(text)}>>\nstream\n{text}\nendstream"


def written(content, resources, others=(), catalog="", page=""):
    """A PDF of one page. The `others` are its objects from number 5."""
    objects = [
        f"<</Type/Catalog/Pages 2 0 R{catalog}>>",
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        "<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Contents 4 0 R"
        f"/Resources<<{resources}>>{page}>>",
        stream(content),
        *others,
    ]
    size = len(objects) + 1
    text, table = "%PDF-1.7\n", f"xref\n0 {size}\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{body}\nendobj\n"
    end = f"trailer\n<</Root 1 0 R/Size {size}>>\nstartxref\n{len(text)}\n%%EOF"
    return (text + table + end).encode()
