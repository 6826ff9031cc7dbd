"""The friction curve of a lubricant: hexadecane between gold plates under load, sheared faster and faster."""
import sys

import matplotlib.pyplot as plt

import cetane

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 60_000

slit = cetane.Simulation(
    units="real", forces=dict(cutoff=9.8),
    build=dict(kind="slit", force_field="trappe-ua", temperature=350, chains=[dict(length=16)], thickness=24,
               substrate=dict(material="Au", cells=[10, 10], epsilon=0.429, sigma=3.28)))
# The thermostat keeps out of the direction of the flow.
bath = dict(style="langevin", temperature=350, time=500, axes="y")

speeds, stresses, errors = [12.5, 25, 50, 100, 200], [], []
for speed in speeds:
    drive = dict(types=["Au-top"], load=1000, velocity=[speed * 1e-5, 0, 0])  # from m/s to Å/fs
    forces = slit.run(steps, timestep=4, thermostat=bath, drive=drive,
                      analysis=dict(kind="forces", every=20, from_=slit.step + steps // 3))["forces"]
    stresses.append(forces["friction_stress"][-1])  # the last row is the upper plate
    errors.append(forces["friction_stress_error"][-1])
    print(f"{speed:5} m/s: {stresses[-1]:.0f} ± {errors[-1]:.0f} {forces.units['friction_stress']}")

plt.errorbar(speeds, stresses, errors, marker="o", capsize=3)
plt.xscale("log")
plt.xlabel("speed (m/s)")
plt.ylabel(forces.label("friction_stress"))
plt.savefig("friction.png")
