"""The third step: where the factor L has its nonzeros. This is done once, for all iterations.

Neighbouring columns of L with the same pattern, or nearly, form a supernode: a dense block.
"""

from xmpy.jit.arrays import Ints, Longs
from xmpy.jit.kernel import jit
from xmpy.jit.struct import struct
from xmpy.methods.barrier.cholesky.graph import Graph
from xmpy.sparse.memory import fill_ints, ints, longs

# Wider blocks are cut, so that each is a short task and its diagonal part stays in the cache.
WIDEST = 192
# A supernode may hold this share of zeros, and the second figure besides.
ZERO_SHARE, ZERO_ALLOWANCE = 0.15, 24


@struct
class Structure:
    """Supernode k has the columns `first[k]:first[k + 1]` and the rows `rows[row_start[k]:...]`.

    Its rows rise, and begin with its own columns. Its values, by columns, start at `offset[k]`.
    """

    size: int
    order: Ints  # the row of A behind each row of L
    place: Ints  # the inverse
    count: int
    first: Ints
    owner: Ints  # the supernode of each column
    row_start: Ints
    rows: Ints
    offset: Longs
    nonzeros: int
    flops: float


@jit
def _elimination_tree(graph: Graph, order: Ints, place: Ints) -> Ints:
    """Each column's parent, or -1 (Liu, 1990). Also fills in `place`."""
    parent, root = ints(graph.size), ints(graph.size)
    for k in range(graph.size):
        place[order[k]] = k
    for k in range(graph.size):
        parent[k] = root[k] = -1
        for p in range(graph.start[order[k]], graph.start[order[k] + 1]):
            i = place[graph.neighbour[p]]
            while 0 <= i < k:
                above, root[i] = root[i], k
                if above < 0:
                    parent[i] = k
                i = above
    return parent


@jit
def _postordered(order: Ints, parent: Ints) -> Ints:
    """An order with the same fill, in which each subtree is contiguous."""
    size = len(order)
    subtree, end, result = ints(size), ints(size), ints(size)
    for k in range(size):
        subtree[k] += 1
        if parent[k] >= 0:
            subtree[parent[k]] += subtree[k]
    free = size
    for k in range(size - 1, -1, -1):
        if parent[k] < 0:
            end[k], free = free - 1, free - subtree[k]
        else:
            end[k] = end[parent[k]] - 1
            end[parent[k]] -= subtree[k]
        result[end[k]] = order[k]
    return result


@jit
def _find(leader: Ints, k: int) -> int:
    while leader[k] != k:
        leader[k] = leader[leader[k]]
        k = leader[k]
    return k


@jit
def _column_counts(graph: Graph, s: Structure, parent: Ints) -> Ints:
    """The length of each column, in time near that of reading the graph (Gilbert, Ng, Peyton).

    A row of L is a subtree. Each of its leaves adds 1 to all columns above it, and 1 is taken off
    again where two leaves' paths meet, and above the row's own column.
    """
    size = s.size
    counts, lowest, last_seen, last_leaf, leader = (
        ints(size),
        ints(size),
        ints(size),
        ints(size),
        ints(size),
    )
    for k in range(size):
        lowest[k] = leader[k] = k
        last_seen[k] = last_leaf[k] = -1
    for k in range(size):
        counts[k] += lowest[k] == k
        for p in range(graph.start[s.order[k]], graph.start[s.order[k] + 1]):
            i = s.place[graph.neighbour[p]]
            if i > k:
                if last_seen[i] < lowest[k]:
                    counts[k] += 1
                    if last_leaf[i] >= 0:
                        counts[_find(leader, last_leaf[i])] -= 1
                    last_leaf[i] = k
                last_seen[i] = k
        if parent[k] >= 0:
            counts[parent[k]] -= 1
            leader[k], lowest[parent[k]] = parent[k], min(lowest[parent[k]], lowest[k])
    for k in range(size):
        if parent[k] >= 0:
            counts[parent[k]] += counts[k]
    return counts


@jit
def _find_supernodes(s: Structure, parent: Ints, counts: Ints) -> None:
    s.first, s.owner = ints(s.size + 1), ints(s.size)
    s.row_start, s.offset = ints(s.size + 1), longs(s.size + 1)
    width = entries = 0
    for k in range(s.size):
        s.owner[k], width, entries = s.count, width + 1, entries + counts[k]
        s.nonzeros += counts[k]
        s.flops += float(counts[k]) * counts[k]
        joins = parent[k] == k + 1 and width < WIDEST
        if joins:
            zeros = width * counts[k + 1] + width * (width + 1) // 2 - entries
            joins = zeros <= ZERO_SHARE * entries + ZERO_ALLOWANCE
        if not joins:
            height, node = width - 1 + counts[k], s.count
            s.first[node + 1], s.row_start[node + 1] = k + 1, s.row_start[node] + height
            s.offset[node + 1] = s.offset[node] + width * height
            s.count, width, entries = node + 1, 0, 0


@jit
def _find_rows(graph: Graph, s: Structure, parent: Ints) -> None:
    """Row k is in each supernode on the paths from its entries in A A' up to its own."""
    s.rows = ints(s.row_start[s.count])
    filled, seen = ints(s.count), ints(s.count)
    fill_ints(seen, -1)
    for k in range(s.size):
        own = s.owner[k]
        s.rows[s.row_start[own] + filled[own]], seen[own] = k, k
        filled[own] += 1
        for p in range(graph.start[s.order[k]], graph.start[s.order[k] + 1]):
            i = min(s.place[graph.neighbour[p]], k)
            while seen[s.owner[i]] != k:
                node = s.owner[i]
                s.rows[s.row_start[node] + filled[node]], seen[node] = k, k
                filled[node] += 1
                i = parent[s.first[node + 1] - 1]


@jit
def analyse(graph: Graph, order: Ints) -> Structure:
    s = Structure()
    s.size, s.place = graph.size, ints(graph.size)
    s.order = _postordered(order, _elimination_tree(graph, order, s.place))
    parent = _elimination_tree(graph, s.order, s.place)
    _find_supernodes(s, parent, _column_counts(graph, s, parent))
    _find_rows(graph, s, parent)
    return s
