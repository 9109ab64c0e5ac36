import numpy as np
import pytest

from models.dispatch import demand
from models.finance import Financing, yearly_cost_usd


@pytest.mark.parametrize(
    ("component", "kwh_per_m3"),
    [
        (demand.Pumping(m3_per_day=500, depth_m=50), 0.2405),
        (demand.Irrigation(m3_per_day=500), 0.0556),
        (demand.Conveyance(m3_per_day=500), 0.2),
        (demand.Desalination(m3_per_day=500, salinity_ppm=3000), 0.9),
        (demand.Desalination(m3_per_day=500, salinity_ppm=3001), 2.2),
        (demand.Desalination(m3_per_day=500, salinity_ppm=20_000), 4.0),
        (demand.Desalination(m3_per_day=500, kwh_per_m3=5), 5),
    ],
)
def test_energy_of_a_cubic_metre(component, kwh_per_m3):
    assert component.daily_kwh() / 500 == pytest.approx(kwh_per_m3, abs=5e-5)


def test_processing_sums_its_products():
    assert demand.Processing(fresh_kg_per_day=1000, dried_kg_per_day=100).daily_kwh() == 200


def test_households_cool_more_from_each_limit_on():
    kwh = demand.Households(small=6, medium=12, large=15).daily_kwh(np.array([24.9, 25, 34, 40]))
    assert kwh == pytest.approx([452.4, 508.95, 565.5, 678.6])


def test_buildings_scale_only_their_cooling_share():
    kwh = demand.Buildings(office_m2=100, store_m2=1000).daily_kwh(np.array([10, 32, 45]))
    assert kwh == pytest.approx([11.25 + 27, 45, 19.5 + 33.6])


@pytest.mark.parametrize(
    ("financing", "usd"),
    [
        (Financing(kind="loan"), 15_322.46),
        (Financing(kind="loan", interest=0.035, term_years=15), 10_578.59),
        (Financing(kind="cash"), 8666.67),
        (Financing(kind="grant"), 2000),
        (Financing(kind="grant", replacement_reserve=True), 4500),
    ],
)
def test_yearly_cost_of_equipment(financing, usd):
    assert yearly_cost_usd(100_000, 2000, financing) == pytest.approx(usd, abs=0.005)
