"""A `Document` in, its notices out. An extractor records what is printed, and computes nothing.

`reading.extract` cuts a document into notices and hands each, as a `Text`, to the exchange that
claims it (exchanges/). The exchanges share the readers beside this file: amounts, dates, prose
terms, share ratios, formulas, figures and tables. Each reader takes what it understood out of
`Text.rest`, so that `leftovers` can tell what nobody understood.
"""
