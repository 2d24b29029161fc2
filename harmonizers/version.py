"""The release. It stands in the lowest package, so that every other can record it."""

VERSION = "1.2.0"
