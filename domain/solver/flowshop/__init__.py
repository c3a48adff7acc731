"""The solver for hybrid flow shops, where every batch passes through the stages in one order."""
