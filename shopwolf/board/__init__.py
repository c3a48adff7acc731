"""The planner's board, and the HTTP API behind it."""

from shopwolf.board.server import serve

__all__ = ["serve"]
