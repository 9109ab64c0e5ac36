"""Pure functions and frozen parameters: arrays and numbers in, tables out, no I/O."""
