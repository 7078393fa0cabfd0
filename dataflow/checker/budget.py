"""Budgets of work, which end an attempt at the same step however busy the machine is.

A unit of work is about a microsecond on a laptop. The clock is only the last resort, and
`core.child_process` is for work that cannot even look at that.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

# For the attempts that share it out.
WORK_PER_SECOND = 600_000
# All work together stays well below a million a second, so that it runs out before the time does.
_ALL_WORK = 4 / 3


class OutOfWork(Exception):
    pass


class OutOfTime(Exception):
    pass


class OutOfAllWork(OutOfTime):
    """It ends all attempts, as the clock would a little later."""


@dataclass
class _Limit:
    """What all the budgets of one check have in common."""

    work: float
    deadline: float


class Budget:
    def __init__(self, work: float, limit: _Limit, whole: Budget | None = None) -> None:
        self.work, self._limit, self._whole = work, limit, whole

    @staticmethod
    def of(seconds: float, elapsed: float = 0.0) -> Budget:
        """The work depends on `seconds` alone, though some of them have `elapsed`."""
        work = seconds * WORK_PER_SECOND
        return Budget(work, _Limit(work * _ALL_WORK, time.monotonic() + seconds - elapsed))

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._limit.deadline - time.monotonic())

    def share(self, fraction: float | None) -> Budget:
        """A part of the work that is left. With None, work that counts only toward the limit."""
        if fraction is None:
            return Budget(math.inf, self._limit)
        return Budget(max(self.work, 0) * fraction, self._limit, self)

    def like(self, fraction: float) -> Budget:
        """As much work as that `share`, but on top of this budget."""
        return Budget(self.work * fraction, self._limit)

    def free(self) -> Budget:
        """For work that only the clock may stop."""
        return Budget(math.inf, _Limit(math.inf, self._limit.deadline))

    def charge(self, work: float) -> None:
        """For work that is done already, and whose result is not to be lost."""
        self._limit.work -= work
        budget: Budget | None = self
        while budget is not None:
            budget.work -= work
            budget = budget._whole

    def overhead(self, work: float) -> None:
        """For work, such as preparation, that counts toward the limit but toward no share."""
        self._limit.work -= work

    def spend(self, work: float) -> None:
        self.charge(work)
        if self._limit.work < 0:
            raise OutOfAllWork
        if self.work < 0:
            raise OutOfWork
        if time.monotonic() >= self._limit.deadline:
            raise OutOfTime
