"""The first step: the pattern of A A', as a graph on the rows of A."""

from xmpy.jit.arrays import Ints
from xmpy.jit.clock import seconds
from xmpy.jit.kernel import jit
from xmpy.jit.struct import struct
from xmpy.sparse.matrix import SparseMatrix, transpose
from xmpy.sparse.memory import ints, resized_ints


@struct
class Graph:
    """Node i's neighbours are `neighbour[start[i]:start[i + 1]]`, for the first `built` nodes."""

    size: int
    built: int
    start: Ints
    neighbour: Ints
    matrix: SparseMatrix
    by_rows: SparseMatrix
    seen: Ints


@jit
def new_graph(matrix: SparseMatrix) -> Graph:
    graph = Graph()
    graph.size, graph.matrix, graph.by_rows = matrix.rows, matrix, transpose(matrix)
    graph.start, graph.seen = ints(matrix.rows + 1), ints(matrix.rows)
    return graph


@jit
def _add_node(graph: Graph, i: int) -> None:
    matrix, by_rows, seen, neighbour = graph.matrix, graph.by_rows, graph.seen, graph.neighbour
    end = graph.start[i]
    seen[i] = i + 1
    for q in range(by_rows.start[i], by_rows.start[i + 1]):
        for p in range(matrix.start[by_rows.index[q]], matrix.start[by_rows.index[q] + 1]):
            other = neighbour[end] = matrix.index[p]
            end += seen[other] != i + 1
            seen[other] = i + 1
    graph.start[i + 1] = end


@jit
def build_graph(graph: Graph, duration: float) -> bool:
    """Work for about `duration` seconds. Returns whether the graph is whole."""
    deadline = seconds() + duration
    while graph.built < graph.size:
        needed = graph.start[graph.built] + graph.size + 1
        if needed > len(graph.neighbour):
            graph.neighbour = resized_ints(graph.neighbour, 2 * needed)
        _add_node(graph, graph.built)
        graph.built += 1
        if graph.built & 63 == 0 and seconds() > deadline:
            break
    return graph.built == graph.size
