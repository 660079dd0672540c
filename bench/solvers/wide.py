"""Problems with 7 to 30 inputs. Half were used in tuning, and half were held out."""

import functools
from typing import Any

import numpy as np

from .electrical import spice
from .mechanical import set_solver, simulate
from .registry import Range, solver

TUNING, HELD_OUT = "wide, tuning", "wide, held out"


def several(count: int, span: Range) -> list[Range]:
    return [span] * count


@solver(TUNING, 32, 110, *several(10, (4, 20)), (50, 150), (50, 150))
def truss_stress(*x: float) -> float:
    """The largest stress in a cantilever truss of ten bars, under two loads."""
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    for node in range(6):
        ops.node(node, 360.0 * (node // 2), 360.0 * (node % 2))
    ops.fix(0, 1, 1)
    ops.fix(1, 1, 1)
    ops.uniaxialMaterial("Elastic", 1, 1e4)
    bars = [(0, 2), (1, 3), (2, 4), (3, 5), (2, 3), (4, 5), (0, 3), (1, 2), (2, 5), (3, 4)]
    for bar, ends in enumerate(bars):
        ops.element("Truss", bar, *ends, x[bar], 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(2, 0.0, -x[10])
    ops.load(4, 0.0, -x[11])
    set_solver(ops)
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    ops.analyze(1)
    return float(max(abs(ops.basicForce(bar)[0]) / x[bar] for bar in range(10)))


@solver(TUNING, 24, 100, *several(4, (1.2, 2)), *several(3, (1.2, 2)), (0.13, 0.2))
def ladder_gain(*x: float) -> float:
    """The gain in dB of a low-pass ladder of seven parts, near its cut-off."""
    shunts = "\n".join(f"c{k} n{k} 0 {x[k]}" for k in range(4))
    series = "\n".join(f"l{k} n{k} n{k + 1} {x[4 + k]}" for k in range(3))
    return spice(f"v1 i 0 0 ac 2\nr1 i n0 1\n{shunts}\n{series}\nr2 n3 0 1", f"ac lin 1 {x[7]} {x[7]}", "db(v(n3))")


@solver(TUNING, 26, 100, *several(8, (50, 110)), (0, 50))
def stack_reflectance(*x: float) -> float:
    """Reflectance of eight alternating layers at 600 nm."""
    import tmm

    indices, depths = [1, *[2.1, 1.45] * 4, 1.52], [np.inf, *x[:8], np.inf]
    return float(tmm.coh_tmm("s", indices, depths, np.radians(x[8]), 600)["R"])


@solver(TUNING, 44, 120, *several(8, (0.12, 0.28)), *several(8, (-0.16, 0)), (0, 12), (2e5, 3e6, "log"))
def kulfan_glide(*x: float) -> float:
    """Lift over drag of an aerofoil with sixteen shape weights."""
    import neuralfoil

    shape = {"upper_weights": np.array(x[:8]), "lower_weights": np.array(x[8:16])}
    shape |= {"leading_edge_weight": np.array(0.1), "TE_thickness": np.array(0.0)}
    forces = neuralfoil.get_aero_from_kulfan_parameters(shape, alpha=x[16], Re=x[17], model_size="large")
    return float(forces["CL"][0] / forces["CD"][0])


@functools.cache
def _gas() -> Any:
    import cantera

    return cantera.Solution("gri30.yaml")


@solver(TUNING, 28, 100, (0.3, 1), *several(4, (0, 0.4)), (0, 1), (0, 1), (1.8, 4), (300, 700), (1, 30, "log"))
def blend_temperature(*x: float) -> float:
    """The flame temperature of a blend of five fuels, which peaks where it is stoichiometric."""
    gas, species = _gas(), ["CH4", "C2H6", "C3H8", "H2", "CO", "CO2", "H2O", "O2"]
    gas.TPX = x[8], x[9] * 101325, dict(zip(species, x, strict=False)) | {"N2": 3.76 * x[7]}
    gas.equilibrate("HP")
    return float(gas.T)


@functools.cache
def _farm() -> Any:
    import floris

    model = floris.FlorisModel("defaults")
    model.set(layout_x=[0, 630, 1260, 1890] * 2, layout_y=[0] * 4 + [380] * 4)
    return model


@solver(TUNING, 30, 100, *several(8, (-25, 25)), (264, 276), (7, 10), (0.05, 0.1))
def farm_power(*x: float) -> float:
    """Megawatts from eight yawed turbines in two rows."""
    farm = _farm()
    farm.set(wind_directions=[x[8]], wind_speeds=[x[9]], turbulence_intensities=[x[10]], yaw_angles=np.array([x[:8]]))
    farm.run()
    return float(farm.get_farm_power()[0] / 1e6)


@functools.cache
def _grid() -> tuple[Any, Any]:
    import pandapower.networks

    grid = pandapower.networks.case30()
    return grid, grid.load[["p_mw", "q_mvar"]].to_numpy()


@solver(HELD_OUT, 48, 120, *several(20, (0.3, 2.2)))
def grid_losses(*x: float) -> float:
    """The megawatts lost in a thirty-bus grid, as each of its loads is scaled."""
    import pandapower

    grid, loads = _grid()
    grid.load[["p_mw", "q_mvar"]] = loads * np.array(x)[:, None]
    pandapower.runpp(grid, numba=False)
    return float(grid.res_line["pl_mw"].sum())


@solver(HELD_OUT, 68, 140, *several(15, (200, 1000)), *several(15, (0.5, 2)))
def tower_period(*x: float) -> float:
    """The second period of a shear building, from the stiffness and the mass of its fifteen storeys."""
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for i in range(1, 16):
        ops.node(i, 0.0, "-mass", x[14 + i])
        ops.uniaxialMaterial("Elastic", i, x[i - 1])
        ops.element("zeroLength", i, i - 1, i, "-mat", i, "-dir", 1)
    return float(2 * np.pi / np.sqrt(ops.eigen(2)[1]))


@solver(HELD_OUT, 26, 100, *several(3, (0.2, 0.4)), *several(3, (0.5, 2)), *several(3, (-3, 5)))
def chain_height(*x: float) -> float:
    """The height of the last joint of three struck links with end stops, after 0.3 s."""
    links = "".join(
        f"""<body pos="0 0 {-x[k - 1] if k else 0}"><joint axis="0 1 0" range="-50 50" damping="0.02"/>
        <geom type="capsule" fromto="0 0 0 0 0 {-x[k]}" size="0.02" mass="{x[3 + k]}" contype="0"/>"""
        for k in range(3)
    )
    xml = f'<mujoco><option timestep="0.001"/><worldbody>{links}{"</body>" * 3}</worldbody></mujoco>'
    return float(simulate(xml, list(x[6:]), 300).xpos[3, 2])


@solver(
    HELD_OUT, 26, 100, *several(2, (0.02, 1, "log")), (0.015, 0.04), (2, 20), (320, 370), (280, 310),
    (0, 5e-4), (4e-4, 4e-3, "log"), (1800, 4200),
)  # fmt: skip
def exchanger_duty(*x: float) -> float:
    """Kilowatts through a counterflow exchanger, each side of which is laminar or turbulent."""
    import ht

    hot, cold, bore, length, inlet, coolant, fouling, viscosity, capacity = x

    def resistance(flow: float, viscosity: float, capacity: float) -> float:
        reynolds, prandtl = 4 * flow / (np.pi * bore * viscosity), viscosity * capacity / 0.5
        return float(bore / (0.5 * ht.Nu_conv_internal(reynolds, prandtl, Di=bore, x=length)))

    total = resistance(hot, viscosity, capacity) + resistance(cold, 1e-3, 4180) + fouling
    conductance = np.pi * bore * length / total
    found = ht.effectiveness_NTU_method(
        hot, cold, capacity, 4180, "counterflow", Thi=inlet, Tci=coolant, UA=conductance
    )
    return float(found["Q"] / 1000)


@solver(
    HELD_OUT, 24, 100, (6e6, 28e6), (680, 880), (0.05, 0.5), (650, 880), (4e3, 1e5, "log"), *several(3, (0.7, 0.95))
)
def reheat_efficiency(*x: float) -> float:
    """The efficiency of a steam cycle with one reheat."""
    from CoolProp.CoolProp import PropsSI

    boiler, hottest, ratio, reheated, condenser, high_turbine, low_turbine, pump = x

    def expand(pressure: float, temperature: float, outlet: float, efficiency: float) -> tuple[float, float]:
        enthalpy, entropy = (PropsSI(key, "P", pressure, "T", temperature, "Water") for key in "HS")
        return enthalpy, efficiency * (enthalpy - PropsSI("H", "P", outlet, "S", entropy, "Water"))

    _, first = expand(boiler, hottest, ratio * boiler, high_turbine)
    again, second = expand(ratio * boiler, reheated, condenser, low_turbine)
    pumping = (boiler - condenser) / 990 / pump
    feed = PropsSI("H", "P", condenser, "Q", 0, "Water") + pumping
    return float((first + second - pumping) / (again + first - feed))


@solver(HELD_OUT, 22, 100, (0, 60), (100, 260), (10, 80), (90, 270), (200, 1000), (0, 40), (0.55, 1))
def clipped_array(*x: float) -> float:
    """The output of a tilted solar array, whose inverter clips it."""
    import pvlib

    tilt, facing, zenith, azimuth, beam, air, rating = x
    level = beam * np.cos(np.radians(zenith)) + 100
    light = pvlib.irradiance.get_total_irradiance(tilt, facing, zenith, azimuth, beam, level, 100)["poa_global"]
    direct = pvlib.pvsystem.pvwatts_dc(light, pvlib.temperature.faiman(light, air), 1000, -0.004)
    return float(pvlib.inverter.pvwatts(direct, 1000 * rating))
