"""What a file may hold. Each limit is far above real use, and is checked before it can hurt."""

MEGABYTE = 2**20

MAX_GENES = 1_000_000

MAX_FILE_BYTES = 32 * MEGABYTE
MAX_ROWS = 100_000  # of a table or a front
MAX_EMPTY_ROWS = 2**20  # a whole sheet's
MAX_COLUMNS = 500
MAX_CELLS = 5_000_000  # filled rows x columns, over all sheets
MAX_LINE_LENGTH = 1_000_000  # of a CSV file
MAX_NESTING = 32  # of JSON, and of the XML in a workbook
MAX_VALUES = 2_000_000  # in a JSON plant, a front or a benchmark file

MAX_UNPACKED_BYTES = 64 * MEGABYTE
MAX_WORKBOOK_PARTS = 2_000
MAX_WORKBOOK_TAGS = 4_000_000
MAX_WORKBOOK_EXTRAS = 200_000  # styles, merged ranges and all else that is not a cell

MAX_RESULT_BYTES = 256 * MEGABYTE
MAX_RESULT_VALUES = 20_000_000

MAX_NAME_LENGTH = 500
MAX_DIGITS = 100
MAX_EXPONENT = 18  # a plant's numbers are 0, or from 1e-18 to 1e18

MAX_CUT_WEIGHTS = 50_000_000  # objectives x vertices x vertices: the matrices are dense
