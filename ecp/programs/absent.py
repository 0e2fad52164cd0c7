"""What becomes of a placeholder whose parameter is absent from the point.

With a fallback, as in `{{gamma|0}}`, that text takes its place. Without one, the setting is left
out, so that the program's own default holds: a template's line, or a command's option.
"""

from collections.abc import Collection, Mapping
from typing import Any

from ecp.programs.templates import LINE, PLACEHOLDER, fill, placeholders


def fill_lines(text: str, values: Mapping[str, Any], absent: Collection[str]) -> str:
    """A template's text, without the lines of absent parameters."""
    if absent:
        names = {*values, *absent}
        text = "".join(line for line in LINE.findall(text) if not _lacks(line, names, absent))
    return fill(text, values, absent)


def fill_words(words: list[str], values: Mapping[str, Any], absent: Collection[str]) -> list[str]:
    """A command, without `--gamma={{gamma}}` or `--gamma {{gamma}}` if gamma is absent.

    An argument that is only a placeholder, and follows no option, is empty: the rest keep their
    positions.
    """
    filled: list[str] = []
    for before, word in zip(["", *words], words, strict=False):
        if not _lacks(word, {*values, *absent}, absent):
            filled.append(fill(word, values, absent))
        elif word.startswith("-") or ("=" in word and not _is_option(before)):
            continue
        elif _is_option(before):
            filled.pop()
        else:
            filled.append("")
    return filled


def check_omissions(
    parts: list[str], conditions: Mapping[str, Any], where: str, *, words: bool
) -> None:
    """Refuse a line or an argument that cannot be left out without losing something else.

    `conditions` has the `when` of every parameter.
    """
    for position, part in enumerate(parts):
        found = [p for p in placeholders(part, conditions) if p.name in conditions]
        for name in (p.name for p in found if conditions[p.name] and p.fallback is None):
            shared = any(conditions[other.name] != conditions[name] for other in found)
            if shared or (words and (position == 0 or len(PLACEHOLDER.sub("0", part).split()) > 1)):
                raise ValueError(
                    f"{where} has {{{{{name}}}}} in {part.strip()[:80]!r}, which cannot be left "
                    f"out when {name} is absent. Give it {'an argument' if words else 'a line'} "
                    f"of its own, or say what stands in for it, as in {{{{{name}|0}}}}."
                )


def _lacks(text: str, names: Collection[str], absent: Collection[str]) -> bool:
    return any(p.name in absent and p.fallback is None for p in placeholders(text, names))


def _is_option(word: str) -> bool:
    """Whether the next argument is its value."""
    return word.startswith("-") and word.lstrip("-")[:1].isalpha() and not {"=", "{"} & set(word)
