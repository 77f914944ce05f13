"""A slow laminar stream over a plate of 1 m, in physical time, for buoyantPimpleFoam with preCICE's own adapter.

The gas conducts so well, and the plate stores so little, that the plain iteration on the heat flux diverges.
"""

import json

from transcool_adapters.openfoam.programs import output_of

FACES = 16
WIDTH = 0.4
PRESSURE = 1e5
DENSITY = 0.8
"""Of the incompressible fluid, kg/m³."""
CONDUCTIVITY = 100.0
"""Of the gas, W/(m K)."""

WALL = f"""
[material]
porosity = 1e-4
permeability = 1e-10
forchheimer = 1e30
solid_conductivity = 100.0
volumetric_heat_transfer = 1e3
density = 1.0
specific_heat = 100.0
[sample]
thickness = 0.25
start = 0.0
length = 1.0
width = {WIDTH}
backside_temperature = 310.0
initial_temperature = 310.0
columns = {FACES}
[coolant]
mass_flow = 0.0
gas_constant = 287.0
specific_heat = 5000.0
viscosity = 2e-4
[transient]
duration = 0.2
"""


def _field(dimensions, value, inlet="zeroGradient", outlet="zeroGradient", plate="fixedValue", others="zeroGradient"):
    kinds = {"inlet": inlet, "outlet": outlet, "plate": plate, "others": others, "sides": "empty"}
    patches = "".join(f"{name} {{ type {kind}; value $internalField; }}\n" for name, kind in kinds.items())
    return f"dimensions [{dimensions} 0 0 0]; internalField uniform {value};\nboundaryField {{\n{patches}}}"


def _mesh():
    corners = " ".join(f"({x} {y} {z})" for z in (0, WIDTH) for y in (0, 0.5) for x in (-0.5, 0, 1, 2))
    blocks = "\n".join(
        f"hex ({i} {i + 1} {i + 5} {i + 4} {i + 8} {i + 9} {i + 13} {i + 12}) ({count} 16 1) simpleGrading (1 20 1)"
        for i, count in enumerate((6, FACES, 6))
    )
    return f"""vertices ({corners}); blocks ({blocks});
    boundary (
        inlet {{ type patch; faces ((0 8 12 4)); }}
        outlet {{ type patch; faces ((3 7 15 11)); }}
        plate {{ type wall; faces ((1 2 10 9)); }}
        others {{ type wall; faces ((0 1 9 8) (2 3 11 10) (4 12 13 5) (5 13 14 6) (6 14 15 7)); }}
    );
    defaultPatch {{ name sides; type empty; }}"""


def _gas(loads, answers, inflow, step):
    return {
        "0/T": _field("0 0 0 1", inflow, inlet="fixedValue"),
        "0/U": _field("0 1 -1 0", "(0.1 0 0)", inlet="fixedValue", plate="fixedValue", others="slip").replace(
            "plate { type fixedValue; value $internalField;", "plate { type fixedValue; value uniform (0 0 0);"
        ),
        "0/p": _field("1 -1 -2 0", PRESSURE, *["calculated"] * 4),
        "0/p_rgh": _field("1 -1 -2 0", PRESSURE, outlet="fixedValue", plate="zeroGradient"),
        "constant/g": "dimensions [0 1 -2 0 0 0 0]; value (0 0 0);",
        "constant/turbulenceProperties": "simulationType laminar;",
        "constant/thermophysicalProperties": f"""
            thermoType {{ type heRhoThermo; mixture pureMixture; transport const; thermo hConst;
                          equationOfState perfectGas; specie specie; energy sensibleEnthalpy; }}
            mixture {{ specie {{ molWeight {8314.47 / 287}; }} thermodynamics {{ Cp 5000; Hf 0; }}
                       transport {{ mu 2e-4; Pr {1 / CONDUCTIVITY}; }} }}""",
        "system/blockMeshDict": _mesh(),
        "system/fvSchemes": """
            ddtSchemes { default Euler; } gradSchemes { default Gauss linear; }
            divSchemes { default Gauss upwind; div(((rho*nuEff)*dev2(T(grad(U))))) Gauss linear; }
            laplacianSchemes { default Gauss linear orthogonal; }
            interpolationSchemes { default linear; } snGradSchemes { default orthogonal; }""",
        "system/fvSolution": """
            solvers { "(rho|p_rgh).*" { solver PCG; preconditioner DIC; tolerance 1e-12; relTol 0; }
                      "(U|h).*" { solver PBiCGStab; preconditioner DILU; tolerance 1e-12; relTol 0; } }
            PIMPLE { nOuterCorrectors 1; nCorrectors 2; }""",
        "system/controlDict": f"""
            startFrom startTime; startTime 0; stopAt endTime; endTime {step}; deltaT {step};
            writeControl runTime; writeInterval 1000; writePrecision 12; runTimeModifiable false;
            libs ("libpreciceAdapterFunctionObject.so" "libfieldFunctionObjects.so");
            functions {{
                heat {{ type wallHeatFlux; patches (plate); }}
                coolant {{ type surfaceFieldValue; regionType patch; name plate; operation sum; fields (phi);
                           writeFields false; }}
                precice {{ type preciceAdapterFunctionObject; }}
            }}""",
        "system/preciceDict": f"""
            preciceConfig "../precice-config.xml"; participant Fluid; modules (CHT FF);
            interfaces {{ plate {{ mesh Fluid-Mesh; patches (plate);
                                   readData ({" ".join(answers)}); writeData ({" ".join(loads)}); }} }}""",
    }


def _incompressible(gas):
    """The same for buoyantBoussinesqPimpleFoam, whose pressure is kinematic, and counts from the outlet's."""
    return gas | {
        "0/p": _field("0 2 -2 0", 0, *["calculated"] * 4),
        "0/p_rgh": _field("0 2 -2 0", 0, outlet="fixedValue", plate="zeroGradient"),
        "0/alphat": _field("0 2 -1 0", 0, *["calculated"] * 4),
        "constant/transportProperties": "transportModel Newtonian; nu 2e-4; beta 0; TRef 300; Pr 0.01; Prt 0.9;",
        "system/fvSchemes": gas["system/fvSchemes"].replace("(rho*nuEff)", "nuEff"),
        "system/fvSolution": gas["system/fvSolution"].replace("U|h", "U|T"),
        "system/controlDict": gas["system/controlDict"].replace("heat {", "heat { enabled false;"),
        "system/preciceDict": gas["system/preciceDict"] + f"CHT {{ rho {DENSITY}; Cp 5000; Pr 0.01; }}",
    }


def _coupling(loads, answers, window, end, limit, rules):
    names = [*loads, *answers]

    def each(text, chosen):
        return "".join(text.format(name) for name in chosen)

    def participant(name, other, reads, writes):
        return f"""<participant name="{name}">
            <provide-mesh name="{name}-Mesh" /><receive-mesh name="{other}-Mesh" from="{other}" />
            {each(f'<read-data name="{{}}" mesh="{name}-Mesh" />', reads)}
            {each(f'<write-data name="{{}}" mesh="{name}-Mesh" />', writes)}
            <mapping:nearest-neighbor direction="read" from="{other}-Mesh" to="{name}-Mesh" constraint="consistent" />
        </participant>"""

    data = "".join(f'<data:{"vector" if name == "Velocity" else "scalar"} name="{name}" />' for name in names)
    used = each('<use-data name="{}" />', names)
    return f"""<precice-configuration><log><sink filter="%Severity% > info" /></log>{data}
        <mesh name="Fluid-Mesh" dimensions="2">{used}</mesh><mesh name="Wall-Mesh" dimensions="2">{used}</mesh>
        {participant("Fluid", "Wall", answers, loads)}{participant("Wall", "Fluid", loads, answers)}
        <m2n:sockets acceptor="Fluid" connector="Wall" exchange-directory=".." />
        <coupling-scheme:serial-implicit>
            <participants first="Fluid" second="Wall" /><time-window-size value="{window}" /><max-time value="{end}" />
            {each('<exchange data="{}" mesh="Fluid-Mesh" from="Fluid" to="Wall" />', loads)}
            {each('<exchange data="{}" mesh="Wall-Mesh" from="Wall" to="Fluid" initialize="true" />', answers)}
            <max-iterations value="40" />
            <relative-convergence-measure limit="{limit}" data="Temperature" mesh="Wall-Mesh" />{rules}
        </coupling-scheme:serial-implicit></precice-configuration>"""


def make_plate(
    folder, loads, answers=("Temperature",), inflow=300, window=0.01, end=0.2, limit=1e-7, rules="", compressible=True
):
    """The folders `fluid` and `wall`, and their coupling."""
    gas = _gas(loads, answers, inflow, window)
    for name, entries in (gas if compressible else _incompressible(gas)).items():
        path = folder / "fluid" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        kind = {"0/U": "volVectorField", "constant/g": "uniformDimensionedVectorField"}.get(name)
        kind = kind or ("volScalarField" if name.startswith("0/") else "dictionary")
        path.write_text(f"FoamFile {{ version 2.0; format ascii; class {kind}; object {path.name}; }}\n{entries}\n")
    output_of("blockMesh", [], folder / "fluid")
    (folder / "precice-config.xml").write_text(_coupling(loads, answers, window, end, limit, rules))
    (folder / "wall").mkdir()
    (folder / "wall/case.toml").write_text(WALL.replace("duration = 0.2", f"duration = {end}"))
    interface = {"read_data": [{"name": name} for name in loads], "write_data": [{"name": name} for name in answers]}
    config = {
        "participant_name": "Wall",
        "precice_config_file_path": "../precice-config.xml",
        "interfaces": [{"mesh_name": "Wall-Mesh", **interface}],
        "transcool": {"case": "case.toml"} | ({} if "Pressure" in loads else {"pressure": PRESSURE}),
    }
    if not compressible:
        config["transcool"]["kinematic_pressure"] = {"density": DENSITY, "reference": PRESSURE}
    (folder / "wall/precice-adapter-config.json").write_text(json.dumps(config))
