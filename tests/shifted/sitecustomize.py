"""Shifts the seed of every search that uses a model, in each process that has this on its path.

Another processor rounds differently, and such a search then takes another path, just as it does
with another seed. `pytest --shift N` uses this to show that no test passes by luck. The paper's
presets are left alone, since their points are promised.
"""

import importlib.machinery
import os
import sys

ENGINE = "ecp.search.engine"


def shift_searches(engine, shift):
    begin = engine.Search.__init__

    def begin_elsewhere(self, domain, cast, *, seed, **options):
        guided = any(hasattr(strategy, "choose") for role in cast.values() for strategy in role)
        begin(self, domain, cast, seed=seed + guided * shift * 1_000_003, **options)

    engine.Search.__init__ = begin_elsewhere


class Finder:
    """Waits for the engine to be imported, so that other programs do not pay for it."""

    def find_spec(self, name, path, target=None):
        if name != ENGINE:
            return None
        spec = importlib.machinery.PathFinder.find_spec(name, path)
        execute = spec.loader.exec_module

        def execute_and_shift(module):
            execute(module)
            shift_searches(module, int(os.environ["ECP_TEST_SHIFT"]))

        spec.loader.exec_module = execute_and_shift
        return spec


if __name__ == "sitecustomize":
    sys.meta_path.insert(0, Finder())
