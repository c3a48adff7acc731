"""Where each objective stands in an array of scores, which is how the kernels hold a `Scores`."""

MACHINE_CHANGE = 2.0  # in scheme deviation: one operation is removed from a machine and one is added to another

EXPEDITED, MAKESPAN, DELIVERY, TARDINESS, SCHEME, LATE_ORDERS = range(6)
OBJECTIVES = 5  # The count of late orders is reported, but never minimised.
PLACE = {"makespan": MAKESPAN, "delivery_deviation": DELIVERY, "tardiness": TARDINESS, "scheme_deviation": SCHEME}
