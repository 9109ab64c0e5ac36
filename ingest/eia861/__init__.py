"""Form EIA-861: what each US utility sold in a year."""
