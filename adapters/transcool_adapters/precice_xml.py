"""What precice-config.xml says about one participant, checked before preCICE would wait, abort or mislead over it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from transcool.case.problems import refuse
from transcool.errors import InputError, suggest
from transcool.limits import MAX_SETTINGS_BYTES
from transcool.text import check_readable
from transcool_adapters.config import AdapterConfig
from transcool_adapters.fields import SWAP, Fields

SCALED = "scaled-consistent-surface"
_ADAPTIVE_RELAXATION = 0.1
"""A secant method relaxes by about 1/(1 + gain), and a leading edge has a gain of a few."""


@dataclass(frozen=True)
class Measure:
    """A convergence measure: the two-norm of the change is within either limit."""

    absolute: float
    relative: float


@dataclass(frozen=True)
class Stopping:
    """How preCICE steers and ends the iterations in a window of an implicit scheme."""

    max_iterations: int | None
    strict: bool
    """Whether preCICE aborts where the iterations are used up."""
    judges: bool
    """Whether it is this participant's process that measures the convergence."""
    relaxation: float | None
    """With an acceleration, the least share of a step that it can be trusted to take."""
    measures: Mapping[str, tuple[Measure, ...]]
    """By physical field, those that are met whenever a window converges."""


@dataclass(frozen=True)
class PartnerMesh:
    """The partner's mesh, where this participant receives it."""

    name: str
    accessible: bool
    """Whether preCICE hands out its points."""
    readable: frozenset[str]
    """The physical fields that can be read on those points."""


@dataclass(frozen=True)
class Meeting:
    """Where the participant finds its partner."""

    folder: Path
    """`precice-run`, in the exchange directory."""
    network: str | None
    """Left out, the loopback interface."""
    listens: bool
    """Whether this participant publishes its address, and the partner dials it."""


@dataclass(frozen=True)
class Scheme:
    """How the participant is coupled."""

    dimensions: int
    partner: str
    simultaneous: bool
    """Whether both sides solve at once, each with the other's previous data."""
    follows: bool
    """Whether the partner has solved before this participant's first turn: it is the second of a serial scheme."""
    stopping: Stopping | None
    """None in an explicit scheme."""
    end_time: float | None
    """s, where the file fixes it."""
    sets_windows: bool
    """Whether each step of this participant makes a window."""
    initialised: frozenset[str]
    """The physical fields that have initial values."""
    delivered: frozenset[str]
    """The written fields that some participant reads."""
    scaled: frozenset[str]
    """The fields that a mapping scales, so as to keep their integral."""
    stepwise: frozenset[str]
    """The read fields that are constant in time between two samples."""
    partner_mesh: PartnerMesh | None
    meeting: Meeting

    @property
    def implicit(self) -> bool:
        """Whether each window is iterated."""
        return self.stopping is not None

    @property
    def accelerated(self) -> bool:
        """Whether preCICE changes data on their way."""
        return self.stopping is not None and self.stopping.relaxation is not None


@dataclass(frozen=True)
class DataMapping:
    """One mapping, and the participant that computes it."""

    participant: str
    source: str
    target: str
    constraint: str


@dataclass(frozen=True)
class Route:
    """How a field gets from the participant that writes it to the one that reads it."""

    data: str
    exchange: Element
    mappings: tuple[DataMapping, ...]
    meshes: frozenset[str]
    """All that it passes."""


def read_scheme(config: AdapterConfig, fields: Fields, ranks: int = 1) -> Scheme:
    """The participant's coupling scheme. Refuses names that the XML lacks, and data that would not arrive whole."""
    root = _parse(config.precice_config)
    name = config.participant
    try:
        participants = {element.get("name", ""): element for element in _tagged(root, "participant")}
        if name not in participants:
            raise InputError(f"there is no participant {name}; {suggest(name, participants)}")
        refuse(list(_mismatches(root, participants[name], config.interface.mesh_name, fields)))
        return _scheme(root, participants[name], config.interface.mesh_name, fields, ranks)
    except InputError as error:
        raise InputError(f"{config.precice_config} does not fit {config.path}: {error}") from None


def _mismatches(root: Element, participant: Element, mesh: str, fields: Fields) -> Iterator[str]:
    name = participant.get("name")
    provided = [element.get("name", "") for element in _tagged(participant, "provide-mesh")]
    if mesh not in provided:
        yield f"{name} provides no mesh {mesh}; {suggest(mesh, provided)}"
        return
    if [element.get("dimensions") for element in _tagged(root, "mesh", {"name": mesh})] not in (["2"], ["3"]):
        yield f'{mesh} must be declared once, as <mesh name="{mesh}" dimensions="2"> or with "3"'
    thermal = {"temperature", "heat_flux"}
    backwards = (("write-data", fields.read), ("read-data", fields.written))
    if thermal <= {
        role
        for tag, ours in backwards
        for role, field in ours.items()
        if _first(participant, tag, {"name": field.name}).attrib
    }:
        yield SWAP
        return
    kinds = {element.get("name"): element.tag for element in _tagged(root, "data")}
    for tag, ours in (("read-data", fields.read), ("write-data", fields.written)):
        theirs = [element.get("name", "") for element in _tagged(participant, tag, {"mesh": mesh})]
        for role, field in ours.items():
            kind = "data:vector" if role == "velocity" else "data:scalar"
            if field.name not in theirs:
                yield f'{name} has no <{tag} name="{field.name}" mesh="{mesh}" />; {suggest(field.name, theirs)}'
            elif kinds.get(field.name) != kind:
                yield f'{field.name} must be declared as <{kind} name="{field.name}" />'
    written = {field.name for field in fields.written.values()}
    for element in _tagged(participant, "write-data"):
        if element.get("name") not in written:
            yield f"{name} must write {element.get('name')}, which would stay zero; add it to write_data"


def _scheme(root: Element, participant: Element, mesh: str, fields: Fields, ranks: int) -> Scheme:
    name = participant.get("name", "")
    scheme = _only_scheme(root, name)
    incoming, outgoing = _routes(root, scheme, name, mesh, fields)
    routes = incoming | outgoing
    if ranks > 1 and any(m.participant == name and m.constraint == SCALED for r in routes.values() for m in r.mappings):
        raise InputError(
            f'preCICE computes a "{SCALED}" mapping on one rank only; run {name} on one, or give the mapping to '
            "its partner"
        )
    partner = next(iter(incoming.values())).exchange.get("from", "")
    is_second = _first(scheme, "participants").get("second") == name
    simultaneous = not _kind_of(scheme).startswith("serial")
    judges = is_second or _is_on(_first(scheme, "participant", {"name": name}), "control")
    return Scheme(
        dimensions=int(_first(root, "mesh", {"name": mesh}).get("dimensions", "")),
        partner=partner,
        simultaneous=simultaneous,
        follows=is_second and not simultaneous,
        stopping=None if _kind_of(scheme).endswith("explicit") else _read_stopping(scheme, routes, judges),
        end_time=_end_time(scheme),
        sets_windows=not is_second and _first_sets_windows(scheme),
        initialised=frozenset(role for role, route in routes.items() if _is_on(route.exchange, "initialize")),
        delivered=frozenset(outgoing),
        scaled=frozenset(role for role in routes if any(m.constraint == SCALED for m in routes[role].mappings)),
        stepwise=frozenset(
            role
            for role in incoming
            if _number(_first(root, "data", {"name": incoming[role].data}), "waveform-degree") == 0
        ),
        partner_mesh=_partner_mesh(participant, partner, incoming),
        meeting=_meeting(root, name, partner),
    )


def _only_scheme(root: Element, name: str) -> Element:
    schemes = [
        scheme
        for scheme in _tagged(root, "coupling-scheme")
        if name in _first(scheme, "participants").attrib.values()
        or _first(scheme, "participant", {"name": name}).attrib
    ]
    if len(schemes) != 1:
        raise InputError(
            f"{name} must be in exactly one coupling scheme, such as <coupling-scheme:serial-implicit>, and is in "
            f"{len(schemes)}; <coupling-scheme:multi> takes more than two participants"
        )
    return schemes[0]


def _first_sets_windows(scheme: Element) -> bool:
    """preCICE then ignores the windows' size in the file."""
    return _first(scheme, "time-window-size").get("method") == "first-participant"


def _end_time(scheme: Element) -> float | None:
    windows, size, limit = (
        max(_number(_first(scheme, tag), "value") or 0, 0)
        for tag in ("max-time-windows", "time-window-size", "max-time")
    )
    if windows and (not size or _first_sets_windows(scheme)):
        return None
    return min((time for time in (windows * size, limit) if time), default=None)


def _routes(
    root: Element, scheme: Element, name: str, mesh: str, fields: Fields
) -> tuple[dict[str, Route], dict[str, Route]]:
    """Of the fields that the participant reads, and of those written fields that another one reads."""
    incoming = {}
    outgoing: dict[str, Route] = {}
    problems = []
    for role, field in fields.read.items():
        routes = [_route_of(root, tag) for tag in _tagged(scheme, "exchange", {"data": field.name, "to": name})]
        if routes:
            incoming[role] = routes[0]
        else:
            problems.append(f'{field.name} never reaches {name}; add an <exchange data="{field.name}" to="{name}" />')
        problems += [fault for route in routes for fault in _route_faults(root, route, mesh, incoming=True)]
    for role, field in fields.written.items():
        for exchange in _tagged(scheme, "exchange", {"data": field.name, "from": name}):
            route = _route_of(root, exchange)
            problems += _route_faults(root, route, mesh, incoming=False)
            reader = _first(root, "participant", {"name": exchange.get("to", "")})
            if _first(reader, "read-data", {"name": field.name}).attrib:
                outgoing.setdefault(role, route)
    if problems:
        raise InputError(". Also, ".join(dict.fromkeys(problems)))
    return incoming, outgoing


def _partner_mesh(participant: Element, partner: str, incoming: Mapping[str, Route]) -> PartnerMesh | None:
    for received in _tagged(participant, "receive-mesh", {"from": partner}):
        name = received.get("name", "")
        if any(name in route.meshes for route in incoming.values()):
            read = {element.get("name") for element in _tagged(participant, "read-data", {"mesh": name})}
            return PartnerMesh(
                name,
                accessible=_is_on(received, "api-access") or _is_on(received, "direct-access"),
                readable=frozenset(role for role, route in incoming.items() if route.data in read),
            )
    return None


def _meeting(root: Element, name: str, partner: str) -> Meeting:
    pairs = ({"acceptor": name, "connector": partner}, {"acceptor": partner, "connector": name})
    link = next((m2n for pair in pairs for m2n in _tagged(root, "m2n", pair)), Element("m2n"))
    return Meeting(
        folder=Path(link.get("exchange-directory") or ".").resolve() / "precice-run",
        network=link.get("network"),
        listens=link.get("connector") == name,  # preCICE's names are the other way round
    )


def _route_of(root: Element, exchange: Element) -> Route:
    """Follow an exchange back to where its data are written, and on to where they are read."""
    data = exchange.get("data", "")
    mesh = exchange.get("mesh", "")
    mappings = (
        *_mappings(_first(root, "participant", {"name": exchange.get("from", "")}), "write", data, mesh),
        *_mappings(_first(root, "participant", {"name": exchange.get("to", "")}), "read", data, mesh),
    )
    meshes = {mesh, *(mapping.source for mapping in mappings), *(mapping.target for mapping in mappings)}
    return Route(data, exchange, mappings, frozenset(meshes))


def _mappings(participant: Element, direction: str, data: str, exchanged: str) -> Iterator[DataMapping]:
    """The mappings between the exchanged mesh and those on which the participant reads or writes the data."""
    name = participant.get("name", "")
    used = [element.get("mesh", "") for element in _tagged(participant, f"{direction}-data", {"name": data})]
    near, far = ("to", "from") if direction == "read" else ("from", "to")
    # A just-in-time mapping names the exchanged mesh alone.
    found = [
        element
        for element in _tagged(participant, "mapping", {"direction": direction, far: exchanged})
        if element.get(near, exchanged) in used
    ]
    if used and exchanged not in used and not found:
        ends = {near: used[0], far: exchanged}
        raise InputError(
            f"{name} has no mapping that brings {data} from {ends['from']} to {ends['to']}; give it <mapping:"
            f'nearest-neighbor direction="{direction}" from="{ends["from"]}" to="{ends["to"]}" '
            'constraint="consistent" />'
        )
    for element in found:
        yield DataMapping(
            name, element.get("from", exchanged), element.get("to", exchanged), element.get("constraint", "")
        )


def _route_faults(root: Element, route: Route, own_mesh: str, incoming: bool) -> Iterator[str]:
    """What would turn the field's values into something else on their way."""
    for mapping in route.mappings:
        if mapping.constraint not in ("consistent", SCALED):
            yield (
                f"{mapping.participant}'s mapping from {mapping.source} to {mapping.target} has constraint="
                f'"{mapping.constraint}", which does not fit values at points and fluxes per area; make it '
                f'"consistent" or "{SCALED}". A solver that has heat flows per node, in W, must first divide them by '
                "its areas"
            )
    for participant in _tagged(root, "participant"):
        for action in _tagged(participant, "action"):
            acts = action.get("mesh") in route.meshes and _first(action, "target-data").get("name") == route.data
            ours = action.get("mesh") == own_mesh
            if acts and _kind_of(action).endswith("-by-area") and (ours or (incoming and "multiply" in action.tag)):
                yield f"<{action.tag}> changes the unit of {route.data}, which transcool has per area; remove it"


def _read_stopping(scheme: Element, routes: Mapping[str, Route], judges: bool) -> Stopping:
    """The rules of an implicit scheme, for the fields on these routes."""
    limit = _first(scheme, "max-iterations").get("value", "")
    return Stopping(
        max_iterations=int(limit) if limit.isdecimal() else None,
        strict=any(_is_on(element, "strict") for element in scheme),
        judges=judges,
        relaxation=_relaxation(scheme),
        measures={role: tuple(_binding_measures(scheme, route)) for role, route in routes.items()},
    )


def _relaxation(scheme: Element) -> float | None:
    for acceleration in _tagged(scheme, "acceleration"):
        if _kind_of(acceleration) == "constant":
            return _number(_first(acceleration, "relaxation"), "value") or _ADAPTIVE_RELAXATION
        initial = _number(_first(acceleration, "initial-relaxation"), "value")
        return min(initial or _ADAPTIVE_RELAXATION, _ADAPTIVE_RELAXATION)
    return None


def _binding_measures(scheme: Element, route: Route) -> Iterator[Measure]:
    """A measure that `suffices` ends a window whatever the others say, unless they are strict."""
    for element in scheme:
        overruled = any(_is_on(other, "suffices") for other in scheme if other is not element)
        ours = element.get("data") == route.data and element.get("mesh") == route.exchange.get("mesh")
        if not ours or (overruled and not _is_on(element, "strict")):
            continue
        limit = _number(element, "limit") or 0.0
        if element.tag == "absolute-convergence-measure":
            yield Measure(absolute=limit, relative=0.0)
        elif element.tag == "relative-convergence-measure":
            yield Measure(absolute=0.0, relative=limit)
        elif element.tag == "absolute-or-relative-convergence-measure":
            yield Measure(_number(element, "abs-limit") or 0.0, _number(element, "rel-limit") or 0.0)


def _parse(path: Path) -> Element:
    """The root of a preCICE configuration."""
    check_readable(path, MAX_SETTINGS_BYTES)
    # preCICE's tags have undeclared prefixes, which ElementTree's own parser refuses.
    builder = TreeBuilder()
    parser = expat.ParserCreate()
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    try:
        parser.Parse(path.read_bytes(), True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise InputError(f"{path}: not valid XML ({error}); check it with precice-config-validate") from None
    return builder.close()


def _tagged(parent: Element, tag: str, having: dict[str, str] | None = None) -> Iterator[Element]:
    """The children `<tag>` or `<tag:kind>` that have these attributes."""
    for child in parent:
        if child.tag.partition(":")[0] == tag and (having or {}).items() <= child.attrib.items():
            yield child


def _first(parent: Element, tag: str, having: dict[str, str] | None = None) -> Element:
    """The first such child, or else a tag without attributes."""
    return next(_tagged(parent, tag, having), Element(tag))


def _kind_of(element: Element) -> str:
    """What follows the colon in a tag's name."""
    return element.tag.partition(":")[2]


def _is_on(element: Element, attribute: str) -> bool:
    """Whether a switch is set."""
    return element.get(attribute, "").lower() in ("1", "yes", "true", "on")


def _number(element: Element, attribute: str) -> float | None:
    """An attribute's value, which preCICE also takes as a fraction. What is no number is for preCICE to refuse."""
    top, _, bottom = element.get(attribute, "").partition("/")
    try:
        return float(top) / float(bottom or 1)
    except (ValueError, ZeroDivisionError):
        return None
