"""A digest of an object's code and data, to tell whether saved runs are still its runs.

A name or a repr will not do: a function keeps both when its body is edited. Nor will a pickle,
which names functions, and differs from one process to the next.
"""

import contextlib
import dis
import hashlib
import inspect
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping, Set
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = (
    str(Path(__file__).parents[1] / "_")[:-1],
    sysconfig.get_path("stdlib"),
    site.getusersitepackages(),
    *site.getsitepackages(),
    "<frozen",
    "<attrs",
)
# Python and attrs keep these in a class, and they change while the class does not.
_BOOKKEEPING = {"__doc__", "__firstlineno__", "__slotnames__", "_abc_impl", "__annotations__"}


def fingerprint(thing: object) -> str:
    """Digest `thing`, and all the code and data that it refers to.

    Code in installed packages is known by its name and its package's version.
    """
    digest = hashlib.blake2b(digest_size=12)
    seen: dict[int, tuple[int, object]] = {}  # holds each object, so that its id stays its own
    stack = [thing]
    while stack:
        item = stack.pop()
        if isinstance(item, str | bytes | int | float | complex | None):
            token = item if isinstance(item, bytes) else ascii(item).encode()
        elif id(item) in seen:
            token = b"again %d" % seen[id(item)][0]
        else:
            if not isinstance(item, tuple | frozenset):  # whether these are shared is chance
                seen[id(item)] = len(seen), item
            parts = list(_parts(item))
            stack.extend(parts)
            token = f"{type(item).__name__} {len(parts)}".encode()
        digest.update(b"%d:%b" % (len(token), token))
    return digest.hexdigest()


def _parts(item: Any) -> Iterator[object]:
    """What an object is made of."""
    if type(item) in (tuple, list):
        yield from item
    elif isinstance(item, dict) or type(item).__name__ == "mappingproxy":
        yield from item.items()
    elif isinstance(item, Set):
        yield from sorted(item, key=repr)
    elif isinstance(item, np.ndarray):
        yield from (str(item.dtype), item.shape)
        yield item.tolist() if item.dtype.hasobject else item.tobytes()
    elif isinstance(item, ModuleType):
        yield _package(item.__name__)
    elif isinstance(item, CodeType):
        yield from (item.co_code, item.co_consts, item.co_names)
    elif isinstance(item, FunctionType):
        yield from _function_parts(item)
    elif isinstance(item, type):
        yield from _class_parts(item)
    elif isinstance(item, property):
        yield item.fget
    elif inspect.ismethod(item):
        yield from (item.__func__, item.__self__)
    else:
        yield from _instance_parts(item)


def _function_parts(function: FunctionType) -> Iterator[object]:
    code = function.__code__
    yield from (function.__defaults__, function.__kwdefaults__, vars(function))
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # the cell is empty
            yield cell.cell_contents
    if code.co_filename.startswith(_LIBRARIES):
        yield from (_package(function.__module__), code.co_qualname)
        return
    yield code
    instructions = list(_instructions(code))
    loaded = [i.argval for i in instructions if i.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
    mentioned = [i.argval for i in instructions if i.opname in ("LOAD_ATTR", "LOAD_METHOD")]
    found, opened = _look_up(function.__globals__, loaded), set()
    for value in found:  # the list grows, as `mine.part.helper` leads from module to module
        if isinstance(value, ModuleType) and not _installed(value) and value not in opened:
            opened.add(value)
            found += _look_up(vars(value), mentioned)
    yield from found


def _class_parts(kind: type) -> Iterator[object]:
    yield kind.__qualname__
    if _installed(sys.modules.get(kind.__module__)):
        yield _package(kind.__module__)
        return
    yield kind.__bases__
    yield from ((name, part) for name, part in vars(kind).items() if name not in _BOOKKEEPING)


def _instance_parts(item: Any) -> Iterator[object]:
    yield from (type(item), inspect.getattr_static(item, "__wrapped__", None))
    if isinstance(item, staticmethod | classmethod):
        yield item.__func__
    # The recipe by which it would be copied. A lock or an open file has none.
    with contextlib.suppress(Exception):
        recipe = item.__reduce_ex__(4)
        steps = [recipe] if isinstance(recipe, str) else recipe
        yield from (list(step) if isinstance(step, Iterator) else step for step in steps)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _look_up(namespace: Mapping[str, object], names: list[str]) -> list[object]:
    return [namespace[name] for name in dict.fromkeys(names) if name in namespace]


def _installed(module: ModuleType | None) -> bool:
    if module is None or module.__name__ == "__main__":
        return False
    built_in = module.__name__ in sys.builtin_module_names
    return built_in or str(getattr(module, "__file__", "")).startswith(_LIBRARIES)


def _package(module: str | None) -> tuple[str | None, str]:
    package = sys.modules.get(str(module).partition(".")[0])
    return module, str(getattr(package, "__dict__", {}).get("__version__"))
