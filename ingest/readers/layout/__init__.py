"""The one layout step: glyphs and rules in, a `Document` out, by geometry alone.

A PDF library gives a `Drawing` of each page, which `words` makes into `Sheet`s of `Word`s; OCR
gives sheets directly. On each sheet `struck` takes out what is struck through, `fractions` finds
formulas, and `lines` sets words into `Line`s of `Cell`s, which `columns` puts in reading order.
Over all pages, `margins` takes out running headers, `rows` gathers wrapped lines into
table rows, and `writing` writes the text with the place of each word.
"""
