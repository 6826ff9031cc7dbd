"""What goes on in Python while the compiled part works: messages, progress, and signals."""
from __future__ import annotations

import atexit
import contextvars
import os
import re
import signal
import sys
import threading
from types import FrameType, TracebackType
from typing import TYPE_CHECKING, Any

from .errors import in_keywords, note

if TYPE_CHECKING:
    from .state import State

# These two go by the wording of the compiled part, which test_bridges.py holds them to.
#: Notes that warn of nothing.
_PLAIN_FACTS = ("build: made ",)
#: The user gave Atoms, and knows of no file.
_OF_ATOMS_FILE = re.compile(r".*/cetane-system-\w+/system.xyz\S* (the format has no units|type \d+ is )")

current: contextvars.ContextVar[Watch] = contextvars.ContextVar("the watch over the run that calls a function")

_at_work: set[Watch] = set()
_exiting = threading.Event()


@atexit.register
def _stop_all() -> None:
    """A daemon thread that came back from the compiled part to an interpreter that is gone would abort the process."""
    _exiting.set()
    for watch in list(_at_work):
        watch.ended.wait()


os.register_at_fork(after_in_child=_at_work.clear)


class Watch:
    """The console of one call. As a context, it puts signals and observers' exceptions off until the call has ended."""

    def __init__(self, progress: bool, state: State | None = None,
                 signals: tuple[signal.Signals, ...] = (signal.SIGINT,), *, gives_notes: bool = True) -> None:
        self.thread = threading.current_thread()
        self._gives_notes = gives_notes
        self.state = state
        self.folder = ""
        self.wants_stop = False
        self.ended = threading.Event()
        self.failure: BaseException | None = None
        self._shows_progress = progress and sys.stderr is not None
        self._signals = signals
        self._caught = 0
        self._handlers: dict[signal.Signals, Any] = {}

    def __enter__(self) -> Watch:
        self.allow_interrupt()
        _at_work.add(self)
        self._token = current.set(self)
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None,
                 traceback: TracebackType | None) -> None:
        current.reset(self._token)
        _at_work.discard(self)
        self.ended.set()
        self._restore_handlers()
        failure, self.failure, self.state = self.failure, None, None
        try:
            if failure is not None and error is None:
                raise failure
        finally:
            if self._caught:
                signal.raise_signal(self._caught)
        self.allow_interrupt()

    def say(self, kind: str, text: str) -> None:
        if kind == "note" and text.startswith(_PLAIN_FACTS):
            kind = "news"
        if kind == "note" and self._gives_notes and not _OF_ATOMS_FILE.match(text):
            note(text)
        elif kind == "address" or (kind in ("news", "result") and self._shows_progress):
            print(in_keywords(text), file=sys.stderr, flush=True)

    def write_status(self, text: str) -> None:
        if self._shows_progress:
            print(text, end="", file=sys.stderr, flush=True)

    def rewrites_lines(self) -> bool:
        return self._shows_progress and (sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel"))

    def catch_stop_signals(self) -> None:
        """Else Ctrl-C would raise in the middle of a user's function, and leave a step half done."""
        if threading.current_thread() is not threading.main_thread() or self._handlers:
            return
        for number in self._signals:
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                self._handlers[number] = signal.signal(number, self._catch)

    def stop_signal(self) -> int:
        must_stop = self.wants_stop or self.failure is not None or self._is_left_behind()
        return self._caught or (int(signal.SIGINT) if must_stop else 0)

    def allow_interrupt(self) -> None:
        """Any call into Python also lets a pending Ctrl-C raise."""
        if self._is_left_behind():
            raise SystemExit

    def _is_left_behind(self) -> bool:
        return _exiting.is_set() and self.thread.daemon

    def _catch(self, number: int, frame: FrameType | None) -> None:
        """A second signal does not wait, since a function of the user's may be stuck."""
        if not self._caught:
            self._caught = number
            return
        self._caught = 0
        self.wants_stop = True
        self._restore_handlers()
        signal.raise_signal(number)

    def _restore_handlers(self) -> None:
        while self._handlers:
            signal.signal(*self._handlers.popitem())
