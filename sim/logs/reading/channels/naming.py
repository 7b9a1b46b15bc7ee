"""Gives each channel a heading of its own, and decides whether its values are read.

A channel goes by its bare name. Its scope is put in front if the mapping file names it so, or if
another channel has the same name. We never choose between two channels that may be one signal.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from proofs.model import spec
from proofs.model.errors import BadInput, quoted, simplified
from sim.logs.reading.channels.recording import Channel, Use
from sim.logs.reading.mapping import NameMap, to_paste
from sim.logs.reading.names import TIME, of_any_block, spellings
from sim.logs.reading.units import same_unit, split_unit

MOST_PREVIEWED = 500  # ignored channels; any others are only named


class Naming:
    """`outside` holds the simplified names of the variables of the environment."""

    def __init__(self, mapping: NameMap, outside: Collection[str], origin: str) -> None:
        self._mapping, self._outside, self._origin = mapping, outside, origin

    def uses(self, channels: Sequence[Channel]) -> list[Use]:
        """Gives the use of each channel, in their order."""
        uses = list(map(self._use, channels, self._names(channels)))
        for n in [n for n, use in enumerate(uses) if not use.is_read][:MOST_PREVIEWED]:
            uses[n] = replace(uses[n], is_previewed=True)
        return uses

    def _names(self, channels: Sequence[Channel]) -> list[str]:
        names = _full_names(channels)
        namesakes = defaultdict(list)
        for n, channel in enumerate(channels):
            namesakes[simplified(split_unit(channel.name)[0])].append(n)
        for key, group in namesakes.items():
            free = [n for n in group if not self._is_named(names[n])]
            is_chosen = any(self._is_wanted(names[n]) for n in group)
            if not free or is_chosen or key == TIME:
                continue
            if len(free) == 1:
                names[free[0]] = channels[free[0]].name
            elif self._is_wanted(channels[free[0]].name):
                raise self._ambiguous(channels[free[1]], [names[n] for n in free])
        return names

    def _is_named(self, name: str) -> bool:
        return self._mapping.ignores(name) or self._is_wanted(name)

    def _is_wanted(self, name: str) -> bool:
        keys = {simplified(name), simplified(split_unit(name)[0])}
        return not self._mapping.ignores(name) and any(
            key in self._mapping.columns or key in self._outside or of_any_block(key)
            for key in keys
        )

    def _use(self, channel: Channel, name: str) -> Use:
        heading = self._heading(channel, name)
        if not self._is_wanted(heading):
            return Use(heading, is_read=False)
        try:
            key = simplified(self._mapping.translated(heading)[0])
        except BadInput as error:
            raise self._refusal(channel, error) from error
        if key == TIME:
            raise self._refusal(channel, "it cannot be t, because each channel has its own times.")
        for block in spec.BLOCKS:
            for signal in spellings(block).get(key, ()):
                return Use(heading, True, False, signal, self._mapping.values_of(signal, block))
        return Use(heading, is_read=True)

    def _heading(self, channel: Channel, name: str) -> str:
        unit = "".join(c for c in channel.unit if c not in "[]()").strip(" -")
        stated = split_unit(name)[1]
        if stated and unit and not same_unit(stated, unit) and self._is_wanted(name):
            cause = f"its name says {quoted(stated)}, but its unit is {quoted(unit)}."
            raise self._refusal(channel, cause)
        return f"{name} [{unit}]" if unit and not stated else name

    def _ambiguous(self, channel: Channel, names: Sequence[str]) -> BadInput:
        ours = self._mapping.translated(channel.name)[0]
        return self._refusal(
            channel,
            f"several channels have this name: {', '.join(map(quoted, names[:10]))}."
            f" Choose one in a mapping file (--map), as in:{to_paste({names[0]: ours})}",
        )

    def _refusal(self, channel: Channel, cause: object) -> BadInput:
        return BadInput(f"{self._origin}:{channel.line}: channel {quoted(channel.name)}: {cause}")


def _full_names(channels: Sequence[Channel]) -> list[str]:
    """Each name behind its scope. A second channel of one name in one scope gets a number."""
    seen: Counter[str] = Counter()
    names = []
    for channel in channels:
        scope = channel.scope or "top"
        seen[key := simplified(f"{scope}.{channel.name}")] += 1
        names.append(f"{scope}{f'.{seen[key]}' * (seen[key] > 1)}.{channel.name}")
    return names
