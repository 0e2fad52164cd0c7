"""A variant that equals a preset answers to the preset's name too, and shows it."""

from collections.abc import Mapping

from ecp.ablation.design import Variant
from ecp.errors import suggest
from ecp.presets import PRESETS, cast_roles


def preset_of(name: str, variants: Mapping[str, Variant]) -> str | None:
    """The preset that a variant equals, unless another algorithm here has taken that name."""
    for preset, strategies in PRESETS.items():
        if _same(variants[name], strategies) and _same(
            variants.get(preset, strategies), strategies
        ):
            return preset
    return None


def find(name: object, variants: Mapping[str, Variant]) -> str:
    """The variant that has this name, or else the first that equals the preset of this name."""
    if (name := str(name)) in variants:
        return name
    presets = {p: own for own in reversed(list(variants)) if (p := preset_of(own, variants))}
    if name in presets:
        return presets[name]
    # The nearest name to a preset's is often another algorithm's.
    hint = (
        f"None of them equals that preset. Add it, as {{**variants, {name!r}: {name!r}}} or with "
        f"--also {name}."
        if name in PRESETS
        else suggest(name, {**variants, **presets})
    )
    raise ValueError(f"There is no variant {name!r} in this ablation. {hint}")


def label(name: str, preset: str | None) -> str:
    """What tables and legends call a variant."""
    return name if preset in (None, name) else f"{preset} = {name}"


def _same(one: Variant, other: Variant) -> bool:
    """Only the order of proposers matters, so strategies are compared role by role."""
    if not (isinstance(one, tuple) and isinstance(other, tuple)):
        return False
    return cast_roles(one) == cast_roles(other)
