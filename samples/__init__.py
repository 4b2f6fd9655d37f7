"""Invented notices, and the factory that writes them. Not part of the package."""
