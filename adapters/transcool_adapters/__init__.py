"""The preCICE participants behind the `transcool-precice` command. Nothing here is a public Python name."""

import time

STARTED = time.time()
"""When this process began, near enough."""
