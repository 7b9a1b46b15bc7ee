"""The samples of one channel of an MDF file, as the texts of cells.

A sample is unknown if its invalidation bit is set, if it is NaN, or if the channel's table of texts
has no entry for it. This module needs numpy, which comes with asammdf.
"""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import groupby, islice
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from proofs.model.errors import BadInput
from sim.logs.reading.channels.mdf_damage import damaged
from sim.logs.reading.channels.recording import PREVIEW, Moment, Use, Values, in_seconds, number
from sim.logs.reading.crowding import FAST
from sim.logs.reading.sheet import Unknown
from sim.logs.reading.times import SECOND, seconds_in

Place = tuple[int, int]  # the numbers of a group, and of a channel in it

_TIME_SYNC = 1  # the master of a group may also be an angle, a distance or an index
_ALL_INVALID = 1  # among the flags of a channel in MDF 4
_ENCODINGS = {7: "utf-8", 8: "utf-16-le", 9: "utf-16-be"}  # by a channel's type in MDF 4
_PREVIEWED = 10_000  # samples
_LATEST = 10**12  # seconds


class Sample(NamedTuple):
    """One value. Samples sort by their times, and those of one channel keep their order."""

    time: int
    turn: int  # how many earlier samples of the channel have the same time
    channel: int
    line: int
    text: str
    lasts: bool  # it is an event that the next sample, less than a cycle later, still shows


def samples_of(mdf: Any, place: Place, n: int, is_event: bool, where: str) -> Iterator[Sample]:
    """Loads channel `n`, and refuses it at once if its samples or its times cannot be used."""
    signal = _loaded(mdf, place, None)
    declared = mdf.groups[place[0]].channel_group.cycles_nr
    if not len(signal.samples) == len(signal.timestamps) == declared:
        raise damaged(where, f"it holds {len(signal.samples)} of its {declared} samples")
    return _samples(
        n, _times(mdf, place, signal, where), _texts(mdf, place, signal, where), is_event
    )


def preview_of(mdf: Any, place: Place, n: int) -> Iterator[Sample]:
    """Gives the first changes of an ignored channel, or none if it has no plain values."""
    with suppress(BadInput):
        signal = _loaded(mdf, place, _PREVIEWED)
        samples = _samples(n, _times(mdf, place, signal, ""), _texts(mdf, place, signal, ""), False)
        changes = (next(same) for _, same in groupby(samples, attrgetter("text")))
        return iter(list(islice(changes, PREVIEW)))
    return iter(())


def merged(streams: Iterable[Iterator[Sample]], uses: Sequence[Use]) -> Iterator[Moment]:
    """Joins the channels. An event that fast samples go on showing also shows in the rows between.

    Without that, a row of another group would cut one pulse into two.
    """
    lasting: Values = {}
    for (time, _), group in groupby(heapq.merge(*streams), attrgetter("time", "turn")):
        samples = list(group)
        values = {sample.channel: (sample.line, sample.text) for sample in samples}
        yield time, lasting | values if any(uses[n].is_read for n in values) else values
        lasting = {n: value for n, value in lasting.items() if n not in values}
        lasting |= {sample.channel: values[sample.channel] for sample in samples if sample.lasts}


def _loaded(mdf: Any, place: Place, count: int | None) -> Any:
    group, index = place
    return mdf.get(
        group=group, index=index, raw=True, ignore_invalidation_bits=True, record_count=count
    )


def _samples(n: int, times: Any, texts: Iterator[str], is_event: bool) -> Iterator[Sample]:
    last = None
    for line, (time, text) in enumerate(zip(map(int, times), texts, strict=False), 1):
        if last:
            lasts = is_event and text == last.text and time - last.time <= FAST
            yield last._replace(lasts=True) if lasts else last
        last = Sample(
            time, last.turn + 1 if last and last.time == time else 0, n, line, text, False
        )
    if last:
        yield last


def _times(mdf: Any, place: Place, signal: Any, where: str) -> Any:
    """In microseconds."""
    group = getattr(mdf.groups[place[0]].channel_group, "cg_master_index", None)
    group = place[0] if group is None else group
    index = mdf.masters_db.get(group)
    master = None if index is None else mdf.groups[group].channels[index]
    if master is None or getattr(master, "sync_type", _TIME_SYNC) != _TIME_SYNC:
        raise BadInput(f"{where}: its group has no times. Record it against the time.")
    try:
        size = seconds_in(master.unit or (master.conversion.unit if master.conversion else ""))
    except BadInput as error:
        raise BadInput(f"{where}: in its times, {error}") from error
    seconds = signal.timestamps.astype(float) * size
    for at in np.flatnonzero(~(np.abs(seconds) < _LATEST))[:1]:
        raise BadInput(f"{where}: sample {at + 1} has no valid time.")
    times = np.rint(seconds * SECOND).astype(np.int64)
    for at in np.flatnonzero(np.diff(times) < 0)[:1]:
        before, after = (in_seconds(int(time)) for time in times[at : at + 2])
        raise BadInput(f"{where}: time runs backwards, from {before} s to {after} s.")
    return times


def _texts(mdf: Any, place: Place, signal: Any, where: str) -> Iterator[str]:
    """Each different raw value is converted only once."""
    channel, raw = mdf.groups[place[0]].channels[place[1]], signal.samples
    if raw.ndim != 1 or raw.dtype.kind not in "biufSU":
        raise BadInput(f"{where}: it holds arrays or records, and not single numbers or texts.")
    is_4 = mdf.version >= "4"
    encoding = _ENCODINGS.get(channel.data_type if is_4 else 0, "latin-1")
    distinct, picks = np.unique(raw.astype(int) if raw.dtype == bool else raw, return_inverse=True)
    shown = distinct
    if signal.conversion and len(distinct):
        shown, encoding = signal.conversion.convert(distinct, as_object=True), ""
    texts = [_text(value, own, encoding) for value, own in zip(shown, distinct, strict=True)]
    texts.append(Unknown("invalid"))
    if is_4 and channel.flags & _ALL_INVALID:
        picks[:] = -1
    elif signal.invalidation_bits is not None:
        picks[np.asarray(signal.invalidation_bits, dtype=bool)] = -1
    return map(texts.__getitem__, picks)


def _text(value: Any, raw: Any, encoding: str) -> str:
    """`encoding` is empty if the value comes from the channel's conversion."""
    if isinstance(value, bytes):
        padding = b"\0" * (len(value) % 2 * ("16" in encoding))  # numpy drops the last zeros
        value = (bytes(value) + padding).decode(encoding or "utf-8", "replace")
    if not isinstance(value, str):
        return number(str(value))
    text = value.partition("\0")[0].strip()
    return text if text or encoding else Unknown(str(raw).removesuffix(".0"))
