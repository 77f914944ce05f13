"""Files in and out: loads, meshes, results and plots."""
