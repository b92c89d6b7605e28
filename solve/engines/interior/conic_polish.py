"""From near an optimum to the optimum itself: Newton's method, with what is tight there held as equations.

A cone is slack, at its tip (all its entries are 0), or on its surface, where |others|^2 - head^2 = 0. With J the signs
of that sum and s the entries, its multipliers are then -weight J s.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from lpattr.model.numbers import Array
from lpattr.model.tolerances import Steering
from lpattr.solve.engines.interior.conic import StandardForm

_STEPS = 6
_DAMPING: Steering[float] = 1e-10  # makes the equations regular, and vanishes with the step
_SETTLED: Steering[float] = 1e-15


def polished(form: StandardForm, x: Array, z: Array) -> tuple[Array, Array] | None:
    """The point and its multipliers. Nothing here checks that the right things were held."""
    cones, sides = form.cones, form.sides
    assert cones
    s, n = form.b - form.a @ x, len(x)
    (s_head, s_norm), (z_head, z_norm) = (cones.heads_and_norms(each[sides:]) for each in (s, z))
    at_tip = s_head + s_norm < z_head - z_norm
    on_surface = ~at_tip & (s_head - s_norm < z_head + z_norm) & (s_head > 0)
    is_held = np.append((np.arange(sides) < form.equations) | (z[:sides] > s[:sides]), at_tip[cones.owner])
    held, sides_held, multipliers = form.a[is_held], form.b[is_held], z[is_held]
    signs, weights = np.where(cones.is_head, -1.0, 1.0), np.zeros(len(s_head))
    weights[on_surface] = z_head[on_surface] / s_head[on_surface]
    for _ in range(_STEPS):
        entries = cones.at(x)
        normals = cones.summed(signs * entries)[0][on_surface]
        bends = cones.matrix.T @ sparse.diags(signs * weights[cones.owner]) @ cones.matrix
        equations = sparse.vstack([held, normals], format="csr")
        slopes = form.q @ x + form.problem.cost + equations.T @ np.append(multipliers, weights[on_surface])
        misses = np.append(held @ x - sides_held, np.bincount(cones.owner, signs * entries**2)[on_surface] / 2)
        if np.abs(residual := np.append(slopes, misses)).max() < _SETTLED:
            break
        system = sparse.bmat([[form.q + bends, equations.T], [equations, None]]) if len(misses) else form.q + bends
        damping = sparse.diags(np.repeat([_DAMPING, -_DAMPING], [n, len(misses)]))
        try:
            step = splu(sparse.csc_matrix(system + damping)).solve(-residual)
        except RuntimeError:
            return None
        x, multipliers = x + step[:n], multipliers + step[n : n + len(multipliers)]
        weights[on_surface] += step[n + len(multipliers) :]
    z = np.append(np.zeros(sides), -signs * weights[cones.owner] * cones.at(x))
    z[is_held] = multipliers
    return (x, z) if np.isfinite(x).all() and np.isfinite(z).all() else None
