"""A study's page of examples, as a static site: `export_showcase`."""
