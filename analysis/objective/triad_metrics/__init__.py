"""The metrics on half-bar triads. Every module here is searched for them."""
