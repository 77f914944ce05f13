"""The files of a transient: its table, and its fields as a time series for ParaView."""

from pathlib import Path
from xml.etree import ElementTree

from transcool.coupling.transient.record import Record
from transcool.io.fields import cut_layers, write_wall
from transcool.io.tables import write_rows
from transcool.porous import AssembledWall


def write_series(folder: Path, wall: AssembledWall, record: Record) -> None:
    """Write transient.csv, and porous.pvd with the file of each snapshot. Under MPI this is collective."""
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection = ElementTree.SubElement(root, "Collection")
    for number, snapshot in enumerate(record.snapshots):
        name = write_wall(folder, wall, cut_layers(wall, snapshot.fields, for_plots=False), f"porous-t{number:02d}")
        ElementTree.SubElement(collection, "DataSet", timestep=repr(snapshot.time), part="0", file=name)
    ElementTree.indent(root)
    with wall.comm.together():
        if wall.comm.leads:
            ElementTree.ElementTree(root).write(folder / "porous.pvd", encoding="utf-8", xml_declaration=True)
            write_rows(folder / "transient.csv", [row.cells for row in record.rows])
