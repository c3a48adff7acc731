"""From a machine and a start for each operation, as the solver or a planner gives them, to a plan."""

from collections.abc import Iterable, Mapping

from domain.model.plan import Key, Plan, last_of, needs_of, queues, runs
from domain.model.requests import Alternatives, Candidate
from domain.model.state import State


def plan_of(state: State, front: Alternatives, candidate: Candidate) -> Plan:
    """The state's plan with one of a front's candidates in it."""
    machines = map(front.machines.__getitem__, candidate.machines)
    placements = zip(front.keys, machines, candidate.starts, strict=True)
    return with_placements(state, placements, dict(candidate.changeover_starts))


def with_placements(
    state: State, placements: Iterable[tuple[Key, str, int]], changeover_starts: Mapping[Key, int]
) -> Plan:
    """Ends, shared runs and changeovers follow from the placements. Whether they are feasible is not checked here."""
    plan = dict(state.plan)
    for key, machine, start in placements:
        old = plan.get(key)
        if old is None or old.machine != machine or old.start != start:
            plan[key] = state.new_operation(key, machine, start)
    _time_shared_runs(state, plan)
    if state.shop.changeover_families:
        _note_changeovers(state, plan, changeover_starts)
    return plan


def _time_shared_runs(state: State, plan: Plan) -> None:
    sharing = state.shop.capacity
    ahead = [op for op in plan.values() if op.machine in sharing and not state.begun(op)] if sharing else []
    for run in runs(ahead, sharing):
        work = max(state.standard_work(op.key)[op.machine] for op in run)
        end = state.availability.hours(run[0].machine, needs_of(run))[1].advance(run[0].start, work)
        plan.update((op.key, op._replace(work=work, end=end)) for op in run if (op.work, op.end) != (work, end))


def _note_changeovers(state: State, plan: Plan, given: Mapping[Key, int]) -> None:
    by_machine = queues(plan.values())
    for machine, stage in state.shop.stage_of.items():
        hours, last = state.availability.hours(machine, stage.changeover_needs)[0], None
        for run in runs(by_machine[machine], state.shop.capacity) if stage.changeover else ():
            if ahead := [op for op in run if not state.begun(op)]:
                first = ahead[0]
                length = state.shop.changeover(machine, state.family_after(machine, last), first.family)
                start = hours.retreat(first.start, length)
                if length and stage.changeover_needs:
                    unchanged = first.changeover_start if first.changeover == length else start
                    start = next((given[op.key] for op in ahead if op.key in given), unchanged)
                plan.update((op.key, op.timed(op.start, op.end, length, start)) for op in ahead)
            last = last_of(last, *run)
