"""The finite elements are a sound check."""

import numpy as np
import pytest

from porous.finite_elements import manufactured
from porous.numerical.walls_2d import OPTIONS


@pytest.mark.parametrize("option", OPTIONS)
def test_a_manufactured_solution_converges_at_the_expected_order(option):
    coarse, fine = (manufactured.errors(option, cells) for cells in (8, 16))
    stream, fluid, solid = np.log2(coarse / fine)
    assert [stream, solid] == pytest.approx([3, 3], abs=0.1)
    # The mass flux is a derivative of ψ. The fluid inherits its second order unless conduction smooths the error.
    assert fluid > (2.9 if option[1] > 1 else 2)
    assert fine.max() < 2e-4
