"""The porous wall. It knows nothing of the hot gas or of files."""
