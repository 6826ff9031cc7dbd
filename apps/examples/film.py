"""A film of hexadecane on gold: built, run, measured and drawn. An argument gives the steps."""
import sys

import cetane

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 60_000

film = cetane.Simulation(
    units="real", forces=dict(cutoff=9.8),
    build=dict(kind="film", force_field="trappe-ua", temperature=350, chains=[dict(length=16, count=300)],
               substrate=dict(material="Au", cells=[15, 15], epsilon=0.429, sigma=3.28)))
bath = dict(style="csvr", temperature=350, time=500)
film.run(steps // 3, timestep=5, thermostat=bath)
results = film.run(2 * steps // 3, timestep=5, thermostat=bath, analysis=[dict(kind="profile"), dict(kind="chains")])

print(results["chains"])
results["profile"].to_pandas().plot(x="z", y="density").figure.savefig("profile.png")
film.picture(colour="molecule").save("film.png")
