import gc

import pytest

from domain.garbage_collection import SELDOM, seldom_collecting


@pytest.fixture(autouse=True)
def thresholds_restored():
    usual = gc.get_threshold()
    yield
    gc.set_threshold(*usual)


def test_the_caller_gets_its_thresholds_back_after_nesting_and_after_an_error():
    gc.set_threshold(123, 4, 5)
    with pytest.raises(KeyError), seldom_collecting():
        with seldom_collecting():
            pass
        assert gc.get_threshold()[0] == SELDOM
        raise KeyError
    assert gc.get_threshold() == (123, 4, 5)


@pytest.mark.parametrize("threshold", [0, 2 * SELDOM])
def test_a_caller_that_collects_less_often_or_never_is_left_alone(threshold):
    gc.set_threshold(threshold)
    with seldom_collecting():
        assert gc.get_threshold()[0] == threshold
