import pytest

from hotgas.validation import COMPARISONS


@pytest.mark.parametrize("comparison", COMPARISONS)
def test_agrees_with_reference(comparison):
    figures = list(comparison())
    assert figures
    assert [figure for figure in figures if not abs(figure.deviation) < figure.tolerance] == []
