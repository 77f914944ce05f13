"""Pictures of results. Matplotlib is imported only here, and needs no screen."""
