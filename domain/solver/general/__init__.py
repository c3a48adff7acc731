"""The solver for any shop: routes, calendars, shared runs, crews and waiting limits."""
