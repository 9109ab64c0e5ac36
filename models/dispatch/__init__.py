"""Step-by-step dispatch of a community's PV, wind, battery, generator and grid."""
