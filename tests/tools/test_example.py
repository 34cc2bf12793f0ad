from pathlib import Path

from tools.example.__main__ import write_example

EXAMPLE = Path(__file__).parents[2] / "data" / "example"


def test_the_generator_makes_the_bundled_example_again(tmp_path):
    write_example(tmp_path)
    written = sorted(path.relative_to(tmp_path) for path in tmp_path.rglob("*.csv"))
    assert len(written) == 12
    for path in written:
        assert (tmp_path / path).read_text() == (EXAMPLE / path).read_text(), path
