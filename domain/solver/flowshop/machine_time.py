"""The machine-time penalty: how much dispatching counts the machine time that an operation uses.

The machine that would finish an operation first is often slow at it, or has to change over, and that delays all the
work behind it. The more work there is for each machine, the longer it is worth waiting for a machine that suits.
"""

import math

from domain.solver.flowshop.instance import Instance

MOST = 16


def usual_penalty(instance: Instance) -> int:
    """The penalty to begin with. It is 0 in a small shop, and where it makes no difference which machine works."""
    if instance.alike.all() and not instance.changeover.any():
        return 0
    operations_a_machine = (instance.shortest > 0).sum() / len(instance.machine_ready)
    return min(int(math.sqrt(operations_a_machine) / 3), MOST)


def penalties_around(usual: int) -> list[int]:
    """The penalties that are worth one evaluation each."""
    return list(dict.fromkeys((usual, 0, usual // 2, 2 * usual, 4 * usual)))
