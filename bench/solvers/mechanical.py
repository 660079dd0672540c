"""Structures by OpenSees, and contact by MuJoCo."""

import os
from typing import Any

import numpy as np
from problems import Floats

from .registry import solver


def set_solver(ops: Any) -> None:
    ops.logFile(os.devnull, "-noEcho")
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-10, 30)
    ops.algorithm("Newton")


def shaken(*x: float, steps: int = 400) -> Floats:
    """The motion of each floor of a yielding shear building, for two seconds after one sine pulse begins."""
    import openseespy.opensees as ops

    *strengths, hardening, damping, peak, period = x
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for i, strength in enumerate(strengths, 1):
        ops.node(i, 0.0, "-mass", 1.0)
        ops.uniaxialMaterial("Steel01", i, strength, 400.0, hardening)
        ops.element("zeroLength", i, i - 1, i, "-mat", i, "-dir", 1)
    ops.timeSeries("Trig", 1, 0.0, period, period, "-factor", peak)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.rayleigh(16 * damping, 0.0, 0.0, 0.0)
    set_solver(ops)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    floors = []
    for _ in range(steps):
        ops.analyze(1, 2 / steps)
        floors.append([ops.nodeDisp(i, 1) for i in range(len(strengths) + 1)])
    return np.array(floors)


def storey_drifts(*x: float) -> tuple[float, ...]:
    return tuple(np.abs(np.diff(shaken(*x))).max(0))


@solver("core", 22, 100, (4, 12), (3, 10), (2, 8), (0.01, 0.1), (0.02, 0.08), (0.5, 6), (0.3, 1.2))
def storey_drift(*x: float) -> float:
    return max(storey_drifts(*x))


@solver("held out", 16, 80, (0.5, 3), (0.03, 0.06), (1e-4, 1e-2, "log"), (200e6, 500e6))
def column_capacity(length: float, depth: float, bow: float, strength: float) -> float:
    """The peak load in kN of a bowed steel column, which yields if stocky and buckles if slender."""
    import openseespy.opensees as ops

    pieces, steps, modulus = 6, 240, 200e9
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for i in range(pieces + 1):
        ops.node(i, bow * length * float(np.sin(np.pi * i / pieces)), length * i / pieces)
    ops.fix(0, 1, 1, 0)
    ops.fix(pieces, 1, 0, 0)
    ops.uniaxialMaterial("Steel01", 1, strength, modulus, 0.01)
    ops.section("Fiber", 1)
    ops.patch("rect", 1, 10, 1, -depth / 2, -0.025, depth / 2, 0.025)
    ops.geomTransf("Corotational", 1)
    ops.beamIntegration("Legendre", 1, 1, 2)
    for i in range(pieces):
        ops.element("dispBeamColumn", i, i, i + 1, 1, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(pieces, 0.0, -1000.0, 0.0)
    set_solver(ops)
    ops.integrator("DisplacementControl", pieces // 2, 1, bow * length / 50, 4, 1e-9, length / 1500)
    ops.analysis("Static")
    peak = 0.0
    for _ in range(steps):
        if ops.analyze(1) != 0 or ops.getTime() < 0.98 * peak:
            break
        peak = max(peak, ops.getTime())
    return peak


def simulate(xml: str, speed: list[float], steps: int) -> Any:
    import mujoco

    model = mujoco.MjModel.from_xml_string(xml)
    data = mujoco.MjData(model)
    data.qvel[: len(speed)] = speed
    mujoco.mj_step(model, data, steps)
    return data


@solver("tuning", 14, 70, (0, 45), (0.2, 0.9), (0, 2))
def sliding_block(slope: float, friction: float, speed: float) -> float:
    """How far a block slides down a slope in a second: it stops, or it runs away."""
    along, down = 9.81 * np.sin(np.radians(slope)), 9.81 * np.cos(np.radians(slope))
    xml = f"""<mujoco><option gravity="{along} 0 {-down}" timestep="0.001" cone="elliptic"/>
      <default><geom friction="{friction}"/></default><worldbody><geom type="plane" size="9 9 1"/>
      <body pos="0 0 0.02"><freejoint/><geom type="box" size="0.1 0.1 0.02"/></body></worldbody></mujoco>"""
    return float(simulate(xml, [speed], 1000).qpos[0])


@solver("held out", 18, 90, (2, 9), (0.3, 1), (0.02, 0.5, "log"), (0, 0.6), (0.5, 3))
def sticking_arm(speed: float, length: float, damping: float, friction: float, mass: float) -> float:
    """The angle of a struck arm after half a second: it swings back, or goes over the top."""
    xml = f"""<mujoco><option timestep="0.001"/><worldbody><body>
      <joint axis="0 1 0" damping="{damping}" frictionloss="{friction}"/>
      <geom type="capsule" fromto="0 0 0 0 0 {-length}" size="0.02" mass="{mass}"/></body></worldbody></mujoco>"""
    return float(simulate(xml, [2 * speed], 500).qpos[0])
