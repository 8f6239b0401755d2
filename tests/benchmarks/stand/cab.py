"""A client that follows the event stream as the terminal does, and answers the foreman from it."""

import asyncio
import time

from httpx_sse import aconnect_sse

from rampit_schemas.api.answers import Live, State
from rampit_services.http.client import DaemonClient


class Cab(DaemonClient):
    """`arrivals_s` has the time at which each blow and each set came."""

    def __init__(self, url, on_arrival=lambda: None):
        super().__init__(url, answer_s=120)
        self.http.base_url = f"{url}/api/v1"
        self.arrivals_s, self.blows, self.pits = [], 0, 0
        self._on_arrival, self._state, self.last_live = on_arrival, None, None
        self._news = asyncio.Condition()

    async def state(self):
        return self._state

    async def live(self):
        await self._until(lambda: self.last_live and self.last_live.seq == self._state.seq)
        return self.last_live

    async def send(self, command):
        receipt = await super().send(command)
        await self._until(lambda: all(record.seq <= self.last_live.seq for record in receipt.records))
        return receipt

    async def follow(self):
        async with aconnect_sse(self.http, "GET", "/events") as source:
            async for event in source.aiter_sse():
                self._take(event)
                async with self._news:
                    self._news.notify_all()
        raise ConnectionError("the daemon ended the stream")

    async def browse(self):
        """After each pit somebody looks at the plan and at the journal."""
        while True:
            await self._until(lambda looked_at=self.pits: self.pits > looked_at)
            for page in ("/plan", "/journal"):
                (await self.http.get(page)).raise_for_status()

    async def until_pits(self, pits):
        await self._until(lambda: self.pits >= pits)

    async def until_arrivals(self, count):
        await self._until(lambda: len(self.arrivals_s) >= count)

    async def _until(self, condition):
        async with self._news:
            await self._news.wait_for(condition)

    def _take(self, event):
        if event.event == "live":
            self.last_live = Live.model_validate_json(event.data)
        elif event.event == "state":
            self._state = State.model_validate_json(event.data)
        elif event.event == "record":
            self._count(event.json())

    def _count(self, record):
        kind = record["body"]["kind"]
        if kind in ("blow", "set_measured") and record["origin"] == "sensor":
            self.arrivals_s.append(time.monotonic())
            self._on_arrival()
        self.blows += kind == "blow"
        self.pits += kind == "pit_closed"
