"""Affine maps, and the witnesses that they make."""

import operator
from typing import TYPE_CHECKING, Any, SupportsIndex

from . import _native
from ._records import Record

if TYPE_CHECKING:
    import numpy.typing


class NibbleTables(Record):
    """map(x) = low[x & 15] ^ high[x >> 4]."""

    low: list[int]
    high: list[int]


class Map(Record):
    """An affine map over GF(2), which can be called. Bit 0 is the least significant."""

    columns: list[int]
    constant: int
    matrix: list[list[int]]
    gfni: str | None
    nibble_tables: NibbleTables | None

    if TYPE_CHECKING:
        _source: tuple[tuple[int, ...], int, int]

    def _load_fields(self) -> dict[str, Any]:
        return _native.map_fields(*self._source)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> object:
            # Callers often want the matrix, which is quicker to make without the other fields.
            if name == "matrix" and "_source" in vars(self):
                columns, _, output_bits = self._source
                self.matrix = _native.map_matrix(columns, output_bits)
                return self.matrix
            return super().__getattr__(name)

    def __call__(self, x: SupportsIndex) -> int:
        bits = operator.index(x)
        if not 0 <= bits < 1 << len(self.columns):
            raise ValueError(f"{bits} is no vector of {len(self.columns)} bits")
        image = self.constant
        for j, column in enumerate(self.columns):
            if bits >> j & 1:
                image ^= column
        return image

    def to_numpy(self) -> "numpy.typing.NDArray[numpy.uint8]":
        """The linear part, which multiplies a column of bits."""
        import numpy

        return numpy.array(self.matrix, dtype=numpy.uint8)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> "numpy.typing.NDArray[Any]":
        return self.to_numpy() if dtype is None else self.to_numpy().astype(dtype)

    def to_sage(self) -> Any:
        """The linear part as a matrix over GF(2)."""
        return self._matrix_()

    def _matrix_(self, ring: Any = None) -> Any:
        """Sage's `matrix` calls this."""
        from sage.matrix.constructor import matrix
        from sage.rings.finite_rings.finite_field_constructor import GF

        return matrix(GF(2) if ring is None else ring, self.matrix)

    def __repr__(self) -> str:
        return f"Map(columns={self.columns}, constant={self.constant})"

    def __str__(self) -> str:
        """The matrix, with the constant as a last column."""
        return "\n".join(f"{' '.join(map(str, row))} | {self.constant >> i & 1}" for i, row in enumerate(self.matrix))


class Witness(Record):
    """S1(a(x)) = b(S2(x)) + c(x); or under `ccz`, `graph` takes each `x | S2(x) << n` into the graph of S1."""

    a: Map | None
    b: Map | None
    b_inverse: Map | None
    c: Map | None
    graph: Map | None

    if TYPE_CHECKING:
        _maps: dict[str, Map]

    def _load_fields(self) -> dict[str, Any]:
        return {name: each._fields for name, each in self._maps.items()}


def witness_of(maps: list[tuple[str, tuple[int, ...], int, int]]) -> Witness:
    """From `witness_maps`. Only the columns and constants are made now, since most callers read no more."""
    witness = Witness.__new__(Witness)
    witness._maps = {}
    for name, columns, constant, output_bits in maps:
        each = witness._maps[name] = Map.__new__(Map)
        each.columns, each.constant, each._source = list(columns), constant, (columns, constant, output_bits)
    vars(witness).update(witness._maps)
    return witness
