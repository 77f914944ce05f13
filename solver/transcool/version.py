"""The release of transcool."""

__version__ = "1.2.0"
