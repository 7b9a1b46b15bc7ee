"""Judges the user's properties for each vehicle, and the specification for their switches."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from proofs.files.config import Settings, all_parameters
from proofs.model import spec, values
from proofs.model.errors import BadInput, quoted, simplified
from proofs.verdicts import campaign
from proofs.verdicts.campaign import Job
from proofs.verdicts.results import Obligation, Request, Result, Status, Verdict, worst
from proofs.verdicts.selection import left_out, select
from proofs.verdicts.setting import obligations, suite_for
from proofs.verdicts.sharing import completed, on_vehicle, relevant
from proofs.workers.pool import Pool
from scmt.text import terminal
from scmt.text.verdicts import Outcome
from scmt.work.fleet import Fleet
from scmt.work.questions import Question, Questions, fixed_by_vehicle

Cell = tuple[str, str]  # a vehicle, and the name of an obligation
NOT_LISTED = Verdict(Status.NOT_APPLICABLE, "its key `only` does not list this vehicle")


def prove_fleet(
    pool: Pool,
    fleet: Fleet,
    selection: Sequence[str] = (),
    vehicles: Sequence[str] = (),
    recheck: bool = False,
) -> Outcome:
    """Proves the user's properties for each vehicle, and the specification for its switches.

    A word of `selection` that is a vehicle's name limits the run to that vehicle, as `vehicles`
    does.
    """
    words, named = _without_vehicles(selection, fleet)
    shown, request = fleet.narrowed([*vehicles, *named]), Request(properties=fleet.files)
    chosen = select(words, request, optional=fleet.listed)
    own = _own_obligations(chosen, request)
    specified = [
        o for o in chosen if o not in own and o in obligations(suite_for(o.block, Request()))
    ]
    settings = _switch_jobs(specified, shown, recheck)
    questions = Questions(fleet, recheck)
    cells = [(name, o.name) for o in own for name in shown.names]
    judged = judge(pool, questions, [cell for cell in cells if cell in questions.asked], settings)
    results = [
        Result(replace(result.obligation, switches=_in_words(job.request.config)), result.verdict)
        for job in settings
        for result in job.results()
    ]
    for obligation in own:
        for name in shown.names:
            if (name, obligation.name) in judged:
                results.append(judged[name, obligation.name])
            elif obligation.kind != "check":
                results.append(Result(replace(obligation, vehicle=name), NOT_LISTED))
    others = [name for name in fleet.names if name not in shown.names]
    unselected = [*left_out(chosen, request), *(f"the vehicle {name}" for name in others)]
    return Outcome(results, left_out=unselected, vehicles=shown.vehicles)


def _without_vehicles(selection: Sequence[str], fleet: Fleet) -> tuple[list[str], list[str]]:
    """Splits the words into those that select properties, and those that name vehicles."""
    known = {simplified(name) for name in fleet.names if name}
    named = [word for word in selection if simplified(word) in known]
    for word in named:
        try:
            select([word], Request(properties=fleet.files), optional=fleet.files)
        except BadInput:
            continue
        advice = "Give the vehicle with --vehicle, and the other by its full name or its file."
        raise BadInput(f"{quoted(word)} names a vehicle, and something else too. {advice}")
    return [word for word in selection if word not in named], named


def _own_obligations(chosen: Sequence[Obligation], request: Request) -> list[Obligation]:
    """Returns the user's properties in the order of their files, and then their assumptions."""
    order = {spec.place(str(path), 1).file: n for n, path in enumerate(request.properties)}
    names = set(left_out([], request))
    every = [
        o
        for b in dict.fromkeys(o.block for o in chosen)
        for o in obligations(suite_for(b, request))
    ]
    needed = {(o.block, o.rests_on) for o in chosen}
    lone = {(o.block, o.title) for o in chosen} - needed  # a check is judged with its entries
    found = [o for o in every if o.name in names and (o in chosen or (o.block, o.rests_on) in lone)]
    found.sort(key=lambda o: (order.get(o.place.file, len(order)), o.place.line))
    checks = {(o.block, o.rests_on) for o in found}
    return found + [o for o in every if (o.block, o.title) in checks]


def _switch_jobs(chosen: Sequence[Obligation], fleet: Fleet, recheck: bool) -> list[Job]:
    """Makes a job for each block, and for each setting of its switches that some vehicle has."""
    jobs = []
    for block in dict.fromkeys(obligation.block for obligation in chosen):
        own = [obligation for obligation in chosen if obligation.block == block]
        settings = (tuple(switches_of(each, block).items()) for each in fleet.vehicles)
        jobs += [Job(own, Request(dict(s), recheck=recheck)) for s in dict.fromkeys(settings)]
    return jobs


def switches_of(settings: Settings, block: str) -> dict[str, int]:
    """Returns the switches of a block that a vehicle sets against their default."""
    own = (p for p in spec.interface(block).parameters if p.switch and p.name in settings.values)
    return {p.name: settings.values[p.name] for p in own if settings.values[p.name] != p.default}


def _in_words(config: Mapping[str, int]) -> str:
    own = (p for p in all_parameters() if p.name in config) if config else ()
    return ", ".join(f"{p.name} = {values.show(p.domain, config[p.name])}" for p in own)


def judge(
    pool: Pool, questions: Questions, cells: Collection[Cell], beside: Sequence[Job] = ()
) -> dict[Cell, Result]:
    """Answers the questions of these cells, and the checks on their assumptions.

    The entries stand alone at first, which is quick. One that is left undecided is then tried
    with the vehicle's whole configuration, and with the specification's invariants to help it.
    """
    by_name = {settings.vehicle.name: settings for settings in questions.fleet.vehicles}
    for cell in cells:
        questions.require_fixed(by_name[cell[0]], questions.asked[cell])
    found = _answered(
        pool, questions, {c: questions.requests[questions.asked[c]] for c in cells}, beside
    )
    again, first = {}, dict[object, Request]()
    for cell in (cell for cell in cells if _may_be_helped(found[cell])):
        question, settings = questions.asked[cell], by_name[cell[0]]
        config = fixed_by_vehicle(settings, question.block)
        whole = replace(
            questions.requests[question], config=config, vehicle=settings.vehicle, alone=None
        )
        key = suite_for(question.block, whole), tuple(config.items())
        again[cell] = first.setdefault(key, whole)
    for cell, result in _answered(pool, questions, again).items():
        if found[cell].status is Status.UNDECIDED and result.status is not Status.UNDECIDED:
            found[cell] = result
    return found


def _may_be_helped(result: Result) -> bool:
    return result.status is Status.UNDECIDED and not result.verdict.detail.startswith("time:")


def _answered(
    pool: Pool, questions: Questions, requests: Mapping[Cell, Request], beside: Sequence[Job] = ()
) -> dict[Cell, Result]:
    wanted: dict[tuple[int, str], tuple[Request, set[str]]] = {}
    for cell, request in requests.items():
        question = questions.asked[cell]
        wanted.setdefault((id(request), question.block), (request, set()))[1].add(question.title)
    jobs = {key: job_for(key[1], request, titles) for key, (request, titles) in wanted.items()}
    pool.start()
    with terminal.progress("Proving") as progress:
        campaign.run(pool, [*jobs.values(), *beside], progress)
    answers = {key: {r.obligation.title: r for r in job.results()} for key, job in jobs.items()}
    by_name = {settings.vehicle.name: settings for settings in questions.fleet.vehicles}
    found: dict[Cell, Result] = {}
    for cell, request in requests.items():
        question = questions.asked[cell]
        for result in _with_its_check(answers[id(request), question.block], question.title):
            key = cell[0], result.obligation.name
            if (
                key not in found
                or worst((found[key].status, result.status)) is not found[key].status
            ):
                found[key] = _of_vehicle(result, by_name[cell[0]], question)
    return found


def job_for(block: str, request: Request, titles: Collection[str]) -> Job:
    """Makes the job for some properties, with all else that their verdicts need."""
    every = obligations(suite_for(block, request))
    checks = {o.rests_on for o in every if o.title in titles}
    return Job([o for o in every if (o.part_of or o.title) in titles or o.title in checks], request)


def _with_its_check(results: Mapping[str, Result], title: str) -> Iterator[Result]:
    yield results[title]
    if check := results[title].obligation.rests_on:
        yield results[check]


def _of_vehicle(result: Result, settings: Settings, question: Question) -> Result:
    """Gives a shared result the vehicle's name, and its run the vehicle's parameters."""
    verdict, block = result.verdict, question.block
    if verdict.example:
        fixed = fixed_by_vehicle(settings, block)
        config, kept = completed(block, fixed), relevant(block, question.reads, fixed)
        assert config is not None  # the fleet was refused otherwise
        verdict = replace(verdict, example=on_vehicle(verdict.example, config, kept))
    return Result(replace(result.obligation, vehicle=settings.vehicle.name), verdict)
