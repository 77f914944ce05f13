import pytest

from transcool import InputError, load_case
from transcool.case import example_case, example_text

PLAIN = example_text(2)
SAME = {
    "no-break spaces": PLAIN.replace(" ", "\N{NO-BREAK SPACE}"),
    "zero-width spaces": PLAIN.replace("=", "=\N{ZERO WIDTH SPACE}"),
    "minus signs": PLAIN.replace("e-", "e−"),
    "English quotes": PLAIN.replace('"assembled-1d"', "“assembled-1d”"),
    "German quotes": PLAIN.replace('"assembled-1d"', "„assembled-1d“"),
    "single quotes": PLAIN.replace('"assembled-1d"', "‘assembled-1d’"),
    "a fence amid prose": f"Here’s the case:\n\n```toml\n{PLAIN}\n```\nIt should run.",
    "half a fence": f"```toml\n{PLAIN}",
}


@pytest.mark.parametrize("form", SAME)
def test_pasted_text_loads(saved, form):
    assert SAME[form] != PLAIN
    assert load_case(saved(SAME[form], "case.toml")) == example_case(2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("```\n[sample]\nthickness = 1×10⁻²\n```", r"Line 3 holds '×' \(multiplication sign\)"),
        (2 * f"```toml\n{PLAIN}\n```\n", "second Markdown fence"),
        (f"```toml\n{PLAIN}\n```\nmax_iterations = 3", "outside its Markdown fence"),
    ],
)
def test_the_cause_is_named(saved, text, message):
    with pytest.raises(InputError, match=rf"case\.toml: .*{message}"):
        load_case(saved(text, "case.toml"))
