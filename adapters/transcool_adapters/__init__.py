"""The preCICE participants behind the `transcool-precice` command. Nothing here is a public Python name."""
