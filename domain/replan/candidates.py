"""From the solver's plans to candidates, with the figures that the solver does not give."""

import numpy as np

from domain.model.objectives import Objectives, changeover_hours, first_start
from domain.model.plan import Key, last_of, queues
from domain.model.requests import Candidate
from domain.model.state import State
from domain.policy.prices import PriceList
from domain.replan.common_input import Placements, changeover_tables, ints, places_in
from domain.solver.problem import NO_DUE, NONE, Ints, Scores
from domain.time.units import HOUR


class CandidateMaker:
    """Holds the whole plan as arrays, with `keys` first, so that a plan's figures cost no pass in Python."""

    def __init__(self, state: State, keys: list[Key], prices: PriceList | None = None) -> None:
        self.state, self.size, self.prices, shop = state, len(keys), prices, state.shop
        self.place = {key: index for index, key in enumerate(dict.fromkeys([*keys, *state.plan]))}
        self.machines, self.starts = places_in(state, state.plan, list(self.place))
        self.ends = ints(op.end if (op := state.plan.get(key)) else 0 for key in self.place)
        wanted = [(name, batch) for name, order in state.orders.items() for batch in order.wanted if batch.route]
        self.first = ints(self.place[name, batch.number, batch.route[0]] for name, batch in wanted)
        self.last = ints(self.place[name, batch.number, batch.route[-1]] for name, batch in wanted)
        self.taken_up = {
            index: first_start(batch, state.plan[name, batch.number, batch.route[0]])
            for index, (name, batch) in enumerate(wanted)
            if batch.progress and batch.progress_at(batch.route[0]).segments
        }
        self.waiting = [
            (self.place[(*key, batch.route[-1])], batch.due.time)
            for key in state.waiting()
            if (batch := state.batch(key)).due and batch.route
        ]
        if shop.changeover_families:
            self._prepare_changeovers()
        if prices:
            self.published = places_in(state, state.published, list(self.place))
            self.order_ids = [name for name, _ in wanted]
            self.due = ints(
                batch.due.time if batch.due and name not in prices.late_already else NO_DUE for name, batch in wanted
            )

    def candidate(self, keys: list[Key], placed: Placements, scores: Scores, *, complete: bool) -> Candidate:
        """`placed` has a value for each of `keys`, and the rest of the plan stays."""
        machines, starts, ends = self.machines.copy(), self.starts.copy(), self.ends.copy()
        where = slice(self.size) if complete else [self.place[key] for key in keys]
        machines[where], starts[where], ends[where] = placed[:3]
        hours, end = self.state.shop.hours, int(ends.max())
        begins = starts[self.first]
        begins[list(self.taken_up)] = list(self.taken_up.values())
        flow = sum(map(hours.between, begins.tolist(), ends[self.last].tolist())) / len(begins)
        figures = Objectives(
            hours.worked(end) / HOUR,
            float(scores.delivery_deviation),
            float(scores.scheme_deviation),
            float(scores.tardiness),
            int(scores.late_orders),
            self._changeover_hours(machines, starts) if self.state.shop.changeover_families else 0.0,
            flow / HOUR,
            end,
        )
        # Being late outside the shifts counts too, if only just.
        late = (max(hours.between(due, int(ends[index])), 1) for index, due in self.waiting if ends[index] > due)
        return Candidate(
            tuple(machines[: self.size].tolist()),
            tuple(starts[: self.size].tolist()),
            figures,
            float(scores.expedited_lateness),
            max(late, default=0),
            complete,
            float(scores.breach),
            placed.changeover_starts,
            *(self._priced(self.prices, machines, starts, ends) if self.prices else (0.0, 0)),
        )

    def _priced(self, prices: PriceList, machines: Ints, starts: Ints, ends: Ints) -> tuple[float, int]:
        """The plan's cost, and its number of newly late orders."""
        keys, names = list(self.place), list(self.state.shop.stage_of)
        moved = np.flatnonzero(((machines != self.published[0]) | (starts != self.published[1])) & (machines != NONE))
        places = ((keys[index], names[machines[index]], int(starts[index])) for index in moved.tolist())
        newly_late = len({self.order_ids[index] for index in np.flatnonzero(ends[self.last] > self.due).tolist()})
        return prices.cost(places, int(ends.max()), newly_late), newly_late

    def _prepare_changeovers(self) -> None:
        state, shop = self.state, self.state.shop
        family, self.changeover = changeover_tables(shop)
        begun = {key: op for key, op in state.plan.items() if state.begun(op)}
        ahead, behind = [key for key in self.place if key not in begun], queues(begun.values())
        self.changed_over, self.ahead = changeover_hours(shop, begun.values()), ints(map(self.place.__getitem__, ahead))
        self.family = ints(family.get(shop.route(state.orders[key[0]].product)[key[2]].family, 0) for key in ahead)
        set_up = (state.family_after(machine, last_of(*behind[machine])) for machine in shop.stage_of)
        self.set_up = ints(family.get(was or "", 0) for was in set_up)
        self.stage = np.repeat(np.arange(len(shop.stages)), [len(stage.machines) for stage in shop.stages])

    def _changeover_hours(self, machines: Ints, starts: Ints) -> float:
        order = np.lexsort((starts[self.ahead], machines[self.ahead]))
        machine, start, family = machines[self.ahead][order], starts[self.ahead][order], self.family[order]
        opens_queue = np.diff(machine, prepend=NONE) != 0
        was = np.where(opens_queue, self.set_up[machine], np.roll(family, 1))
        opens_run = opens_queue | (np.diff(start, prepend=0) != 0)
        return self.changed_over + float(self.changeover[self.stage[machine], was, family][opens_run].sum()) / HOUR
