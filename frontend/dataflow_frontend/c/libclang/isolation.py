"""Running clang in a process of its own, so that a crash or a runaway macro costs one file.

One such process serves all the files that this one reads, until it fails.
"""

from __future__ import annotations

import atexit
import faulthandler
import gc
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from ctypes import CDLL
from typing import IO, NoReturn

from dataflow_frontend.c.libclang import api
from dataflow_frontend.c.libclang.compilation import answer
from dataflow_frontend.c.libclang.messages import Answer, Request

# Of the processor. Each megabyte of the file adds as much again.
MAX_SECONDS: float = 20
MAX_BYTES = 3 << 30
# clang recurses on `else if` and on chains of operators.
STACK_BYTES = 250 << 20
_SIGNAL_AT_PARENTS_DEATH = 1
_CRASHED = "clang crashed on this file; is it nested or expanded too far?"
# The signals of the timers, and the exit status of the watchdog that stands in for them on Windows.
_LATE = (1,) if sys.platform == "win32" else (-signal.SIGPROF, -signal.SIGALRM)


class Crashed(Exception):
    """The message says how."""


def forks() -> bool:
    return sys.platform == "linux"


class _Server:
    def __init__(self) -> None:
        self.requests: IO[bytes]
        self.answers: IO[bytes]
        self.wait: Callable[[], int]
        (self._fork if forks() else self._spawn)()

    def _fork(self) -> None:
        # The workers that are forked from this process then find it loaded, too.
        api.library()
        (requests, to_child), (from_child, answers) = os.pipe(), os.pipe()
        with warnings.catch_warnings():
            # About forking beside other threads, whose locks the child never takes.
            warnings.simplefilter("ignore", DeprecationWarning)
            self.pid = os.fork()
        if not self.pid:
            _serve_parent(requests, answers)
        os.close(requests)
        os.close(answers)
        self.requests, self.answers = os.fdopen(to_child, "wb"), os.fdopen(from_child, "rb")
        self.wait = lambda: os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])

    def _spawn(self) -> None:
        from subprocess import DEVNULL, PIPE, Popen

        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        command = [sys.executable, "-P", "-m", __name__]
        process = Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, env=environment)
        assert process.stdin and process.stdout
        self.pid, self.wait = process.pid, process.wait
        self.requests, self.answers = process.stdin, process.stdout

    def end(self, is_running: bool) -> int:
        """Gives its exit status."""
        if is_running:
            with suppress(OSError):
                os.kill(self.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        for pipe in (self.requests, self.answers):
            with suppress(OSError):
                pipe.close()
        with suppress(ChildProcessError):
            return self.wait()
        return 0


class _Client:
    def __init__(self) -> None:
        self.server: _Server | None = None
        self.lock = threading.Lock()

    def stop(self, is_running: bool = True) -> int:
        server, self.server = self.server, None
        return server.end(is_running) if server else 0

    def ask(self, request: Request, seconds: float) -> Answer | str:
        is_new = self.server is None
        server = self.server = self.server or _Server()
        try:
            server.requests.write(pickle.dumps((_folder(), seconds, request)))
            server.requests.flush()
            outcome: Answer | str = pickle.load(server.answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            if self.stop(is_running=False) in _LATE:
                return f"clang did not finish this file within the limit of {seconds:g} s"
            # An old one may have ended for another reason, such as with the thread that made it.
            return _CRASHED if is_new else self.ask(request, seconds)
        except BaseException:
            self.stop()
            raise
        return outcome


_client = _Client()
stop = _client.stop
atexit.register(stop)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _Client.__init__(_client))


def ask(request: Request) -> Answer:
    try:
        with _client.lock:
            outcome = _client.ask(request, MAX_SECONDS * (1 + (len(request.text) >> 20)))
    except OSError as error:
        raise Crashed(f"clang cannot be started: {error}") from None
    if isinstance(outcome, str):
        raise Crashed(outcome)
    return outcome


def _folder() -> str:
    with suppress(OSError):
        return os.getcwd()
    return os.sep


def _serve_parent(requests: int, answers: int) -> NoReturn:
    try:
        import fcntl
        import resource

        CDLL(None).prctl(_SIGNAL_AT_PARENTS_DEATH, signal.SIGKILL)
        faulthandler.disable()
        # No other pipe of the parent's may be kept open.
        requests, answers = (fcntl.fcntl(each, fcntl.F_DUPFD, 3) for each in (requests, answers))
        os.dup2(requests, 0)
        os.dup2(answers, 1)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        os.closerange(3, 1 << 16)
        with suppress(OSError, ValueError), open("/proc/self/statm") as sizes:
            most = int(sizes.read().split()[0]) * resource.getpagesize() + MAX_BYTES
            resource.setrlimit(resource.RLIMIT_AS, (most, most))
        _serve(os.fdopen(0, "rb"), os.fdopen(1, "wb"))
    finally:
        os._exit(0)


def _serve(requests: IO[bytes], answers: IO[bytes]) -> None:
    def work() -> None:
        while requests.peek(1):  # type: ignore[attr-defined]
            gc.collect()
            folder, seconds, request = pickle.load(requests)
            _limit_time(seconds)
            try:
                os.chdir(folder)
                data = pickle.dumps(answer(request), pickle.HIGHEST_PROTOCOL)
            except Exception as error:
                data = pickle.dumps(f"this file could not be read from clang: {error!r}")
            _limit_time(0)
            answers.write(data)
            answers.flush()

    gc.disable()
    gc.freeze()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for number in _LATE:
        if number < 0:
            signal.signal(-number, signal.SIG_DFL)
    # Otherwise it would parse on a thread of its own, with a small stack.
    os.environ["LIBCLANG_NOTHREADS"] = "1"
    threading.stack_size(STACK_BYTES)
    thread = threading.Thread(target=work)
    thread.start()
    thread.join()


def _limit_time(seconds: float) -> None:
    """0 lifts the limit. The one on the clock is for a header that blocks, such as a pipe."""
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_PROF, seconds)
        signal.setitimer(signal.ITIMER_REAL, max(60, 10 * seconds) if seconds else 0)
    elif seconds:
        faulthandler.dump_traceback_later(3 * seconds, exit=True)
    else:
        faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    _serve(sys.stdin.buffer, sys.stdout.buffer)
