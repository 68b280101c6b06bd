"""Newton steps on functions whose constrained peaks are known."""

import numpy as np
import pytest
from scipy import optimize

from densitylab.models import newton

CURVATURE = np.array([[4.0, 1.0], [1.0, 2.0]])
# x >= 0 twice, as a bound and a joint constraint often are, then y >= 0 and x + y <= 1.
A, B = np.array([[1.0, 0], [1, 0], [0, 1], [-1, -1]]), np.array([0.0, 0, 0, -1])


def hill(*top, curvature=CURVATURE):
    return lambda p: (-(p - top) @ curvature @ (p - top) / 2, -curvature @ (p - top))


def settled(objective, *start):
    point, face = newton.find_face(objective, np.array(start), A, B)
    return newton.climb(objective, point, face, A, B), face


def test_an_interior_peak_and_its_curvature():
    top, face = settled(hill(0.3, 0.4), 0.31, 0.38)
    assert top == pytest.approx([0.3, 0.4], abs=1e-10)
    assert face.information == pytest.approx(CURVATURE) and not face.inward.size


@pytest.mark.parametrize(("peak", "start"), [((-0.2, 0.5), (5e-7, 0.3)), ((0.7, 0.8), (0.5, 0.5))])
def test_a_peak_on_a_constraint_is_scipys(peak, start):
    objective, inside = hill(*peak), optimize.LinearConstraint(A[1:], lb=B[1:])
    best = optimize.minimize(lambda p: -objective(p)[0], [0.2, 0.2], constraints=inside, tol=1e-14)
    top, face = settled(objective, *start)
    assert top == pytest.approx(best.x, abs=1e-6)
    assert np.min(A @ top - B) == pytest.approx(0, abs=1e-12) and face.directions.shape == (2, 1)


def test_an_old_curvature_still_reaches_a_moved_peak():
    top, face = settled(hill(0.3, 0.4), 0.3, 0.4)
    moved = hill(0.33, 0.38, curvature=1.1 * CURVATURE)
    assert newton.climb(moved, top, face, A, B) == pytest.approx([0.33, 0.38], abs=1e-4)


def test_a_peak_off_the_face_is_not_claimed():
    assert settled(hill(-0.2, 0.5), 0.1, 0.4)[0] is None  # The step would leave the region.
    assert settled(hill(0.3, 0.4), 0.0, 0.5)[0] is None  # The constraint no longer binds.


def test_steps_that_do_not_settle_are_not_claimed():
    top, face = settled(hill(0.3, 0.4), 0.3, 0.4)
    assert newton.climb(hill(0.31, 0.4, curvature=2 * CURVATURE), top, face, A, B) is None
    assert newton.climb(lambda p: (np.nan, np.full(2, np.nan)), top, face, A, B) is None


@pytest.mark.parametrize("curvature", [[[1, 0], [0, -1]], [[1, 0], [0, 0]], [[np.nan, 0], [0, 1]]])
def test_a_saddle_or_a_ridge_has_no_face(curvature):
    objective = hill(0.3, 0.4, curvature=np.array(curvature))
    assert newton.find_face(objective, np.array([0.3, 0.4]), A, B) is None


def test_a_corner_has_no_face():
    assert newton.find_face(hill(-1, -1), np.zeros(2), A, B) is None


def test_the_curvature_is_measured_inside_the_region():
    def fussy(point):
        assert (A @ point >= B).all()
        return hill(4e-6, 0.4)(point)

    assert settled(fussy, 4e-6, 0.4)[0] == pytest.approx([4e-6, 0.4], abs=1e-10)
