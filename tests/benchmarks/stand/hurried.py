"""`rampit run` on the simulator's clock, with stopwatches: `hurried FOLDER PIPE run SITE`.

All that is replaced is the clock. It writes a line to FOLDER/stopwatches for each decision and each commit.
"""

import asyncio
import json
import sys
import time
from datetime import UTC, datetime, timedelta
from multiprocessing.connection import Connection
from pathlib import Path

import rampit_schemas.clock
from rampit.main import main
from rampit_calc.detector import Impact
from rampit_calc.evidence import Recorder
from rampit_daemon.recording.transactions import TransactionRunner
from rampit_drivers import Instruments
from rampit_drivers.lines.sensors import RawReading
from tests.benchmarks.stand.board import BRAKES, DECIDED, LEAP_S, REPLIED_S, RESTS, SEEN, TIME_S, open_board

_ROUND_S = 0.025  # of the wire's time: enough for both sensors and the lamp


class HurriedClock(rampit_schemas.clock.SystemClock):
    def __init__(self, board, pipe):
        self._board, self._pipe, self._start = board, pipe, datetime.now(UTC).astimezone()
        self._paced_s = self._leapt_s = 0.0
        self.feeds = {}

    def monotonic(self):
        return self._board[TIME_S]

    def now(self):
        return self._start + timedelta(seconds=self._board[TIME_S])

    async def pace(self, until_s):
        board = self._board
        lifelike = board[RESTS] or (board[BRAKES] and board[DECIDED] > board[SEEN])
        await asyncio.sleep(max(until_s, board[TIME_S]) - self._paced_s if lifelike else 0)
        board[TIME_S] = max(board[TIME_S], until_s)
        if board[LEAP_S] and not lifelike and board[TIME_S] > self._leapt_s + _ROUND_S:
            self._leap()
        self._paced_s = board[TIME_S]

    def _leap(self):
        self._pipe.send_bytes(b"?")
        for role, t_s, value in self._pipe.recv():
            self._board[TIME_S] = self._leapt_s = t_s
            self.feeds[role].take(RawReading(t_s, value, "kN" if role == "load" else "count"))


def time_decisions(board, note):
    feed = Recorder.feed

    def timed(recorder, sample):
        events = feed(recorder, sample)
        for event in events:
            if isinstance(event, Impact) or event.after_blow:
                # The simulated wire takes no time, so what a real one would have taken is put back.
                note("decided", board[REPLIED_S] - (board[TIME_S] - sample.t_s))
                board[DECIDED] += 1
        return events

    Recorder.feed = timed


def time_commits(note):
    do = TransactionRunner.do

    def timed(*arguments, **options):
        began_s = time.perf_counter()
        written = do(*arguments, **options)
        note("committed", time.perf_counter() - began_s, [record.body.kind for record in written.records])
        return written

    TransactionRunner.do = timed


def hand_feeds_to(clock):
    enter = Instruments.__aenter__

    def entering(instruments):
        clock.feeds = instruments._drivers
        return enter(instruments)

    Instruments.__aenter__ = entering


if __name__ == "__main__":
    folder, pipe = Path(sys.argv.pop(1)), Connection(int(sys.argv.pop(1)))
    shared = open_board(folder / "board")
    hurried = HurriedClock(shared, pipe)
    rampit_schemas.clock.SystemClock = lambda: hurried
    with (folder / "stopwatches").open("w", buffering=1) as log:
        time_decisions(shared, lambda *line: log.write(f"{json.dumps(line)}\n"))
        time_commits(lambda *line: log.write(f"{json.dumps(line)}\n"))
        hand_feeds_to(hurried)
        main()
