"""The type of the arrays that steps pass to each other."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
