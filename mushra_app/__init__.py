"""The shell of mushra-lab: files, database, HTTP, jobs and the command line."""

import sys

from mushra_app.aliases import AliasFinder

__version__ = "0.1.0"

sys.meta_path.insert(0, AliasFinder())
