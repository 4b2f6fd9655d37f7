# invoice2data's template for one layout: Nasdaq's notice with its table.
issuer: Nasdaq
keywords:
  - Exchange Notice
  - Product Information
required_fields:
  - number
  - date
fields:
  number: Product Information\s+(\d+/\d\d)
  date: Ex-date\s+([A-Z][a-z]+ \d+, \d{4})
  company: djustment due to .+ in ([^\r\n]+)
  vwap: VWAP\s*(?:cum)?\s+(\d+\.\d{8})
  factor: A=(\d+\.\d+)
options:
  date_formats:
    - '%B %d, %Y'
  languages:
    - en
