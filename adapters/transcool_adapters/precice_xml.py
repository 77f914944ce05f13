"""What precice-config.xml says about one participant, checked before preCICE would wait or abort over it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from transcool.case.problems import refuse
from transcool.errors import InputError, suggest
from transcool.limits import MAX_SETTINGS_BYTES
from transcool.text import check_readable
from transcool_adapters.config import AdapterConfig
from transcool_adapters.fields import Fields

_SCHEMES = ("coupling-scheme:serial-implicit", "coupling-scheme:serial-explicit")


@dataclass(frozen=True)
class Scheme:
    """How the participant is coupled."""

    dimensions: int
    partner: str
    goes_first: bool
    implicit: bool
    accelerated: bool
    """Whether preCICE changes the data on their way."""
    strict: bool
    max_iterations: int | None
    initialised: frozenset[str]
    """The names of the data that have initial values."""
    exchange_directory: Path
    network: str


def read_scheme(config: AdapterConfig, fields: Fields) -> Scheme:
    """The participant's coupling scheme. Refuses every name of the adapter configuration that the XML lacks."""
    root, name = _parse(config.precice_config), config.participant
    try:
        participants = {element.get("name", ""): element for element in _tagged(root, "participant")}
        if name not in participants:
            raise InputError(f"there is no participant {name}; {suggest(name, participants)}")
        refuse(list(_mismatches(root, participants[name], config.interface.mesh_name, fields)))
        return _scheme(root, name, config.interface.mesh_name)
    except InputError as error:
        raise InputError(f"{config.precice_config} does not fit {config.path}: {error}") from None


def _parse(path: Path) -> Element:
    check_readable(path, MAX_SETTINGS_BYTES)
    # preCICE's tags have undeclared prefixes, which ElementTree's own parser refuses.
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    try:
        parser.Parse(path.read_bytes(), True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise InputError(f"{path}: not valid XML ({error}); check it with precice-config-validate") from None
    return builder.close()


def _tagged(parent: Element, tag: str) -> list[Element]:
    return [child for child in parent if child.tag.partition(":")[0] == tag]


def _mismatches(root: Element, participant: Element, mesh: str, fields: Fields) -> Iterator[str]:
    name = participant.get("name")
    provided = [element.get("name", "") for element in _tagged(participant, "provide-mesh")]
    if mesh not in provided:
        yield f"{name} provides no mesh {mesh}; {suggest(mesh, provided)}"
        return
    kinds = {element.get("name"): element.tag for element in _tagged(root, "data")}
    for tag, ours in (("read-data", fields.read), ("write-data", fields.written)):
        theirs = [element.get("name", "") for element in _tagged(participant, tag) if element.get("mesh") == mesh]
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


def _scheme(root: Element, name: str, mesh: str) -> Scheme:
    schemes = [
        (scheme, pair)
        for scheme in _tagged(root, "coupling-scheme")
        for pair in _tagged(scheme, "participants")
        if name in pair.attrib.values()
    ]
    if len(schemes) != 1 or schemes[0][0].tag not in _SCHEMES:
        raise InputError(f"{name} must be in exactly one <{_SCHEMES[0]}> or <{_SCHEMES[1]}>")
    scheme, pair = schemes[0]
    link = next((m2n for m2n in _tagged(root, "m2n") if name in m2n.attrib.values()), Element("m2n"))
    dimensions = [element.get("dimensions") for element in _tagged(root, "mesh") if element.get("name") == mesh]
    if dimensions not in (["2"], ["3"]):
        raise InputError(f'{mesh} must be declared once, as <mesh name="{mesh}" dimensions="2"> or with "3"')
    limits = [element.get("value", "") for element in _tagged(scheme, "max-iterations")]
    return Scheme(
        dimensions=2 if dimensions == ["2"] else 3,
        partner=pair.get("second" if pair.get("first") == name else "first", "its partner"),
        goes_first=pair.get("first") == name,
        implicit=scheme.tag == _SCHEMES[0],
        accelerated=bool(_tagged(scheme, "acceleration")),
        strict=any(_is_on(element, "strict") for element in scheme),
        max_iterations=int(limits[0]) if limits and limits[0].isdecimal() else None,
        initialised=frozenset(element.get("data", "") for element in scheme if _is_on(element, "initialize")),
        exchange_directory=Path(link.get("exchange-directory", ".")).resolve(),
        network=link.get("network", "lo"),
    )


def _is_on(element: Element, attribute: str) -> bool:
    return element.get(attribute, "").lower() in ("1", "yes", "true", "on")
