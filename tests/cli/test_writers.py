"""The files that are written in pieces, against other programs' readers and writers."""

from itertools import pairwise

import meshio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import transcool
from support import table, write_cylinder
from transcool.io import fields, folder, tables
from transcool.io.vtu import Cells, Pieces, in_one_piece, write_grid


@settings(max_examples=30)
@given(st.lists(st.integers(0, 7), max_size=6), st.sampled_from([np.uint8, np.int32, np.float64]))
def test_a_grid_does_not_depend_on_how_it_is_cut(tmp_path_factory, cuts, dtype):
    path = tmp_path_factory.mktemp("grid") / "grid.vtu"
    points = np.arange(21.0).reshape(7, 3)
    values = np.arange(7, dtype=dtype)
    cells = {"hexahedron": np.array([[0, 1, 2, 2, 3, 4, 5, 5]]), "quad": np.array([[0, 1, 2, 3], [3, 4, 5, 6]])}

    def cut(array):
        return Pieces(array.shape, array.dtype, [array[start:end] for start, end in pairwise([0, *sorted(cuts), 7])])

    blocks = [Cells(name, in_one_piece(corners)) for name, corners in cells.items()]
    write_grid(path, cut(points), blocks, {"value": cut(values)}, {"number": in_one_piece(np.arange(3.0))})
    mesh = meshio.read(path)
    np.testing.assert_equal(mesh.points, points)
    np.testing.assert_equal(mesh.point_data, {"value": values})
    np.testing.assert_equal(mesh.cells_dict, cells)
    np.testing.assert_equal(mesh.cell_data, {"number": [[0], [1, 2]]})


def test_a_wall_in_many_pieces_gives_the_same_files(case, tmp_path, monkeypatch):
    write_cylinder(tmp_path / "wall.vtu", heat_flux=lambda at: 1e7 * at.sum(axis=1), pressure=lambda at: 1e6 + at[:, 0])
    result = transcool.run(case.replace({"model.lateral_conduction": False}), loads=tmp_path / "wall.vtu")
    transcool.write_results(result, tmp_path / "whole", plots=False)
    monkeypatch.setattr(fields, "_CELLS_AT_ONCE", 170)
    monkeypatch.setattr(tables, "_ROWS_AT_ONCE", 5)
    transcool.write_results(result, tmp_path / "pieces", plots=False)
    for name in "porous.vtu", "interface.csv":
        assert (tmp_path / "pieces" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


def test_every_float_reads_back_exactly(tmp_path):
    values = np.random.default_rng(0).integers(0, 2**64, 20_000, np.uint64).view(float)
    values = np.r_[values[np.isfinite(values)], 0.0, 5e-324, 1e-5, 1e16]
    tables.write_numbers(tmp_path / "floats.csv", {"forward": values, "backward": values[::-1]})
    found = table(tmp_path / "floats.csv")
    assert np.array_equal(found["forward"], values)
    assert np.array_equal(found["backward"], values[::-1])


def test_whole_numbers_stay_whole(tmp_path):
    tables.write_numbers(tmp_path / "steps.csv", {"step": np.arange(2), "time": np.array([0.0, 0.1])})
    assert (tmp_path / "steps.csv").read_text() == "step,time\n0,0.0\n1,0.1\n"


def test_a_large_file_that_changed_after_its_check_is_not_replaced(tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "_LARGE_FILE", 1)
    with folder.publishing(tmp_path) as staging:
        (staging / "large.csv").write_text("ours")
    folder.check_folder(tmp_path, ["large.csv"])
    (tmp_path / "large.csv").write_text("the user's")
    with pytest.raises(transcool.InputError, match="would replace large"), folder.publishing(tmp_path) as staging:
        (staging / "large.csv").write_text("ours again")
