"""Sizes far above real use. Past them a file is more likely damaged than large."""

MAX_LINE_CHARACTERS = 100_000_000
MAX_UNBROKEN_CHARACTERS = 10_000_000  # running text with no space or line end
MAX_WHOLE_FILE_BYTES = 2 * 2**30  # for the formats that cannot be streamed
MAX_UNPACKED_BYTES = 200 * 2**30
MAX_PACKING_RATIO = 500  # text packs about 4 to 1, XML about 20 to 1
RATIO_APPLIES_FROM_BYTES = 64 * 2**20
MAX_SHEET_CELLS = 100_000_000  # the rectangle around a sheet's cells, which is held in memory
MAX_XML_DEPTH = 500
MAX_XML_TAG_CHARACTERS = 5_000_000  # one tag or comment
MAX_XML_HELD = 20_000_000  # of a header or a sentence: its characters, with 50 for each element
MAX_PDF_PAGES = 50_000
MAX_PDF_CHARACTERS = 200_000_000
MAX_PARTS = 100_000  # of a Word file or an EPUB

EARLIEST_YEAR = -4000
LATEST_YEAR = 2100

MAX_WINDOW = 1000
MAX_PERIODS = 1000
MAX_GENRES = 200
MAX_WORD_PERIODS = 20_000_000  # vocabulary × periods, which sets the size of a model
