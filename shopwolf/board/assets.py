"""The page's own files. They are read at the start, so that no path in a request ever reaches the disk."""

from importlib.resources import files
from pathlib import PurePath

from fastapi import APIRouter, Request, Response

PAGES = {"index.html": "/", "machine.html": "/machine"}
NOTICES = b"<!-- notices.part -->"  # stands in both pages for that file
MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class Assets:
    def __init__(self) -> None:
        shared = [files("shopwolf.drawing") / "styles" / name for name in ("chart.css", "panels.css")]
        static = files("shopwolf.board") / "static"
        notices = (static / "notices.part").read_bytes()
        self._files = {
            PAGES.get(file.name, f"/static/{file.name}"): (file.read_bytes().replace(NOTICES, notices), media_type)
            for file in [*static.iterdir(), *shared]
            if (media_type := MEDIA_TYPES.get(PurePath(file.name).suffix))
        }
        self.paths = frozenset(self._files)

    def router(self) -> APIRouter:
        router = APIRouter(include_in_schema=False)
        for path in self.paths:
            router.add_api_route(path, self._file, methods=["GET", "HEAD"])
        return router

    async def _file(self, request: Request) -> Response:
        content, media_type = self._files[request.scope["path"]]
        return Response(content, media_type=media_type)
