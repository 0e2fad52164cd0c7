"""Fill in `{{name}}`, in arguments and in files."""

import json
import re
import stat
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

import attrs

from ecp.errors import suggest
from ecp.tables.text import encoding_of

MAX_MEGABYTES = 100
MAX_WIDTH = 1000  # of a formatted field, so that a slip in its digits does not fill the disk

PLACEHOLDER = re.compile(r"\{\{([^{}\n]+)\}\}")
LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_NUMBER_FORMAT = re.compile(r"[<>^+#-]*\d*(\.\d+)?[deEfFgGs]|[<>^]\d+")
# Without a point, 1e-05 is text to YAML 1.1, and Fortran's E20.6 reads it as 1e-11.
_BARE_MANTISSA = re.compile(r"(?<![\d.])(\d+)(?=[eE][+-])")
_IN_JSON = re.compile(rf'"(?:[^"\\]|\\.)*"|{_BARE_MANTISSA.pattern}')
_WORD = re.compile(r"\w+")
_LINE_WITH_DOUBLE_BRACE = re.compile(r"^.*(?:\{\{|\}\}).*$", re.MULTILINE)
# Not a nested list, as in {{a, b} or {{a},, and not the end of ${a}} or \frac{1}{a}}.
_HALF_CLOSED = re.compile(
    r"\{\{ *(\w+)(?::[^{}\s]*)?(?: *\}(?!\s*[,}])|\s*$|\s(?!\s*,))"
    r"|(?<![\w$}{])\{(\w+)(?::[^{}\s]*)?\}\}"
)


class Placeholder(NamedTuple):
    """The parts of `{{name:format|fallback}}`."""

    name: str
    spec: str
    fallback: str | None


def placeholders(text: str, names: Collection[str]) -> list[Placeholder]:
    """All that stands in double braces."""
    return [_split(inside, names) for inside in PLACEHOLDER.findall(text)]


def fill(text: str, values: Mapping[str, Any], absent: Collection[str] = ()) -> str:
    """Put each value in its place. Other double braces, as in `{{1, 2}}`, stay as they are."""
    names = {*values, *absent}

    def replace(match: re.Match[str]) -> str:
        name, spec, fallback = _split(match[1], names)
        if name in values:
            return _format(values[name], spec)
        return fallback if name in absent and fallback is not None else match[0]

    return PLACEHOLDER.sub(replace, text)


def check_placeholders(text: str, samples: Mapping[str, Iterable[Any]], where: str) -> None:
    """Refuse a placeholder that nothing would fill, or whose format does not suit its samples."""
    for inside in dict.fromkeys(PLACEHOLDER.findall(text)):
        name, spec, fallback = _split(inside, samples)
        problem = f"{where} has {{{{{inside.strip()}}}}}"
        if name in samples:
            for value in samples[name]:
                try:
                    _format(value, spec)
                except (TypeError, ValueError) as error:
                    raise ValueError(f"{problem}, which cannot show {value!r}: {error}.") from None
        elif fallback is not None and not suggest(name, samples).startswith("Did"):
            continue  # another language's, such as {{ title|upper }}
        elif name.isidentifier() and (not spec or _NUMBER_FORMAT.fullmatch(spec)):
            raise ValueError(f"{problem}, and there is no such parameter. {suggest(name, samples)}")
        elif (word := _WORD.match(name)) and word[0] in samples and "," not in inside:
            raise ValueError(f"{problem}. {_proper_form(word[0])}")
    for line in _LINE_WITH_DOUBLE_BRACE.findall(text):
        if line.count("{") != line.count("}"):
            for match in _HALF_CLOSED.finditer(PLACEHOLDER.sub("0", line)):
                if (name := match[1] or match[2]) in samples:
                    raise ValueError(
                        f"{where} has {match[0].strip()}, which lacks a brace. {_proper_form(name)}"
                    )


def _proper_form(name: str) -> str:
    return f"Write {{{{{name}}}}}, or with a format, such as {{{{{name}:10.4f}}}}."


def _split(inside: str, names: Collection[str]) -> Placeholder:
    """A name may itself hold a colon or a bar."""
    whole = _without_fallback(inside, names)
    if whole.name in names or "|" not in inside:
        return whole
    head, _, fallback = inside.partition("|")
    return _without_fallback(head, names)._replace(fallback=fallback.strip())


def _without_fallback(inside: str, names: Collection[str]) -> Placeholder:
    name, colon, spec = inside.rpartition(":")
    if inside.strip() in names or not colon or "|" in spec[1:]:  # a format may pad with bars
        return Placeholder(inside.strip(), "", None)
    return Placeholder(name.strip(), spec.rstrip(), None)


def _format(value: Any, spec: str) -> str:
    if not spec:
        return _spell(value)
    if any(int(digits) > MAX_WIDTH for digits in re.findall(r"\d+", spec)):
        raise ValueError(f"a width or a precision must be at most {MAX_WIDTH:,}")
    if type(value) not in (int, float):
        return format(_spell(value), spec)
    text = format(value, spec)
    if _BARE_MANTISSA.search(text) and spec[-1] not in "eExX":  # those have the digits asked for
        return _BARE_MANTISSA.sub(r"\1.0", re.sub("^ {1,2}| {1,2}$", "", text, count=1))
    return text


def _spell(value: Any) -> str:
    if isinstance(value, float):  # the shortest text that reads back as the same float
        return _BARE_MANTISSA.sub(r"\1.0", str(value))
    if isinstance(value, list | dict):
        return _IN_JSON.sub(lambda m: m[0] if m[1] is None else f"{m[1]}.0", json.dumps(value))
    return json.dumps(value) if value is None or isinstance(value, bool) else str(value)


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

    def write(self, folder: Path, text: str) -> None:
        """Write a copy that has this text."""
        path = folder / self.name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode(self.encoding, "surrogateescape"))
        path.chmod(self.mode)
