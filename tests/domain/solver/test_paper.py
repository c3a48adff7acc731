"""Each of the paper's operators, on an example that can be checked by hand."""

import numpy as np
import pytest

from domain.solver.flowshop.context import new_context
from domain.solver.flowshop.decoding import CodeScorer, FlowShopDecoder
from domain.solver.imogwo.encoding import JOBS, MACHINES
from domain.solver.imogwo.leaders import choose_leaders
from domain.solver.imogwo.mutation import mutate_jobs, mutate_machines
from domain.solver.imogwo.opposition import draw_codes
from domain.solver.imogwo.pox import pox
from domain.solver.imogwo.sorting import fittest_first
from domain.solver.imogwo.vns import Walk, fastest_machine, relieve_busiest, swap_machines
from domain.solver.problem import Search
from domain.solver.random_numbers import seeded
from tests.domain.solver.problems import hours, ints, plain

# Three batches and two stages of two machines each. The second machine of a stage is the slower one.
SHOP = plain([2, 2], [[1, 9, 5, 9], [1, 9, 3, 9], [1, 9, 1, 9]], due=[6, 10, 10])
GENES = FlowShopDecoder(new_context(SHOP, Search())).genes
IN_ORDER = [0, 0, 1, 1, 2, 2]


def code(jobs=IN_ORDER, machines=(0,) * 6):
    return ints([jobs, machines])


def changed(operator, start, times=1):
    random, results = seeded(0), [start.copy() for _ in range(times)]
    for result in results:
        operator(random, result)
    return results


def test_decoding_follows_the_code_and_then_lets_the_shortest_waiting_operation_go_first():
    context, scores = new_context(SHOP, Search()), np.empty((1, 6))
    FlowShopDecoder(context).evaluate(code()[None], scores)
    # Batch 0 is alone at the second stage at hour 1. By hour 6 both others wait, and batch 2 is the shorter.
    assert context.solution.start.tolist() == hours([[0, 1, 2], [1, 7, 6]]).tolist()
    # Completions 6, 10 and 7 against due dates 6, 10 and 10.
    assert scores[0].tolist() == pytest.approx([0, 10, (9 / 3) ** 0.5, 0, 0, 0])


def test_a_schedule_is_encoded_by_start_and_by_the_index_of_each_machine():
    decoder = FlowShopDecoder(new_context(SHOP, Search()))
    decoder.archive.machine[0], decoder.archive.start[0] = [[0, 1, 0], [2, 3, 2]], hours([[2, 0, 1], [4, 9, 3]])
    assert decoder.encode(ints([0])).tolist() == [[[1, 2, 0, 2, 0, 1], [0, 0, 1, 1, 0, 0]]]


def test_a_population_is_scored_in_one_call_and_a_malformed_code_is_refused():
    decoder = CodeScorer(SHOP)
    scores = decoder.score(ints([IN_ORDER] * 2), ints([[0] * 6, [1] * 6]))
    assert scores[:, 1].tolist() == [10, 36]
    with pytest.raises(ValueError, match="permutation"):
        decoder.score(ints([IN_ORDER]), ints([[2] * 6]))


def test_an_opposite_wolf_mirrors_both_layers():
    codes = np.empty((2, 2, 6), np.int64)
    draw_codes(GENES, seeded(3), codes, True)
    assert sorted(codes[0, JOBS]) == IN_ORDER
    assert (codes[1, JOBS] == 2 - codes[0, JOBS]).all()
    assert (codes[1, MACHINES] == 1 - codes[0, MACHINES]).all()


def test_pox_keeps_some_batches_in_place_and_takes_the_rest_in_the_other_parents_order():
    child = code()
    pox(GENES, code([0, 1, 2, 0, 1, 2]), code([2, 2, 1, 0, 1, 0], [1] * 6), ints([1, 0, 0]), child)
    assert child.tolist() == [[0, 2, 2, 0, 1, 1], [0, 0, 1, 1, 1, 1]]


def test_job_mutation_swaps_two_genes():
    results = changed(mutate_jobs, code(), 30)
    assert all(sorted(result[JOBS]) == IN_ORDER for result in results)
    assert {int((result != code()).sum()) for result in results} == {0, 2}


def test_machine_mutation_favours_the_fast_machine():
    def slow_share(start):
        results = changed(lambda random, result: mutate_machines(GENES, random, result), start, 500)
        return np.mean([result[MACHINES] for result in results])

    onto_slow, onto_fast = slow_share(code()), 1 - slow_share(code(machines=[1] * 6))
    assert onto_fast > 3 * onto_slow > 0


def test_n1_gives_one_operation_its_fastest_machine():
    [result] = changed(lambda random, c: fastest_machine(GENES, random, c), code(machines=[1] * 6))
    assert sorted(result[MACHINES]) == [0, 1, 1, 1, 1, 1]


def test_n2_moves_one_operation_off_the_busiest_machine():
    # The third machine has 9 h of work and the first 3 h.
    load = ints([0] * 4)
    results = changed(lambda random, c: relieve_busiest(GENES, random, c, load), code(), 30)
    assert {tuple(np.flatnonzero(result[MACHINES])) for result in results} == {(1,), (3,), (5,)}


def test_n3_swaps_the_machines_of_two_batches_at_one_stage():
    results = changed(lambda random, c: swap_machines(GENES, random, c), code(machines=[1, 0, 0, 0, 0, 0]), 40)
    assert {tuple(np.flatnonzero(result[MACHINES])) for result in results} == {(0,), (2,), (4,)}


def test_vns_replaces_the_leader_only_with_plans_that_dominate_it():
    context, pair, scores = new_context(SHOP, Search()), np.array([code(machines=[1] * 6)] * 2), np.empty((2, 6))
    FlowShopDecoder(context).evaluate(pair, scores)
    FlowShopDecoder(context).search_neighbourhoods(Walk(pair, scores, 300), 0, 0, 300)
    assert scores[0, 1] < 36
    assert scores[0].tolist() == CodeScorer(SHOP).score(pair[:1, JOBS], pair[:1, MACHINES])[0].tolist()


def test_wolves_are_sorted_by_front_and_then_by_crowding():
    scores = np.zeros((6, 6))
    scores[:, 1:3] = [[9, 9], [2, 7], [1, 8], [8, 1], [4, 4], [5, 5]]
    # The first front is rows 1 to 4: its two ends, then (4, 4) with gaps 6 + 6, then (2, 7) with gaps 3 + 4.
    assert fittest_first(scores, ints([0, 1, 2, 4])).tolist() == [2, 3, 4, 1, 5, 0]


def test_the_leaders_are_three_different_plans_of_the_front():
    archive, rows = new_context(SHOP, Search()).archive, ints([0, 0, 0])
    archive.size[0] = 5
    archive.scores[1:5] = [[0, makespan, 0, 9 - makespan, 0, 0] for makespan in (1, 2, 3, 8)]
    choose_leaders(archive, seeded(0), rows)
    assert len(set(rows)) == 3
    assert set(rows) <= {1, 2, 3, 4}
