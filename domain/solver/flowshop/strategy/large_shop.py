"""The search for the dates in a large shop's first plan.

With hundreds of batches, the prices of the Lagrangian relaxation need more rounds to settle than one short run has. So
instead of independent starts there is one series of runs, each of which goes on from the prices of the last.
"""

from collections.abc import Sequence

from domain.solver.budget import Budget
from domain.solver.flowshop.scalarisation import Scalarisation
from domain.solver.flowshop.strategy.local_search import LocalSearch
from domain.solver.flowshop.strategy.starts import DispatchStarts, LagrangianStarts
from domain.solver.problem import Ints


def meet_dates(search: LocalSearch, scalarisation: Scalarisation, orders: Sequence[Ints], budget: Budget) -> None:
    """Minimise tardiness. The search ends as soon as every date is met."""
    parameters, incumbent = search.parameters.large_shop, search.best_for(scalarisation)
    # The prices may not settle in time, so one dispatched plan competes with theirs.
    dispatched = DispatchStarts(search, scalarisation, [*orders, incumbent.order], budget)
    trial = budget.part(parameters.trial_share, at_most=parameters.run_length)
    if plan := dispatched(trial.part(parameters.dispatch_share)):
        search.refine(plan, scalarisation, search.parameters.multistart.cooling, trial)
    series = budget.part(parameters.series_share)
    count = max(1, int(series.expected / parameters.run_length))
    if not search.finished() and (
        relaxed := LagrangianStarts.create(search, scalarisation, series.expected / count, parameters.lagrangian)
    ):
        for run in series.split(count):
            if not search.finished() and (plan := relaxed(run)):
                search.refine(plan, scalarisation, relaxed.parameters.cooling, run)
    if not search.finished():
        best = search.best_for(scalarisation)
        swept = search.sweep(best, scalarisation, budget.part(parameters.final_sweep_share), parameters.final_heat)
        search.resequence(swept, scalarisation, parameters.final, budget)
