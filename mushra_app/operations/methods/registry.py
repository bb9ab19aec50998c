"""Every test method, by its name in `study.yaml`."""

from mushra_app.operations.methods.abx import Abx
from mushra_app.operations.methods.bs1116 import Bs1116
from mushra_app.operations.methods.entry import Method
from mushra_app.operations.methods.mushra import Mushra
from mushra_app.operations.methods.pair import Pair
from mushra_app.operations.methods.rating import Rating

METHODS: dict[str, Method] = {each.name: each for each in (Mushra(), Rating(), Pair(), Abx(), Bs1116())}
