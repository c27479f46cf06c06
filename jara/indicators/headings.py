"""Headings that several indicators' tables share."""

YEAR = ("year", "yr")
SPECIES = ("species", "binomial", "scientific name", "taxon")
