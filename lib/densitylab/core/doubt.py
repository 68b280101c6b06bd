"""A doubt about the input, as a value. A function warns of it; a report carries it."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import takewhile


class SuspectInput(UserWarning):
    """Warns of a value or a dating that is probably a slip, and could alone explain a rejection.

    Its ``doubt`` is the record behind it. If you have checked the input, silence it with
    ``warnings.filterwarnings("ignore", category=dl.SuspectInput)``.
    """


@dataclass(frozen=True)
class Doubt:
    """Something about the input that its owner should check.

    Attributes:
        code: Names the rule, such as ``"implausible-outcome"``. Unlike the text, it is stable.
        text: What was seen, and what to do about it.
        overturns: Whether a slip of this kind would overturn a verdict.
        subject: The file or the models that it is about, if that needs saying.
    """

    code: str
    text: str
    overturns: bool = True
    subject: str = ""

    def __str__(self) -> str:
        return f"{self.subject}: {self.text}" if self.subject else self.text

    @property
    def note(self) -> str:
        """As a report prints it."""
        return f"Warning: {self}{'' if self.text.endswith('?') else '.'}"


# Unlike the filters of ``warnings``, this belongs to one thread.
_QUIET = ContextVar("quiet", default=False)


def raised(*doubts: Doubt | None) -> list[Doubt]:
    """What some rules found, each doubt once. A rule that finds nothing returns None."""
    return [doubt for doubt in dict.fromkeys(doubts) if doubt]


def warn(*doubts: Doubt | None) -> None:
    """Warn of each doubt, at the user's own line. The warning keeps it as its ``doubt``."""
    for doubt in [] if _QUIET.get() else raised(*doubts):
        modules = (call.frame.f_globals.get("__name__", "") for call in inspect.stack(0))
        ours = takewhile(lambda name: name.startswith(("densitylab.", "contextlib")), modules)
        warning = (SuspectInput if doubt.overturns else UserWarning)(str(doubt))
        vars(warning).update(doubt=doubt)
        warnings.warn(warning, stacklevel=len(list(ours)) + 1)


@contextmanager
def quietly() -> Iterator[None]:
    """No warnings of doubts, for a caller that made the input or applies the rules itself."""
    before = _QUIET.set(True)
    try:
        yield
    finally:
        _QUIET.reset(before)
