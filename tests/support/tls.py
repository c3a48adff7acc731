"""TLS in front of a local port, since the embedded server is built without it."""

import asyncio
import contextlib
import ssl
import threading

import trustme

from workers.ports import free_port


@contextlib.contextmanager
def tls_in_front_of(port, folder):
    """Yields the TLS port. The authority's certificate is written to ca.pem in the folder."""
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.cert_pem.write_to_path(folder / "ca.pem")
    authority.issue_cert("127.0.0.1").configure_cert(context)
    own, listening, over = free_port(), threading.Event(), threading.Event()

    async def copy(reader, writer):
        with contextlib.suppress(OSError), contextlib.closing(writer):
            while data := await reader.read(65536):
                writer.write(data)

    async def relay(reader, writer):
        with contextlib.suppress(OSError, asyncio.CancelledError), contextlib.closing(writer):
            behind = await asyncio.open_connection("127.0.0.1", port)
            await asyncio.gather(copy(reader, behind[1]), copy(behind[0], writer))

    async def serve():
        with contextlib.closing(await asyncio.start_server(relay, "127.0.0.1", own, ssl=context)):
            listening.set()
            await asyncio.to_thread(over.wait)

    thread = threading.Thread(target=asyncio.run, args=(serve(),))
    thread.start()
    listening.wait()
    try:
        yield own
    finally:
        over.set()
        thread.join()
