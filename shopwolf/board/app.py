"""The routes, put together."""

from functools import cache, partial

from fastapi import FastAPI
from starlette.types import ASGIApp

from shopwolf.board import api, page, schemas, transfers
from shopwolf.board.access import Tokens
from shopwolf.board.assets import Assets
from shopwolf.board.backend import Backend
from shopwolf.board.errors import handle_errors
from shopwolf.board.guards import Guard


def create_app(backend: Backend, tokens: Tokens) -> ASGIApp:
    app = FastAPI(
        title="Shopwolf",
        version="1",
        description="Times are working hours. In a shop with a start, each has an `_at` twin in ISO 8601.",
        openapi_url=f"{api.router.prefix}/openapi.json",
        docs_url=None,  # both viewers come from a CDN
        redoc_url=None,
        redirect_slashes=False,
    )
    app.state.backend = backend
    app.openapi = cache(partial(schemas.openapi, app))  # type: ignore[method-assign]
    assets = Assets()
    for router in (api.router, transfers.router, page.router, assets.router()):
        app.include_router(router)
    handle_errors(app)
    return Guard(app, tokens, assets.paths)
