"""Plan wind, solar, gas and a battery for three towns over two days, with PyPSA and xmpy."""

import logging

import numpy as np
import pandas as pd
import pypsa

import xmpy.linopy


def three_towns() -> pypsa.Network:
    network, hours = pypsa.Network(), np.arange(48)
    network.set_snapshots(pd.date_range("2030-06-01", periods=len(hours), freq="h"))
    network.snapshot_weightings["objective"] = 8760 / len(hours)  # the two days stand for a year
    sun = np.clip(np.sin((hours - 6) * np.pi / 12), 0, None)
    wind = 0.45 + 0.4 * np.cos(hours / 5)
    demand = 1 + 0.3 * np.sin((hours - 12) * np.pi / 12)

    network.add("Carrier", ["AC", "wind", "solar", "gas", "battery"])
    towns = {"coast": 40, "valley": 90, "city": 220}  # mean demand in MW
    for town, size in towns.items():
        network.add("Bus", town, carrier="AC")
        network.add("Load", town, bus=town, p_set=size * demand)
    for one, other in ("coast", "valley"), ("valley", "city"), ("coast", "city"):
        network.add("Line", f"{one}-{other}", bus0=one, bus1=other, x=0.1, r=0.01, s_nom=150)

    def offer(kind: str, name: str, town: str, **data: object) -> None:
        """Capital costs are for a MW and a year, marginal ones for a MWh."""
        network.add(kind, name, bus=town, carrier=name, p_nom_extendable=True, **data)

    offer("Generator", "wind", "coast", capital_cost=120_000, p_max_pu=wind)
    offer("Generator", "solar", "valley", capital_cost=50_000, p_max_pu=sun)
    offer("Generator", "gas", "city", capital_cost=60_000, marginal_cost=110)
    losses = {"efficiency_store": 0.95, "efficiency_dispatch": 0.95, "cyclic_state_of_charge": True}
    offer("StorageUnit", "battery", "city", capital_cost=70_000, max_hours=4, **losses)
    return network


def optimise(network: pypsa.Network) -> None:
    """The steps of `network.optimize()`, with xmpy in the middle."""
    model = network.optimize.create_model(include_objective_constant=False)
    status, condition = xmpy.linopy.solve(model)
    if status != "ok":
        raise RuntimeError(f"there is no plan: {condition}")
    network.optimize.assign_solution()
    network.optimize.assign_duals()
    network.optimize.post_processing()


if __name__ == "__main__":
    logging.disable(logging.INFO)
    network = three_towns()
    optimise(network)
    for name, size in pd.concat([network.generators, network.storage_units]).p_nom_opt.items():
        print(f"build {size:5.0f} MW of {name}")
    for town, price in network.buses_t.marginal_price.mean().items():
        print(f"mean price in the {town}: {price:.2f} a MWh")
    print(f"the system costs {network.objective / 1e6:.2f} million a year")
