"""Gives its status to an entry whose hazard log tolerates a violation.

An entry with `accepted_when` is judged twice: as it is written, and without the triggers or cycles
that the condition excuses. That second question is its *rest*, and it has to be proved.
"""

from dataclasses import replace
from typing import NamedTuple

from proofs.verdicts.results import Status, Verdict

CAN_GO = "it is proved, so the key accepted can go"
_EXCUSES_ALL = "accepted_when excuses every case here, so it narrows nothing"
_OUTSIDE = "this is a case that accepted_when does not excuse"


class Answers(NamedTuple):
    """The two things that are asked of a property."""

    witnessed: Verdict  # whether it says something
    judged: Verdict  # whether it holds


def of_accepted(plain: Verdict, whole: Answers, rest: Answers | None) -> Verdict:
    """Returns the verdict on an accepted entry, from the answers on it and on its rest.

    `plain` is the verdict that the entry would have without its acceptance.
    """
    if rest and rest.judged.status is Status.VIOLATED:
        example = rest.judged.example
        if example:
            example = replace(
                example, remark=". ".join(filter(None, (_OUTSIDE, example.remark.capitalize())))
            )
        return replace(rest.judged, example=example, remarks=plain.remarks)
    if plain.status is Status.PROVED:
        return replace(plain, remarks=(*plain.remarks, CAN_GO))
    if plain.status is not Status.VIOLATED:
        return plain
    if whole.witnessed.status is not Status.PROVED:
        return whole.witnessed
    if rest and rest.judged.status is not Status.PROVED:
        cause = f"what accepted_when does not excuse is not proved: {rest.judged.detail}"
        return replace(rest.judged, detail=cause, remarks=plain.remarks)
    is_empty = rest and rest.witnessed.status in (Status.VACUOUS, Status.NOT_APPLICABLE)
    remarks = (*plain.remarks, *[_EXCUSES_ALL] * bool(is_empty))
    certificate = rest.judged.certificate if rest else ""
    return replace(plain, status=Status.ACCEPTED, remarks=remarks, certificate=certificate)
