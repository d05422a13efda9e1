"""What forking.py does once, in place of once in every server and worker."""

import gc

import lanewise_backend.cli
import lanewise_backend.server  # noqa: F401
import lanewise_worker.app  # noqa: F401
from lanewise.optimize import warm_up
from lanewise_backend.api.routes import find_routers
from lanewise_worker.tasks import find_kinds

find_routers()
find_kinds()
warm_up()
gc.freeze()  # or each child's collector would touch, and so copy, every page
