"""The arrays that a kernel may take: C-contiguous, of a stated type and number of dimensions.

An array of records is declared likewise, with its dtype: `Annotated[NDArray[np.void], np.dtype([...]), 1]`.
"""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

Floats1 = Annotated[NDArray[np.float64], "float64", 1]
Floats2 = Annotated[NDArray[np.float64], "float64", 2]
Floats3 = Annotated[NDArray[np.float64], "float64", 3]
Singles1 = Annotated[NDArray[np.float32], "float32", 1]
Singles2 = Annotated[NDArray[np.float32], "float32", 2]
Ints1 = Annotated[NDArray[np.int64], "int64", 1]
Ints2 = Annotated[NDArray[np.int64], "int64", 2]
Ints3 = Annotated[NDArray[np.int64], "int64", 3]
Flags1 = Annotated[NDArray[np.bool_], "bool_", 1]
Flags2 = Annotated[NDArray[np.bool_], "bool_", 2]
Flags3 = Annotated[NDArray[np.bool_], "bool_", 3]
