"""What it costs to replace Colorado River hydropower that is allocated but not generated."""
