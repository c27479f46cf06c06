"""A taxon as a sum of subpopulations, each fitted, worked out from two counts, or stated by the assessor."""
