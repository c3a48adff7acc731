"""Stand-ins for `domain.offline.resume` under which solves go badly, for tests to patch in."""

from dataclasses import replace

from domain.engine import resume
from domain.model.answers import Transition
from domain.time.units import MINUTE


def solver_fails(state, outcomes, instant):
    """Every plan is a simple repair. Its alarm is taken off, since the audit allows none."""
    step = resume(state, [], instant)
    assert all(answer.alarm for answer in step.answers)
    return Transition(step.state, [replace(answer, alarm=None) for answer in step.answers])


def solver_is_slow(state, outcomes, instant):
    """On the wall clock, work begins under the old plan before the new one comes."""
    return resume(state, outcomes, instant + 40 * MINUTE)
