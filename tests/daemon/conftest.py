import asyncio

import pytest

from tests.daemon.crew import crews
from tests.rigs import bare_site

__all__ = ["crews"]


@pytest.fixture
async def site(tmp_path):
    """A daemon with no instruments, in a task of its own as a fixture's two halves run in different ones."""
    started, finished = asyncio.get_running_loop().create_future(), asyncio.Event()

    async def host():
        async with bare_site(tmp_path) as running:
            running.edit(shots={"after_last_blow": False})
            started.set_result(running)
            await finished.wait()

    hosting = asyncio.create_task(host())
    await asyncio.wait([started, hosting], return_when=asyncio.FIRST_COMPLETED)
    yield hosting.result() if hosting.done() else started.result()
    finished.set()
    await hosting
