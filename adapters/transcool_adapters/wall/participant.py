"""From the configuration to the wall's result."""

from transcool.case import Case, wall_of
from transcool.coupling.external import ExternalWall, Result
from transcool.errors import InputError
from transcool.parallel import Communicator
from transcool_adapters.config import AdapterConfig
from transcool_adapters.fields import wall_fields
from transcool_adapters.link import Link, Session
from transcool_adapters.notes import Note, Notes, outline_of
from transcool_adapters.precice_xml import read_scheme
from transcool_adapters.wall.cautions import warn_of_setup
from transcool_adapters.wall.exchange import Exchange, WallSettings, check_pressure
from transcool_adapters.wall.steady import SteadyLoop
from transcool_adapters.wall.transient import TransientLoop, timed_case


def couple_wall(config: AdapterConfig, settings: WallSettings, case: Case, comm: Communicator) -> Result:
    """Answer the partner's loads until preCICE ends the coupling."""
    fields = wall_fields(config)
    check_pressure(config, settings, fields)
    with comm.together():
        scheme = read_scheme(config, fields, comm.size)
        if case.transient is not None:
            case = timed_case(case, scheme, config)
    wall = _wall(config, settings, case, scheme.dimensions, comm)
    velocity = fields.written["velocity"] if "velocity" in scheme.delivered else None
    warn_of_setup(wall, scheme, settings, velocity)
    link = Link(config, fields, scheme, wall.patch, comm)
    notes = Notes(config.participant, scheme, Note(outline=outline_of(wall.patch)), comm)
    session = Session(link, notes, is_wall=True, timeout=settings.timeout)
    exchange = Exchange(wall, session, scheme, settings, linearised="heat_flux" not in fields.read, velocity=velocity)
    return SteadyLoop(exchange).run() if case.transient is None else TransientLoop(exchange).run()


def _wall(
    config: AdapterConfig, settings: WallSettings, case: Case, dimensions: int, comm: Communicator
) -> ExternalWall:
    flipped = settings.mesh_options.flip_normals
    if settings.mesh is None:
        if flipped and case.hot_gas and case.hot_gas.is_shaped:
            raise InputError(
                f"{config.path}: without a mesh, the shape in the case's [hot_gas] says where the gas is; remove "
                "flip_normals, or give the wall a mesh"
            )
        return ExternalWall(case, dimensions, comm, flipped=flipped)
    from transcool.io.meshes import read_surface

    with comm.together():
        patches = [
            read_surface(settings.mesh, wall_of(case).sample, name, axisymmetric=case.model.axisymmetric)
            for name in config.locations or [None]
        ]
    for patch in patches:
        if patch.dimension != dimensions:
            raise InputError(
                f"{settings.mesh} is a {patch.dimension}D interface, and {config.precice_config} couples in "
                f'{dimensions}D; give its meshes dimensions="{patch.dimension}", or use another mesh'
            )
    return ExternalWall(case, dimensions, comm, patches, flipped)
