"""Random noses, nozzles and bodies under random walls."""

from typing import NamedTuple

import numpy as np

from hotgas.coolants import fluid
from hotgas.shapes import conical_nozzle, contour
from transcool.case import HotGas
from transcool.hotgas import BuiltinGas, path_of
from transcool.interface import Response


class Trial(NamedTuple):
    solver: BuiltinGas
    response: Response
    description: str


def spread(random, low, high, size=None):
    values = np.exp(random.uniform(np.log(low), np.log(high), size))
    return values if size else float(values)


def _nose(random):
    radius = spread(random, 1e-3, 0.5)
    return {
        "mach": spread(random, 1.1, 15),
        "temperature": spread(random, 50, 300),
        "pressure": spread(random, 100, 5e4),
        "nose_radius": radius,
        "half_angle_degrees": float(random.choice([0, 7, 30, 70])),
        "length": radius * spread(random, 0.5, 50),
    }


def _nozzle(random):
    x = np.linspace(-spread(random, 0.01, 0.5), 0.15, random.choice([25, 100, 1000]))
    y = conical_nozzle(x) + random.choice([0, 3e-5]) * random.normal(size=x.size)
    scale = spread(random, 0.1, 10)
    state = {"total_temperature": spread(random, 400, 3600), "total_pressure": spread(random, 1e5, 2e7)}
    return {"contour": contour(x=scale * x, y=scale * y), **state}


def _body(random):
    """The front of an ellipse, from its stagnation point on."""
    angle = np.linspace(0, 1.3, random.choice([8, 40, 300]))
    size = spread(random, 0.01, 1)
    x = size * spread(random, 0.5, 3) * (1 - np.cos(angle))
    table = contour(x=x, y=size * np.sin(angle), mach=spread(random, 0.05, 2.5) * np.sin(angle))
    return {
        "contour": table,
        "side": "outside",
        "total_temperature": 1500.0,
        "total_pressure": spread(random, 1e4, 5e6),
    }


def _flat(random):
    height = {"height": 0.1, "mach": spread(random, 0.05, 0.3)} if random.random() < 0.5 else {}
    state = {"mach": spread(random, 0.1, 12), "temperature": spread(random, 200, 1500)}
    return {**state, "pressure": spread(random, 2e4, 2e6), "length": 0.5} | height


def random_trial(seed, strongest=0.3, roughness=0.0, **keys):
    """The blowing is up to `strongest` times what a laminar layer bears, by mole. The roughness is over the length."""
    random = np.random.default_rng(seed)
    values = (_nose, _nozzle, _body, _flat)[seed % 4](random)
    axisymmetric = seed % 4 < 3 and random.random() < 0.7
    if random.random() < 0.3:
        values["composition"] = {"H2O": 0.4, "CO2": 0.2, "N2": 0.4}
    if random.random() < 0.5:
        values["wall_temperature"] = spread(random, 200, 1500)
    shape = path_of(HotGas(**values), axisymmetric).shape
    first, last = shape.case_x(np.array([0, shape.length]))
    values |= random.choice([{}, {"turbulence": "laminar"}, {"transition": float(random.uniform(first, last))}])
    gas = HotGas(**values | keys)

    start = 0 if random.random() < 0.4 else random.uniform(0, 0.7)
    end = 1 if random.random() < 0.2 else start + (1 - start) * spread(random, 0.05, 1)
    count = random.choice([1, 5, 60, 200])
    widths = np.minimum(np.geomspace(1e-4, 10, count), 1) if random.random() < 0.4 else np.ones(count)
    edges = first + (last - first) * (start + (end - start) * np.cumsum([0, *widths]) / widths.sum())
    name = random.choice(["", "helium", "hydrogen", "nitrogen", "argon", "carbon dioxide"])
    foreign = fluid(str(name), gas) if name else None

    path = path_of(gas, axisymmetric)
    places = shape.distance(edges[-1:])
    stream = path.outer.stream(places)
    scale = np.sqrt(stream.mass_flux * path.gas.viscosity(stream.temperature) / places)[0]
    lightness = max(foreign.gas_constant / path.gas.gas_constant, 1) if foreign else 1
    phase = np.linspace(0, random.uniform(0, 6), count)
    is_open = np.arange(count) % 20 < random.choice([12, 20])
    response = Response(
        spread(random, 250, 2000) * (1 + 0.2 * np.sin(phase)),
        strongest * random.random() * 0.5 * scale / lightness * (1 + 0.3 * np.cos(phase)) * is_open,
    )
    options = {"continuous": random.random() < 0.5, "roughness": roughness * shape.length}
    solver = BuiltinGas(gas, edges, axisymmetric=axisymmetric, foreign=foreign, **options)
    return Trial(solver, response, f"{values}, axisymmetric {axisymmetric}, {count} columns from {start}, {name}")
