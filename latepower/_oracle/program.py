"""Ask another program questions, as one JSON object on each line of its stdin and stdout."""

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


class _ProtocolError(Exception):
    """The program did something that the protocol does not allow."""


def split_command(command: str, windows: bool) -> list[str]:
    """Split a command into words. On Windows, backslashes and apostrophes are not special."""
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
    """A program under test, run without a shell.

    It is started at the first question, and restarted after a crash.
    """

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
        except _ProtocolError as problem:
            self._stop()
            stderr = running.errors.decode(errors="replace").strip()
            tail = (
                f"; its stderr ended with {quoted(stderr[-_ERROR_TAIL:], _ERROR_TAIL)}"
                if stderr
                else ""
            )
            return Reply("crashed", detail=f"the program {problem}{tail}")

    def _stop(self) -> None:
        if self._running:
            self._running.kill()
        self._running = None


class _Running:
    """A running process. Threads do its input and output, so that every wait has a time-out."""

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
            raise _ProtocolError(
                f"gave no reply in {timeout:g} s (does it flush its output?)"
            ) from None
        if len(line) >= _LONGEST_LINE:
            raise _ProtocolError(f"flooded its output: a line exceeded {_LONGEST_LINE:,} bytes")
        if not line:
            with suppress(subprocess.TimeoutExpired):
                raise _ProtocolError(f"exited with status {self._process.wait(1)}")
            raise _ProtocolError("closed its output")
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
                # If the program has exited, still read its output, which may explain why.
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
        raise _ProtocolError(f"printed {printed}, which is not a JSON object")
    if reply.get("id") != id:
        raise _ProtocolError(f"printed {printed}, which does not have the request's id")
    kinds = {"result", "error", "skip"} & reply.keys()
    if len(kinds) != 1:
        raise _ProtocolError(
            f'printed {printed}, which must have exactly one of "result", "error" and "skip"'
        )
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
    raise _ProtocolError(f"printed {printed}, whose result is not a number")
