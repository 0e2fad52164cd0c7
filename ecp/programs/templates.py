"""Fill in `{{name}}`, in arguments and in files."""

import json
import re
import stat
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, Self

import attrs

from ecp.errors import suggest
from ecp.programs.text import encoding_of

MAX_MEGABYTES = 100

_PLACEHOLDER = re.compile(r"\{\{([^{}\n]+)\}\}")


def fill(text: str, values: Mapping[str, Any]) -> str:
    """Put each value in its place. Other double braces, as in `{{1, 2}}`, stay as they are."""

    def replace(match: re.Match[str]) -> str:
        name = match[1].strip()
        return _spell(values[name]) if name in values else match[0]

    return _PLACEHOLDER.sub(replace, text)


def check_names(text: str, names: Collection[str], where: str) -> None:
    """Refuse a placeholder that nothing would fill."""
    for name in map(str.strip, _PLACEHOLDER.findall(text)):
        if name.isidentifier() and name not in names:
            raise ValueError(
                f"{where} has {{{{{name}}}}}, and there is no such parameter. "
                f"{suggest(name, names)}"
            )


def _spell(value: Any) -> str:
    if value is None or isinstance(value, bool | list | dict):
        return json.dumps(value)
    return str(value)  # for a float, the shortest text that reads back as the same float


@attrs.frozen
class Template:
    """A file that each trial gets a filled copy of. All its other bytes stay as they were."""

    name: Path
    text: str = attrs.field(repr=False)
    encoding: str
    mode: int

    @classmethod
    def read(cls, path: Path, base: Path) -> Self:
        """Read a template, which keeps its place below `base` if it has one."""
        if not path.is_file():
            raise FileNotFoundError(f"There is no template file {path}. Check its name.")
        status = path.stat()
        if status.st_size > MAX_MEGABYTES * 10**6:
            raise ValueError(
                f"The template {path} is over the limit of {MAX_MEGABYTES} MB. If it has no "
                f"placeholders, leave it where it is and refer to it as {{{{here}}}}/{path.name}."
            )
        name = path.relative_to(base) if path.is_relative_to(base) else Path(path.name)
        data, mode = path.read_bytes(), stat.S_IMODE(status.st_mode) | stat.S_IWUSR
        try:
            return cls(name, data.decode(encoding := encoding_of(data)), encoding, mode)
        except UnicodeDecodeError:
            return cls(name, data.decode("utf-8", "surrogateescape"), "utf-8", mode)

    def write(self, folder: Path, values: Mapping[str, Any]) -> None:
        path = folder / self.name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(fill(self.text, values).encode(self.encoding, "surrogateescape"))
        path.chmod(self.mode)
