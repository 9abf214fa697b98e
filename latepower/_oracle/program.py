"""Puts questions to another program, one JSON object to a line."""

import errno
import json
import math
import os
import shlex
import shutil
import signal
import subprocess
from contextlib import suppress
from io import BufferedReader
from pathlib import Path
from queue import Empty, Queue
from threading import Thread
from typing import IO, Self

from latepower._errors import InputError
from latepower._oracle.cases import Case
from latepower._oracle.grading import Reply
from latepower._text import quoted

PROTOCOL_VERSION = 1
_LONGEST_LINE = 65_536
_MOST_BLANK_LINES = 100
_ERROR_TAIL = 300


class _Broken(Exception):
    """The program did something that the protocol does not allow."""


def split_command(command: str, windows: bool) -> list[str]:
    """On Windows a backslash and an apostrophe are ordinary parts of a path."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if windows:
        lexer.escape, lexer.quotes = "", '"'
    try:
        words = list(lexer)
    except ValueError as error:
        raise InputError(f"`run` cannot be split into words: {error}") from None
    if not words:
        raise InputError("`run` needs a command")
    return words


class Program:
    """Starts the command on the first question, and again after a crash. No shell is involved."""

    def __init__(self, command: str, timeout: float) -> None:
        self._words = split_command(command, windows=os.name != "posix")
        if shutil.which(name := self._words[0]) is None:
            cause = "it is not a program" if Path(name).exists() else os.strerror(errno.ENOENT)
            raise InputError(f"cannot run {quoted(name, 200)}: {cause}")
        self._timeout = timeout
        self._running: _Running | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def ask(self, case: Case) -> Reply:
        running = self._running = self._running or _Running(self._words)
        try:
            return _reply(running.exchange(_request(case), self._timeout), case.id)
        except _Broken as problem:
            self._stop()
            said = running.errors.decode(errors="replace").strip()
            tail = f"; its stderr ended {quoted(said[-_ERROR_TAIL:], _ERROR_TAIL)}" if said else ""
            return Reply("crashed", detail=f"the program {problem}{tail}")

    def _stop(self) -> None:
        if self._running:
            self._running.kill()
        self._running = None


class _Running:
    """Threads do all the reading and writing, so that only `exchange` waits, and never for long."""

    def __init__(self, words: list[str]) -> None:
        pipe = subprocess.PIPE
        try:
            self._process = subprocess.Popen(
                words, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
            )
        except OSError as error:
            raise InputError(f"cannot run {quoted(words[0])}: {error.strerror}") from None
        self.errors = b""
        self._requests: Queue[bytes | None] = Queue()
        self._replies: Queue[bytes] = Queue()
        self._threads = [
            Thread(
                target=self._converse, args=(self._process.stdin, self._process.stdout), daemon=True
            ),
            Thread(target=self._drain, args=(self._process.stderr,), daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    def exchange(self, request: bytes, timeout: float) -> bytes:
        self._requests.put(request)
        try:
            line = self._replies.get(timeout=timeout)
        except Empty:
            raise _Broken(f"gave no reply in {timeout:g} s (does it flush its output?)") from None
        if len(line) >= _LONGEST_LINE:
            raise _Broken(f"flooded its output: a line passed {_LONGEST_LINE:,} bytes")
        if not line:
            with suppress(subprocess.TimeoutExpired):
                raise _Broken(f"exited with status {self._process.wait(1)}")
            raise _Broken("closed its output")
        return line

    def kill(self) -> None:
        """End the program and every process in its group."""
        self._requests.put(None)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(
                self._process.pid, signal.SIGKILL
            ) if os.name == "posix" else self._process.kill()
        self._process.wait()
        for thread in self._threads:
            thread.join(1)

    def _converse(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        with suppress(OSError), replies, requests:
            while (request := self._requests.get()) is not None:
                # A program that has already gone may still have left a line to report.
                with suppress(OSError):
                    requests.write(request)
                    requests.flush()
                for _ in range(_MOST_BLANK_LINES):
                    if (line := replies.readline(_LONGEST_LINE)).strip() or line[-1:] != b"\n":
                        break
                self._replies.put(line)

    def _drain(self, errors: BufferedReader) -> None:
        with errors:
            while chunk := errors.read1(_LONGEST_LINE):
                self.errors = (self.errors + chunk)[-4 * _ERROR_TAIL :]


def _request(case: Case) -> bytes:
    inputs = {name: "inf" if value == math.inf else value for name, value in case.inputs.items()}
    request = {"protocol": PROTOCOL_VERSION, "id": case.id, "solve_for": case.question, **inputs}
    return json.dumps(request).encode() + b"\n"


def _reply(line: bytes, id: str) -> Reply:
    printed = quoted(line.decode(errors="replace").strip())
    try:
        reply = json.loads(line, parse_int=float)
    except (ValueError, RecursionError):
        reply = None
    if not isinstance(reply, dict):
        raise _Broken(f"printed {printed}, which is not a JSON object")
    if reply.get("id") != id:
        raise _Broken(f"printed {printed}, which does not carry the question's id")
    kinds = {"result", "error", "skip"} & reply.keys()
    if len(kinds) != 1:
        raise _Broken(f"printed {printed}, which needs exactly one of result, error and skip")
    if "result" not in kinds:
        return (
            Reply("declined", detail=quoted(reply["error"]))
            if "error" in kinds
            else Reply("skipped")
        )
    result = reply["result"]
    if result is None:
        return Reply("answered", math.inf)
    if isinstance(result, float | str):
        with suppress(ValueError):
            return Reply("answered", float(result))
    raise _Broken(f"printed {printed}, whose result is not a number")
