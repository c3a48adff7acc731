"""One handler for each kind of change. A handler checks it, applies it, and leaves the plan feasible."""
