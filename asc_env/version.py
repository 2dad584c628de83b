"""The release's number. The package's metadata and every stored file take it from here."""

__version__ = "0.3.0"
