"""Whether a QP is sure to be solved quickly. PIQP cannot be stopped, so any other goes to a child process."""

import numpy as np

from lpattr.solve.core.problem import Problem

_MOST_WORK = 4e8  # multiplications of one factorisation: a full matrix of about 1000 columns and rows
_MOST_NONZEROS = 50_000


def is_quick(problem: Problem) -> bool:
    """Factorising fills nothing outside the matrix's envelope, and the solver's own order usually does far better."""
    q, size = problem.quadratic, problem.num_cols + problem.num_rows
    assert q is not None
    if size**3 / 3 <= _MOST_WORK:
        return True
    if q.nonzeros + problem.matrix.nonzeros > _MOST_NONZEROS:
        return False
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    rows, columns = problem.matrix.row + problem.num_cols, problem.matrix.col
    first, second = np.concatenate([q.row, rows, columns]), np.concatenate([q.col, columns, rows])
    graph = csr_matrix((np.ones(len(first), bool), (first, second)), shape=(size, size))
    place = np.argsort(reverse_cuthill_mckee(graph, symmetric_mode=True))
    reach = np.arange(size)  # of each row in that order: its first column
    np.minimum.at(reach, place[first], place[second])
    heights = np.cumsum(np.bincount(reach, minlength=size)) - np.arange(size)  # of each column, from the diagonal down
    return float((heights.astype(float) ** 2).sum()) / 2 <= _MOST_WORK
