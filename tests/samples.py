"""Small made-up input files, in the layouts of the real ones. Every figure is synthetic."""

import io
import zipfile
from itertools import product

import openpyxl
import pandas as pd

from models.exposure.parameters import FACILITIES

PLANTS = [plant for facility in FACILITIES.values() for plant in facility.plants]

SALES_HEADER = [
    ["Utility Characteristics", *[""] * 5, "RESIDENTIAL", "", "", "TOTAL", "", ""],
    [*[""] * 6, *["Revenues", "Sales", "Customers"] * 2],
    ["Data Year", "Utility Number", "Utility Name", "Part", "State", "BA_CODE"]
    + ["Thousand Dollars", "Megawatthours", "Count"] * 2,
]
SHORT_HEADER = (
    "Data Year,Utility Number,Utility Name,State,Total Revenue,Total Sales,Total Customers"
)
SPOT_HEADER = ["Price hub", "Trade date", "Delivery start date", "Delivery \nend date"]
SPOT_HEADER += ["Wtd avg price $/MWh", "Daily volume MWh"]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w", compression) as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, compression)
    return content.getvalue()


def early_release(rows):
    warning = "Early release data. Not fully edited, use with caution."
    return [[warning], *([warning, *row] for row in rows)]


def operations(year=2023):
    above = ["", "", "", "(Megawatts)", "Energy Sources (Megawatthours)", "", "(Thousands Dollars)"]
    header = ["Data Year", "Utility Number", "State", "Summer Peak Demand", "Net Generation"]
    return [above, [*header, "Total Sources", "Total"], [year, 7, "AK", 2.5, ".", 1100, 160]]


def filing(utility, part, thousand_usd, mwh, customers, state="AK", year=2023):
    return [year, utility, "Town", part, state, "NA", 1, 2, 3, thousand_usd, mwh, customers]


def short_form(year=2023, sales_mwh=1000, utility=7):
    return f"{SHORT_HEADER}\n{year},{utility},Town,AK,150,{sales_mwh},90\n"


def hub_prices(price=100, year=2022):
    rows = (f"Mid C Peak,{year}-{month:02},{price}\n" for month in range(1, 13))
    return "hub,month,price_usd_per_mwh\n" + "".join(rows)


def rdf_slot(name, values, unit="GWH", scale=1):
    owner, slot = name.split(".")
    head = [f"object_name: {owner}", f"slot_name: {slot}", "END_SLOT_PREAMBLE"]
    return [*head, f"units: {unit}", f"scale: {scale}", *map(str, values), "END_COLUMN", "END_SLOT"]


def rdf(*runs, stamps=("2025-12-31 24:00", "2026-1-31 24:00", "2026-2-28 24:00"), step="month"):
    """Each run is a list of slots, and each slot a list of lines."""
    lines = ["name:synthetic", f"number_of_runs:{len(runs)}", "END_PACKAGE_PREAMBLE"]
    for slots in runs:
        lines += [f"time_step_unit:{step}", "unit_quantity:1", f"time_steps:{len(stamps)}"]
        lines += [
            "END_RUN_PREAMBLE",
            *stamps,
            *(line for slot in slots for line in slot),
            "END_RUN",
        ]
    return "\n".join(lines) + "\n"


def ensemble(*gwh_of_each_plant):
    """A trace for each figure, three months long."""
    return rdf(*([rdf_slot(f"{p}.Energy", [gwh] * 3) for p in PLANTS] for gwh in gwh_of_each_plant))


def tmy3(hours=8760):
    """Wind of 7 m/s, 10 °C, and 500 W/m2 in the hour that ends at 13:00. February is 1996's."""
    lines = ['1,"NOWHERE",AK,-9.0,55.0,-135.0,7']
    lines += [
        "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),DNI (W/m^2),DHI (W/m^2),Dry-bulb (C),Wspd (m/s)"
    ]
    for start in pd.date_range("1999-01-01", periods=hours, freq="h"):
        day, ghi = f"{start:%m/%d}/{1996 if start.month == 2 else 1999}", 500 * (start.hour == 12)
        lines.append(f"{day},{start.hour + 1:02}:00,{ghi},0,{ghi},10,7")
    return "\n".join(lines) + "\n"


def dated(start, freq, **columns):
    rows = pd.DataFrame(columns)
    rows.insert(0, "date", pd.date_range(start, periods=len(rows), freq=freq))
    return rows.to_csv(index=False)


def mean_days():
    """Two phases, of 1 and 2 kW, with sun from 09:00 to 15:00."""
    times = product((1, 2), range(1, 13), range(24))
    rows = (
        f"{phase},{month},{hour},{phase},{int(9 <= hour < 15)}\n" for phase, month, hour in times
    )
    return "phase,month,hour,load_kw,pv\n" + "".join(rows)
