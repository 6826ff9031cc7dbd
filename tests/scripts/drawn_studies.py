"""Draws run files that a peer can be told of: a system, with its groups, forces and stages."""
import itertools
import json
import random

from peers import SCALES, chains_data

AXES = ["xyz", "xyz", "x", "y", "z", "xy", "xz", "yz"]


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {as_toml(part)}" for key, part in value.items()) + "}"
    return "[" + ", ".join(map(as_toml, value)) + "]" if isinstance(value, list) else json.dumps(value)


class DrawnStudy:
    """`is_deterministic` if no stage draws numbers or minimises, and `is_exact` if the peer also integrates alike."""

    def __init__(self, seed, peer):
        self.random, self.for_lammps = random.Random(f"{peer} {seed}"), peer == "lammps"
        self.units = self.random.choice(list(SCALES))
        self.length, self.energy, mass, self.time, self.temperature, self.pressure = SCALES[self.units]
        self.is_plane, self.is_open = self.for_lammps and self.chance(0.12), self.chance(0.4)
        self.is_deterministic = self.is_exact = True
        self.terms = self.random.randint(0, 2 if self.is_plane else 3)
        self.data = chains_data(self.length, mass, self.is_plane, self.terms, seed)
        self.groups = self.draw_groups()
        self.frozen = self.random.choice([[], [], [3], ["low"], [3, "low"]])
        self.forces = self.draw_forces()
        self.stages = [self.draw_stage(k) for k in range(self.random.randint(1, 3) if self.for_lammps else 1)]
        # Sites that never move freely would come back frozen, and without their pairs.
        if self.for_lammps and all("guide" in stage for stage in self.stages):
            self.stages.append({"steps": 10, "timestep": 0.001 * self.time})

    def run_file(self):
        system = {"read": "drawn.data", "dimensions": 2 if self.is_plane else 3, "temperature": self.temperature,
                  "periodic": [True, not (self.is_open and self.is_plane), not self.is_open or self.is_plane],
                  "frozen": self.frozen}
        keys = {"units": self.units, "precision": "double", "system": system, "groups": self.groups,
                "forces": self.forces, "stage": self.stages}
        return "".join(f"{key} = {as_toml(value)}\n" for key, value in keys.items())

    def held_as_frozen(self):
        """Settings for sites that a guide holds along all axes. GROMACS freezes them, and they lose their pairs."""
        first = self.stages[0]
        if first.get("guide", {}).get("axes") != "xyz":
            return []
        stage = {"steps": 0, "timestep": 1, "pair_strength": first.get("pair_strength", 1),
                 "forces": {**first.get("forces", {}), "tether": []}}
        settings = {"system.frozen": self.frozen + first["guide"]["types"], "stage": stage, "forces.tether": []}
        return [word for key, value in settings.items() for word in ("--set", f"{key}={as_toml(value)}")]

    def chance(self, share):
        return self.random.random() < share

    def number(self, least, most, unit=1):
        return float(f"{self.random.uniform(least, most) * unit:.4g}")

    def vector(self, size, axes="xyz"):
        return [self.number(-1, 1, size) if axis in axes and not (self.is_plane and axis == "z") else 0
                for axis in "xyz"]

    def axes(self):
        return self.random.choice([axes for axes in AXES if not self.is_plane or axes != "z"])

    def sites(self):
        """Some of them always move."""
        return self.random.choice([[1], [2], [1, 2], ["high"], ["odd"], ["scattered"], ["middle"], [2, "high"]])

    def on_some(self, control):
        return {**control, "types": self.sites()} if self.chance(0.6) else control

    def draw_groups(self):
        count = 30 if self.is_plane else 150
        return {"low": {"y": {"below": 1.4 * self.length}}, "high": {"y": {"above": 6 * self.length}},
                "middle": {"except": ["low", "high"]}, "odd": {"molecules": [f"1-{count // 6}:2"]},
                "scattered": {"ids": sorted({19, 20, *self.random.sample(range(1, count + 1), count // 3)})}}

    def draw_pair(self, types, style):
        strength, size = self.number(0.5, 1, self.energy), self.number(0.8, 1, self.length)
        rule = {"lj": {"epsilon": strength, "sigma": size}, "mie": {"epsilon": strength, "sigma": size, "n": 9, "m": 6},
                "morse": {"depth": strength, "alpha": self.number(2, 4, 1 / self.length), "r0": size},
                "soft": {"height": 20 * strength, "range": 1.5 * size, "cutoff": 1.5 * size}, "none": {}}[style]
        if self.for_lammps and style not in ("none", "soft") and self.chance(0.2):
            rule["cutoff"] = self.number(1.6, 2.4, self.length)
        return {"types": types, "style": style, **rule}

    def draw_pairs(self):
        """Only plain Lennard-Jones goes with a tail."""
        styles = ["lj"] if self.has_tail or not self.for_lammps or self.chance(0.5) else self.random.sample(
            ["lj", "mie", "morse", "soft"], self.random.randint(1, 3))
        rules = [self.draw_pair([a, b], self.random.choice(styles + ["none"] * (a != b)))
                 for a, b in itertools.combinations_with_replacement([1, 2, 3], 2)
                 if a == b or styles != ["lj"] or self.chance(0.3)]
        of_groups = [["odd", "odd"], ["high", 1], ["scattered", "middle"]]
        for types in self.random.sample(of_groups, self.random.randint(0, 2)):
            rules.append(self.draw_pair(types, self.random.choice(styles + ["none"])))
        return rules

    def draw_terms(self):
        def of_style(style, *ranges):
            return {"style": style, "coefficients": {k: [self.number(*each) for each in ranges] for k in (1, 2)}}
        stiffness, strength = self.energy / self.length**2, (-2, 2, self.energy)
        bonds = [of_style("harmonic", (100, 300, stiffness), (0.9, 1.05, self.length)),
                 of_style("fene", (20, 30, stiffness), (1.5, 1.6, self.length), (1, 1, self.energy),
                          (1, 1, self.length))]
        angles = [of_style("harmonic", (20, 40, self.energy), (105, 125)), of_style("cosine", (1, 3, self.energy))]
        torsions = [of_style("opls", *[strength] * 4), of_style("multi/harmonic", *[strength] * 5),
                    of_style("harmonic", strength, (1, 1), (3, 3)), of_style("nharmonic", (6, 6), *[strength] * 6)]
        choices = [("bonds", bonds[:1 + self.for_lammps]), ("angles", angles[:1 + self.for_lammps]),
                   ("torsions", torsions)]
        return {kind: self.random.choice(styles) for kind, styles in choices[:self.terms]}

    def draw_wall(self, upper):
        style = self.random.choice(["lj93", "lj1043", "lj126", "harmonic", "reflect"])
        side = ("y" if self.is_plane else "z") + ("hi" if upper else "lo")
        last_site = (7.3 if self.is_plane else 5.5) if upper else 0.1
        beyond = 0 if style == "reflect" else 1 if upper else -1
        wall = {"side": side, "position": (last_site + beyond) * self.length, "style": style}
        if style == "harmonic":
            wall.update(epsilon=self.number(1, 9, self.energy / self.length**2), cutoff=1.5 * self.length)
        elif style != "reflect":
            wall.update(epsilon=self.number(1, 2, self.energy), sigma=0.9 * self.length, cutoff=2.5 * self.length)
        return self.on_some(wall)

    def draw_externals(self):
        forces = {"tether": [{"types": self.sites(), "stiffness": self.number(10, 90, self.energy / self.length**2),
                              "axes": self.axes()} for _ in range(self.random.choice([0, 0, 1, 2]))]}
        if self.for_lammps:
            forces["wall"] = [self.draw_wall(upper) for upper in (False, True) if self.is_open and self.chance(0.6)]
            tip = {"centre": [self.length, 4 * self.length, 0 if self.is_plane else 3 * self.length],
                   "radius": 2 * self.length, "stiffness": self.number(2, 9, self.energy / self.length**3)}
            moving = {"velocity": self.vector(3 * self.length / self.time)}
            forces["tip"] = [{**tip, **self.random.choice([{}, moving])}] * self.chance(0.2)
        return forces

    def draw_forces(self):
        self.has_tail = not self.is_open and not self.is_plane and self.for_lammps and self.chance(0.15)
        smoothed = ["force-shift", "quadratic", "spline"] if self.for_lammps and not self.has_tail else []
        self.truncation = self.random.choice(["none", "shift"] * 4 + smoothed)
        weights = [[0, 0, 0], [0, 1, 1], [0, 0, 1]] + [[0, 0, 0.5]] * (self.for_lammps or self.truncation == "none")
        return {"cutoff": self.number(3.16, 3.2, self.length), "truncation": self.truncation, "tail": self.has_tail,
                "mixing": self.random.choice(["geometric", "lorentz-berthelot"]),
                "special": self.random.choice(weights), "pair": self.draw_pairs(), **self.draw_terms(),
                **self.draw_externals()}

    def draw_guide(self):
        axes, speed = self.axes(), self.length / self.time
        held = {"velocity": [0, 0, 0]}
        ways = [held, {}, {"velocity": self.vector(speed, axes)},
                {**held, "force": self.vector(9 * self.energy / self.length, axes), "as_one": self.chance(0.6)},
                {"amplitude": self.vector(0.02 * self.length, axes), "period": self.number(0.1, 0.3, self.time)}]
        way = self.random.choice(ways) if self.for_lammps else held
        return {"types": self.random.choice([["high"], ["scattered"]]), "axes": axes, **way}

    def draw_thermostat(self, stage):
        style = self.random.choice(["csvr", "langevin", "nose-hoover"] + ["rescale"] * 3 * self.for_lammps)
        first, last = (self.number(0.8, 1.5, self.temperature) for _ in range(2))
        bath = {"style": style, "temperature": self.random.choice([first, [first, last]]),
                "time": (5 if style == "rescale" else 60) * stage["timestep"]}
        self.is_deterministic &= style == "rescale" and "guide" not in stage
        return self.on_some({**bath, "axes": self.axes()} if self.for_lammps else bath)

    def draw_pushes(self, stage):
        if self.chance(0.3):
            stage["guide"] = self.draw_guide()
        if self.chance(0.3):
            stage["body_force"] = self.on_some({"force": self.vector(9 * self.energy / self.length)})

    def draw_lammps_controls(self, stage):
        speed, is_guided = self.length / self.time, "guide" in stage
        if self.frozen and self.chance(0.5):
            stage["drive"] = {"types": self.frozen[:1], "velocity": self.vector(speed)}
        if self.chance(0.3):
            axes = self.axes()
            ways = [{"set": self.vector(speed, axes)}, {"add": self.vector(speed, axes)}]
            stage["velocity"] = self.on_some({"axes": axes, **self.random.choice(
                ways + [{"scale": self.number(0.5, 2, self.temperature)}] * (not is_guided))})
        if self.chance(0.3):
            every = self.random.choice([0, 1, 5])
            axes = self.axes() if every > 0 or self.chance(0.3) else "xyz"
            stage["momentum"] = self.on_some({"every": every, "axes": axes})
        if not is_guided and self.chance(0.15):
            stage["limit"] = self.on_some({"distance": 0.002 * self.length})
        if self.truncation in ("none", "shift") and self.chance(0.2):
            stage["pair_strength"] = self.random.choice([0.5, [0.2, 0.9]])

    def draw_box_change(self, stage):
        if self.chance(0.5):
            stage["strain"] = {"rate": [self.number(0.1, 0.5, 1 / self.time), 0, 0]}
            self.is_exact = False
        elif "thermostat" in stage and not self.frozen and not self.is_open:
            stage["barostat"] = {"pressure": 0.1 * self.pressure, "time": 2000 * stage["timestep"],
                                 "axes": self.random.choice(["xyz", "xy", "y" if self.for_lammps else "z"])}
            self.is_deterministic = False

    def draw_stage(self, number):
        stage = {"steps": self.random.choice([10, 20, 30]), "timestep": self.number(0.001, 0.002, self.time)}
        if self.chance(0.5 if number > 0 else 0.15):
            changes = {"pair": self.draw_pairs(), **self.draw_terms(), **self.draw_externals()}
            stage["forces"] = {key: value for key, value in changes.items() if self.chance(0.4) and key != "wall"}
        self.draw_pushes(stage)
        # A swing ends with the mean velocity of its last step in Cetane, and with that of its last moment in LAMMPS.
        self.is_exact &= "period" not in stage.get("guide", {})
        if self.chance(0.3):
            stage["thermostat"] = self.draw_thermostat(stage)
        if self.for_lammps:
            self.draw_lammps_controls(stage)
        elif self.chance(0.15):
            stage["pair_strength"] = 0.5
        self.acting = {**(self.acting if number > 0 else self.forces), **stage.get("forces", {})}
        is_pinned = self.acting["tether"] or self.acting.get("tip")
        if not is_pinned and not stage.keys() & {"guide", "drive", "limit"} and self.chance(0.3):
            self.draw_box_change(stage)
        return stage
