"""A measure of robustness: how little machine time and slack a plan leaves for the orders that are still to come."""

from domain.solver.flowshop.context import SearchContext
from domain.solver.flowshop.instance import machines_of
from domain.solver.flowshop.queues import Queues, span
from domain.solver.jit import inlined, natural
from domain.solver.scores import MAKESPAN
from domain.time.units import HOUR

# Each is in hours of scheme deviation.
MACHINE_HOUR = 6.0  # for each hour until a machine is free for good, whether it works or idles
NARROW_HOUR = 12.0  # for each hour by which a batch ends inside the margin before its date
MARGIN = 0.3  # of the time until the date, which newer and more urgent orders are likely to take


@inlined
def robustness_cost(context: SearchContext, queues: Queues) -> float:
    """The cost in hours of scheme deviation. The queues must be timed with no idle time inserted."""
    instance, targets, solution = context.instance, context.targets, queues.solution
    now, taken, narrow = context.archive.origin[MAKESPAN] * HOUR, 0, 0.0
    for stage in range(len(solution.sequence)):
        for machine in machines_of(instance, stage):
            first, last = span(queues, stage, machine)
            if first < last:
                batch = natural(solution.sequence[stage, natural(last - 1)])
                taken += (
                    solution.start[stage, batch] + instance.duration[batch, machine] - instance.machine_ready[machine]
                )
    for batch, completion in enumerate(solution.arrival[-1]):
        due = targets.due[natural(targets.delivery[batch])]
        narrow += max(0.0, completion - due + MARGIN * max(0.0, due - now))
    return (MACHINE_HOUR * taken + NARROW_HOUR * narrow) / HOUR
