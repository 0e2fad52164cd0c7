"""An executor that treats tasks as processes would, without the time that those take to start."""

import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor


def sent(thing):
    return pickle.loads(pickle.dumps(thing))


class Copies(ThreadPoolExecutor):
    """Each call gets a copy of the task, as on a process pool, or `kept` copies take turns."""

    def __init__(self, threads=1, kept=0):
        super().__init__(threads)
        self._kept, self._turns = kept, None

    def submit(self, task, *args):
        if self._kept and self._turns is None:
            self._turns = itertools.cycle([sent(task) for _ in range(self._kept)])
        copy = next(self._turns) if self._kept else sent(task)
        return super().submit(lambda: sent(copy(*args)))
