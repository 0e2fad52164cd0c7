"""Robots, by MuJoCo."""

from functools import partial

import numpy as np

from benchmarks.real.task import Level, Simulator, task

CRAWLER = """
<mujoco>
  <option integrator="implicitfast"/>
  <default>
    <geom type="capsule" size="0.03" contype="1" conaffinity="0"/>
    <position kp="30" kv="1" forcerange="-6 6"/>
  </default>
  <worldbody>
    <geom type="plane" size="20 1 1" conaffinity="1"/>
    <body pos="0 0 0.34">
      <joint type="slide" axis="1 0 0"/> <joint type="slide" axis="0 0 1"/> <joint axis="0 1 0"/>
      <geom fromto="-0.25 0 0 0.25 0 0" size="0.05"/>
      <body pos="0.25 0 0">
        <joint name="shoulder" axis="0 1 0" armature="0.02"/> <geom fromto="0 0 0 0 0 -0.15"/>
        <body pos="0 0 -0.15">
          <joint name="elbow" axis="0 1 0" armature="0.02"/> <geom fromto="0 0 0 0 0 -0.15"/>
        </body>
      </body>
      <body pos="-0.25 0 0">
        <joint name="hip" axis="0 1 0" armature="0.02"/> <geom fromto="0 0 0 0 0 -0.15"/>
        <body pos="0 0 -0.15">
          <joint name="knee" axis="0 1 0" armature="0.02"/> <geom fromto="0 0 0 0 0 -0.15"/>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <position joint="shoulder"/> <position joint="elbow"/>
    <position joint="hip"/> <position joint="knee"/>
  </actuator>
</mujoco>
"""

THROWER = """
<mujoco>
  <option timestep="0.004" integrator="implicitfast"><flag contact="disable"/></option>
  <worldbody>
    <body pos="0 0 1">
      <joint name="shoulder" axis="0 1 0" damping="0.3" armature="0.05"/>
      <geom type="capsule" fromto="0 0 0 0 0 -0.4" size="0.03"/>
      <body pos="0 0 -0.4">
        <joint name="elbow" axis="0 1 0" damping="0.2" armature="0.03"/>
        <geom type="capsule" fromto="0 0 0 0 0 -0.35" size="0.025"/>
        <site name="hand" pos="0 0 -0.35"/>
      </body>
    </body>
  </worldbody>
  <actuator><motor joint="shoulder"/> <motor joint="elbow"/></actuator>
  <sensor>
    <framepos objtype="site" objname="hand"/> <framelinvel objtype="site" objname="hand"/>
  </sensor>
</mujoco>
"""


@task("number", "tuning")
def gait() -> Simulator:
    """The metres that a planar two-legged robot covers in three seconds, negated.

    The parameters are the frequency, four joints' amplitudes and offsets, and three phases.
    """
    import mujoco

    model = mujoco.MjModel.from_xml_string(CRAWLER)
    data, times = mujoco.MjData(model), 0.02 * np.arange(150)[:, None]

    def walk(x: np.ndarray, substeps: int = 2) -> float:
        model.opt.timestep = 0.02 / substeps
        mujoco.mj_resetData(model, data)
        for angles in x[5:9] + x[1:5] * np.sin(2 * np.pi * x[0] * times + [0, *x[9:]]):
            data.ctrl = angles
            mujoco.mj_step(model, data, substeps)
        return -float(data.qpos[0])

    coarse = [Level(0.6, partial(walk, substeps=1))]
    return Simulator(
        [(0.5, 3), *[(0, 1)] * 4, *[(-1, 1)] * 4, *[(-np.pi, np.pi)] * 3], walk, coarse=coarse
    )


@task("draws", "tuning")
def throw() -> Simulator:
    """The metres by which a two-link arm misses a bin 4 m away, with uneven motors and release.

    The parameters are the two starting angles, the two torques, and the time of release.
    """
    import mujoco

    model = mujoco.MjModel.from_xml_string(THROWER)
    data = mujoco.MjData(model)

    def miss(x: np.ndarray, draw: int) -> float:
        rng = np.random.default_rng(draw)
        mujoco.mj_resetData(model, data)
        data.qpos, data.ctrl = x[:2], -x[2:4] * rng.normal(1, 0.05, 2)
        model.opt.timestep = (x[4] + rng.normal(0, 0.01)) / 100
        mujoco.mj_step(model, data, 100)
        mujoco.mj_forward(model, data)
        ahead, _, height, forwards, _, upwards = data.sensordata
        flight = (upwards + np.sqrt(upwards**2 + 2 * 9.81 * height)) / 9.81
        return float(abs(ahead + forwards * flight - 4))

    return Simulator([(-1, 3), (-2, 2), (0, 20), (-5, 5), (0.1, 0.6)], miss)
