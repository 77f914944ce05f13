name: Cooled channel
path: cooled-channel
description: Transpiration cooling of a porous sample in the wall of a hot turbulent channel.
license: MIT
authors: The transcool developers
publication: https://arxiv.org/abs/2208.13502
precice: 3.4.1
features:
  - implicit coupling

participants:
  - Fluid
  - Porous-Wall

cases:
  porous-wall:
    participant: Porous-Wall
    directory: ./porous-wall
    run: ./run.sh
    component: transcool
  fluid-builtin:
    participant: Fluid
    directory: ./fluid-builtin
    run: ./run.sh
    component: transcool
  fluid-su2:
    participant: Fluid
    directory: ./fluid-su2
    run: ./run.sh
    component: transcool
  fluid-openfoam:
    participant: Fluid
    directory: ./fluid-openfoam
    run: ./run.sh
    component: transcool
  fluid-openfoam-adapter:
    participant: Fluid
    directory: ./fluid-openfoam-adapter
    run: ./run.sh
    component: openfoam-adapter
