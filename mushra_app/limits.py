"""Stated limits on input. Each is far above real use; docs/limits.md lists them."""

MIN_RATE_HZ = 8_000
MAX_RATE_HZ = 384_000
MAX_PLAYED_RATE_HZ = 96_000
"""The highest rate that every browser plays."""
MAX_AUDIO_S = 1_200
MAX_CHANNELS = 16
MAX_FILE_SAMPLES = 120_000_000
"""Samples times channels in one file: 20 minutes of stereo at 48 kHz."""

MAX_ITEMS = 2_000
MAX_SCORED_ITEMS = 200_000
"""In a data set that is only scored."""
MAX_SEARCHED_FILES = 1_000_000
"""Under a folder in which audio is looked for."""
MAX_TASKS = 100
MAX_SOURCES = 32
MAX_ESTIMATES = 200
"""For one item."""

MAX_SUBJECT_TRIALS = 50_000
MAX_IMAGE_BYTES = 10_000_000
MAX_EXAMPLE_BYTES = 100_000_000
"""A sound in a text."""
MAX_TRANSCRIPT_CHARS = 20_000
MAX_TRANSCRIPT_FILE_BYTES = 100_000_000

MAX_TRIAL_SOUNDS = 30
MAX_TRIAL_S = 300
ADVISED_TRIAL_SOUNDS = 12
ADVISED_TRIAL_S = 12
"""ITU-R BS.1534's advice; past it `check` warns."""

MAX_YAML_BYTES = 1_000_000
MAX_YAML_DEPTH = 20
MAX_YAML_VALUES = 100_000

MAX_HEADER_BYTES = 100_000
MAX_CONNECTIONS = 5_000
"""For one server. More wait their turn."""
MAX_REQUEST_BYTES = 2_000_000
"""Any one request. An upload is many."""
MAX_ANSWER_CHARS = 2_000
MAX_PARTICIPANT_CHARS = 100
MAX_NEW_SUBJECTS_PER_MINUTE = 1_000
"""For one study."""
MAX_INVITATIONS = 10_000
"""Personal links made at once."""

MAX_UPLOAD_BYTES = 10_000_000_000
"""All the files of one upload together."""
MAX_UPLOAD_FILES = 10_000
"""In one upload. A zip counts as one."""
UPLOAD_PIECE_BYTES = 1_000_000
"""An upload travels in requests of this size, which a proxy admits as it comes."""
SPARE_DISK_BYTES = 200_000_000
"""Left free, so that no upload takes the room that ratings need."""

MAX_UNPACKED_BYTES = 22_000_000_000
MAX_ARCHIVE_FILES = 100_000
MAX_EXPANSION = 200
"""A zip's unpacked size over its packed size. Tables shrink some 10 to 50 times."""
EXPANSION_FREE_BYTES = 20 * 2**20
"""A zip that unpacks to no more than this may have shrunk by any factor."""
