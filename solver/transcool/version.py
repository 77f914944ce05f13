"""The release of transcool."""

__version__ = "1.0.0"
