"""The state of the search: what each operation costs where it is, and which operations wait to be put back."""

from domain.solver import prices
from domain.solver.general.editing import put, take_out
from domain.solver.general.jit import Column, FloatColumn, Struct, inlined, routine
from domain.solver.general.layout import LATE, LATE_EXPEDITED, LATE_REAL, MISSED, Layout, working
from domain.solver.problem import NONE
from domain.solver.random_numbers import Random
from domain.time.units import FOREVER, HOUR

# Beside an hour of tardiness: an hour on an expedited date, past a waiting limit, and late outside the shifts.
EXPEDITED_WEIGHT, BREACH_WEIGHT, REAL_WEIGHT = 1e3, 1e6, 1e-3

move_size = inlined(prices.move_size)


class Chain(Struct):
    """An ejection chain: each operation that is put back may eject others, which are then put back in their turn.

    All costs are in moves (see `prices`), and all lengths of time are the shop's working time.
    """

    random: Random
    home_mode: Column  # [operations]; in the published plan, or NONE
    home_time: Column  # [operations]; the published start, in working time
    nearness: FloatColumn  # [operations]; 0 for new ones
    tail: Column  # [operations]; the least time from its end to its batch's
    late_rate: FloatColumn  # [deliveries]; for each millisecond of lateness
    late_fee: FloatColumn  # [deliveries]; for being late at all
    moves_an_hour: float  # of tardiness
    published_end: int  # the plan's

    moves: float  # what the operations that are placed cost
    number: int  # of the try
    placed_in: Column  # [operations]; the try that last gave it a new place. That try cannot eject it again
    hurried_in: Column  # [batches]; the try that last set out to finish it sooner
    heap: Column  # [operations]; those that are not placed, as a binary heap by `turn`
    turn: Column  # [operations]
    waiting: int  # how many those are

    # How this try guesses at the cost of what it leaves to do. Each try draws its own.
    urgency: float  # for using up all of a hurried batch's slack
    route_guess: float  # for each later step of a batch that is delayed, besides its own move
    queue_guess: float  # for a push that the machine's next gaps do not absorb
    eject_guess: float  # for each step of a batch that has to find a place elsewhere
    leeway: float  # as `urgency`, for a batch that is not hurried
    changeover_guess: float  # for each hour of changeovers that a place adds, which some other work will lack
    trust: float  # how far `trouble` is believed
    noise: float  # the most by which a place's cost is raised at random, as a share
    trouble: FloatColumn  # [operations]; a running mean of what it has cost to put each back after it lost its place
    reach: float  # A try that adds moves is given up when the plan has more than so many.

    kept: Column  # the layout's state before the try
    kept_moves: float
    cost: float  # of that state
    best: Column  # the cheapest state so far
    best_moves: float
    best_cost: float
    best_number: int  # the try that found it, or that the search last went on from
    moved: Column  # [moved_count]; the operations of `kept` that are new or off their published place
    moved_count: int
    late: Column  # [late_count]; its batches that are late, and could end sooner
    late_count: int
    soonest_end: Column  # [batches]; a lower bound


@inlined
def cost_at(chain: Chain, operation: int, mode: int, time: int) -> float:
    """Of the operation's own move, if it started at this working time."""
    shift = abs(time - chain.home_time[operation])
    return chain.nearness[operation] * move_size(shift, mode != chain.home_mode[operation])


@routine
def cost_of(layout: Layout, chain: Chain, operation: int) -> float:
    """Of a placed operation's own move. One from night to night takes no working time, but is still a move."""
    start = layout.start[operation]
    time = working(layout, start)
    if time == chain.home_time[operation] and start != layout.problem.previous_start[operation]:
        time += 1
    return cost_at(chain, operation, layout.mode[operation], time)


@inlined
def cost_so_far(layout: Layout, chain: Chain) -> float:
    """Placing the operations that wait can only add to it."""
    late = layout.lateness
    weighted = late[LATE] + EXPEDITED_WEIGHT * late[LATE_EXPEDITED] + REAL_WEIGHT * late[LATE_REAL]
    return chain.moves + chain.moves_an_hour * (weighted + BREACH_WEIGHT * layout.totals[MISSED]) / HOUR


@inlined
def insert(layout: Layout, chain: Chain, operation: int, mode: int, start: int) -> None:
    put(layout, operation, mode, start)
    cost = cost_of(layout, chain, operation)
    chain.moves += cost
    if cost or chain.home_mode[operation] == NONE:
        chain.placed_in[operation] = chain.number


@routine
def eject(layout: Layout, chain: Chain, operation: int) -> None:
    """Take an operation out, unless it is fixed or out already. Hurried ones get their turn first, the rest by time."""
    if layout.mode[operation] == NONE or layout.problem.fixed[operation]:
        return
    turn = layout.start[operation]
    if chain.home_mode[operation] != NONE:
        turn = min(turn, layout.problem.previous_start[operation])
    if chain.hurried_in[layout.batch[operation]] == chain.number:
        turn -= FOREVER
    chain.moves -= cost_of(layout, chain, operation)
    take_out(layout, operation)
    chain.turn[operation], place = turn, chain.waiting
    chain.waiting += 1
    while place and chain.turn[chain.heap[(place - 1) >> 1]] > turn:
        chain.heap[place] = chain.heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    chain.heap[place] = operation


@routine
def next_waiting(chain: Chain) -> int:
    """Remove the operation whose turn it is from the heap."""
    heap, turn, first, place = chain.heap, chain.turn, chain.heap[0], 0
    chain.waiting -= 1
    last = heap[chain.waiting]
    while 2 * place + 1 < chain.waiting:
        child = 2 * place + 1
        if child + 1 < chain.waiting and turn[heap[child + 1]] < turn[heap[child]]:
            child += 1
        if turn[heap[child]] >= turn[last]:
            break
        heap[place], place = heap[child], child
    heap[place] = last
    return first
