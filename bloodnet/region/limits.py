"""The largest inputs that are read. Past them a refusal is kinder than running out of memory."""

FILE_BYTES = 2_000_000_000
FILE_ROWS = 50_000_000
FILE_CELLS = 400_000_000
WORKBOOK_UNPACKED_BYTES = 1_000_000_000
WORKBOOK_CELLS = 100_000_000  # of all the sheets that are read
SHEET_CELLS = 30_000_000
SHEET_COLUMNS = 16_384  # as in Excel
TITLE_ROWS = 50
TEXT_LENGTH = 500
DAILY_UNITS = 1_000_000_000  # of one hospital's demand in a dispatch
