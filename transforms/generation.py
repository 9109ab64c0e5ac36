"""Monthly generation of each facility, from the energy slots of its plants."""

import pandas as pd

from transforms.errors import TransformError
from transforms.sql import run_sql

MWH_PER_UNIT = {"KWH": 0.001, "MWH": 1.0, "GWH": 1000.0}


def facility_generation(
    values: pd.DataFrame, traces: pd.DataFrame, slots: list[tuple[str, str, float]]
) -> pd.DataFrame:
    """`facility`, `trace`, `month_start` and `generation_mwh`, for (facility, slot, share).

    Each of `traces` must have each plant in every month: a gap read as zero would invent cost.
    """
    shares = pd.DataFrame(slots, columns=["facility", "slot", "share"])
    energy = values[values["slot"].isin(shares["slot"]) & values["period_start"].notna()]
    if absent := sorted(set(shares["slot"]) - set(energy["slot"].unique())):
        raise TransformError(
            f"there is no series {', '.join(absent)}.\n"
            "Add the file that holds it, or leave its facility out of the study's facilities. For "
            "Mead, Powell, Mohave or Havasu, estimate_energy = true needs only outflow and "
            "elevation. To do without a plant, set its plant_shares to 0 and lower the allocation."
        )
    for slot, unit, step in energy[["slot", "unit", "step"]].drop_duplicates().to_numpy():
        if unit.upper() not in MWH_PER_UNIT or step != "1 month":
            raise TransformError(
                f'{slot} is in "{unit}" on a step of {step}.\n'
                "Have RiverWare write it by the month, in GWH, MWH or KWH."
            )

    gaps = run_sql("generation_gaps.sql", energy=energy, traces=traces, shares=shares)
    if len(gaps):
        first = gaps.iloc[0]
        found = "no value" if pd.isna(first["value"]) else f"the negative value {first['value']:g}"
        raise TransformError(
            f"{first['slot']} has {found} for {first['month_start']:%Y-%m} in trace "
            f"{first['trace']} ({first['gaps']:,} such in all).\n"
            "Use a run in which every trace has every plant's energy for the same months."
        )
    units = pd.DataFrame(MWH_PER_UNIT.items(), columns=["unit", "mwh"])
    return run_sql("generation.sql", energy=energy, shares=shares, units=units)
