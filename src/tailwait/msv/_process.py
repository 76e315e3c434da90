"""What the laws and the simulators need of a `Model`, which is built on them."""

from typing import Protocol

from tailwait.msv._attributes import Attributes
from tailwait.msv._averages import Averager
from tailwait.msv._kernels import Kernel


class Process(Protocol):
    @property
    def beta(self) -> float: ...

    @property
    def delta(self) -> float: ...

    @property
    def scale(self) -> float: ...

    @property
    def dimension(self) -> int: ...

    @property
    def attributes(self) -> Attributes: ...

    @property
    def kernel(self) -> Kernel: ...

    @property
    def draws(self) -> int: ...

    @property
    def seed(self) -> int: ...

    @property
    def _averager(self) -> Averager: ...
