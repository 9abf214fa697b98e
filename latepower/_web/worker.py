"""Answers queries in a second process, so that one which takes too long can be stopped."""

import multiprocessing
import signal
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from threading import Lock

from latepower._web.calculator import Refusal, as_json, respond

MOST_SECONDS = 10.0


class Worker:
    """Answers one query at a time. A stopped process is replaced when it is next needed."""

    def __init__(self, answer: Callable[[str], str] = respond, seconds: float = MOST_SECONDS):
        self._answer, self._seconds = answer, seconds
        self._lock = Lock()
        self._start()

    def ask(self, query: str) -> str:
        with self._lock:
            if not self._process.is_alive():
                self._start()
            try:
                self._connection.send(query)
                if self._connection.poll(self._seconds):
                    return str(self._connection.recv())
                cause = f"took more than {self._seconds:g} seconds, and was stopped"
            except (EOFError, OSError):
                cause = "failed. The terminal that runs latepower serve has the details"
            self.stop()
            return as_json(Refusal(f"The calculation for this design {cause}."))

    def stop(self) -> None:
        self._process.kill()
        self._process.join()

    def _start(self) -> None:
        # Forking is unsafe in a server with threads.
        context = multiprocessing.get_context("spawn")
        self._connection, other_end = context.Pipe()
        self._process = context.Process(target=_work, args=(self._answer, other_end), daemon=True)
        self._process.start()
        other_end.close()
        # The time limit is for the work, so the start is waited for here.
        self._connection.recv()


def _work(answer: Callable[[str], str], connection: Connection) -> None:
    # Ctrl+C reaches both processes, and it is the server that acts on it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    connection.send("ready")
    with suppress(EOFError, BrokenPipeError):
        while True:
            connection.send(answer(connection.recv()))
