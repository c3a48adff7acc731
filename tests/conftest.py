import pytest

pytest.register_assert_rewrite("tests.support")

from domain.garbage_collection import seldom_collecting  # noqa: E402
from domain.replan.kernels import FAMILIES, warm_up  # noqa: E402
from domain.solver.cache import FLOW_SHOP, is_compiled  # noqa: E402
from tests.support.cluster import Cluster  # noqa: E402

MANY_TESTS = 100  # A shorter run compiles only the kernels that its tests turn out to need.


def pytest_collection_finish(session):
    """Compile once, before the first test's timeout starts and before workers race to do it."""
    if session.items and not session.config.option.collectonly:
        warm_up(FLOW_SHOP)
        for family in FAMILIES if len(session.items) > MANY_TESTS else ():
            if not is_compiled(family):
                warm_up(family)


@pytest.fixture(scope="session", autouse=True)
def collecting_as_the_commands_do():
    with seldom_collecting():
        yield


@pytest.fixture(scope="session")
def live(tmp_path_factory):
    """A server with a policy worker and a solver worker, shared by tests that each use shops of their own."""
    with Cluster(tmp_path_factory.mktemp("live")) as cluster:
        cluster.start_policy()
        cluster.start_solver("--solvers", "2")
        cluster.wait_for_workers(2)
        yield cluster


@pytest.fixture
def cluster(tmp_path):
    """A server alone."""
    with Cluster(tmp_path) as cluster:
        yield cluster
