"""A small viscous duct in each of SU2's element types, with a porous stretch in its floor."""

import json
from itertools import permutations, product

import numpy as np

X = np.array([0, 1.5, 2.5, 3.2, 3.7, 4, 4.2, 4.5, 5, 5.3, 5.8, 6.5, 7.5, 9, 10.5, 12, 13.5, 15, 16.5, 18])
Y = np.array([0, 0.08, 0.2, 0.4, 0.7, 1])
Z = np.array([0, 0.3, 0.55, 1])
SAMPLE = (4, 5)
SOLID = (3.2, 5.8)
SPECIFIC_HEAT = 300 * 1.3 / 0.3

CONFIGURATION = """\
SOLVER= NAVIER_STOKES
FLUID_MODEL= IDEAL_GAS
GAMMA_VALUE= 1.3
GAS_CONSTANT= 300
VISCOSITY_MODEL= CONSTANT_VISCOSITY
MU_CONSTANT= 5
INIT_OPTION= TD_CONDITIONS
MACH_NUMBER= 0.1
FREESTREAM_TEMPERATURE= 600
FREESTREAM_PRESSURE= 1e5
REYNOLDS_NUMBER= 10
MESH_FILENAME= duct.su2
INLET_TYPE= MASS_FLOW
MARKER_INLET= ( inlet, 0.555, 50, 1, 0, 0 )
MARKER_OUTLET= ( outlet, 1e5 )
MARKER_EULER= ( slip )
MARKER_HEATFLUX= ( solid, 0 )
MARKER_ISOTHERMAL= ( sample, 300 )
MARKER_PYTHON_CUSTOM= ( sample )
PYTHON_CUSTOM_SOURCE= YES
CONV_RESIDUAL_MINVAL= -8
CONV_NUM_METHOD_FLOW= ROE
MUSCL_FLOW= NO
CFL_NUMBER= 100
LINEAR_SOLVER_ERROR= 0.01
MARKER_PLOTTING= ( sample )
MARKER_ANALYZE= ( inlet, outlet )
HISTORY_OUTPUT= ( ITER, RMS_RES, FLOW_COEFF_SURF )
OUTPUT_FILES= ( SURFACE_CSV, PARAVIEW )
WRT_RESTART_COMPACT= NO
"""

_CUBE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
_CUBE_SIDES = [(0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0)]
_PATHS = [np.cumsum([(0, 0, 0), *np.eye(3, dtype=int)[list(axes)]], axis=0) for axes in permutations(range(3))]
# VTK's type, and how a box is cut, in the numbers of its corners; 8 is its middle.
ELEMENTS = {
    "quadrilaterals": (9, [(0, 1, 2, 3)]),
    "triangles": (5, [(0, 1, 2), (0, 2, 3)]),
    "hexahedra": (12, [tuple(range(8))]),
    "prisms": (13, [(0, 1, 5, 3, 2, 6), (0, 5, 4, 3, 6, 7)]),
    "tetrahedra": (10, [tuple(_CUBE.index(tuple(corner)) for corner in path) for path in _PATHS]),
    "pyramids": (14, [(*side, 8) for side in _CUBE_SIDES]),
}


def dimensions_of(kind):
    return 2 if ELEMENTS[kind][0] in (5, 9) else 3


def mesh_of(kind):
    """Points and elements. The inner nodes are shaken, so that no dual cell is a plain fraction of its elements."""
    axes = (X, Y, Z)[: dimensions_of(kind)]
    shape = [len(axis) for axis in axes]
    points = np.array(list(product(*axes)))
    inner = np.all((points > 0) & (points < points.max(axis=0)), axis=1)
    points[inner] += np.random.default_rng(1).uniform(-0.02, 0.02, points[inner].shape)
    elements = []
    for origin in np.ndindex(*(size - 1 for size in shape)):
        box = [np.ravel_multi_index(np.add(origin, step[: len(axes)]), shape) for step in _CUBE[: 2 ** len(axes)]]
        if kind == "pyramids":
            points = np.vstack([points, points[box].mean(axis=0)])
            box.append(len(points) - 1)
        elements += [[box[corner] for corner in cut] for cut in ELEMENTS[kind][1]]
    return points, np.array(elements)


def _markers(points, elements):
    markers = {}
    for axis, end in product(range(points.shape[1]), (0, 1)):
        on_plane = points[:, axis] == end * points[:, axis].max()
        for face in (element[on_plane[element]] for element in elements):
            if len(face) >= points.shape[1]:
                spokes = np.delete(points[face] - points[face].mean(axis=0), axis, axis=1)
                ring = face[np.argsort(np.arctan2(spokes[:, 0], spokes[:, -1]))]
                markers.setdefault(_marker_name(axis, end, points[face, 0].mean()), []).append(ring)
    return markers


def _marker_name(axis, end, x):
    if axis == 0:
        return "outlet" if end else "inlet"
    if axis == 2 or end or not SOLID[0] < x < SOLID[1]:
        return "slip"
    return "sample" if SAMPLE[0] < x < SAMPLE[1] else "solid"


def mesh_text(kind, lift=0, split=False):
    """`lift` raises the floor above the axis, and `split` makes the sample's rear a marker of its own."""
    points, elements = mesh_of(kind)
    markers = _markers(points, elements)
    if split:
        faces = markers["sample"]
        markers["sample"] = [face for face in faces if points[face, 0].mean() < 4.5]
        markers["rear"] = [face for face in faces if points[face, 0].mean() > 4.5]
    points[:, 1] += lift
    lines = [f"NDIME= {points.shape[1]}", f"NELEM= {len(elements)}"]
    lines += [" ".join(map(str, [ELEMENTS[kind][0], *element])) for element in elements]
    lines += [f"NPOIN= {len(points)}", *(" ".join(map(repr, point)) for point in points.tolist())]
    lines.append(f"NMARK= {len(markers)}")
    for name, faces in markers.items():
        lines += [f"MARKER_TAG= {name}", f"MARKER_ELEMS= {len(faces)}"]
        lines += [" ".join(map(str, [{2: 3, 3: 5, 4: 9}[len(face)], *face])) for face in faces]
    return "\n".join(lines) + "\n"


def write_duct(folder, kind="quadrilaterals", settings=None, **options):
    """Write the mesh and both configurations. An option of None is left out."""
    folder.mkdir(parents=True, exist_ok=True)
    options = dict(line.split("= ") for line in CONFIGURATION.splitlines()) | options
    (folder / "duct.cfg").write_text("".join(f"{name}= {value}\n" for name, value in options.items() if value))
    (folder / "duct.su2").write_text(mesh_text(kind))
    interface = {"mesh_name": "Fluid-Mesh", "location_names": ["sample"], "read_data": [], "write_data": []}
    adapter = {
        "participant_name": "Fluid",
        "precice_config_file_path": "precice-config.xml",
        "interfaces": [interface],
        "su2": {"config_file": "duct.cfg", **(settings or {})},
    }
    (folder / "adapter.json").write_text(json.dumps(adapter))
    return folder
