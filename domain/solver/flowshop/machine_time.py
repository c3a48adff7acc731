"""How much dispatching minds the machine time that an operation uses.

The machine that would finish an operation first is often one that is slow at it, or has to change over, and all the
work behind it pays for that. The more of it there is, the longer it is worth waiting for a machine that suits.
"""

import math

from domain.solver.flowshop.instance import Instance

MOST = 16


def usual_thrift(instance: Instance) -> int:
    """0 for a small shop, and where it makes no difference which machine works."""
    if instance.alike.all() and not instance.changeover.any():
        return 0
    operations_a_machine = (instance.shortest > 0).sum() / len(instance.machine_ready)
    return min(int(math.sqrt(operations_a_machine) / 3), MOST)


def thrifts_around(usual: int) -> list[int]:
    return list(dict.fromkeys((usual, 0, usual // 2, 2 * usual, 4 * usual)))
