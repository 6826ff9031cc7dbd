"""Includes point one way: apps → molecules, decompositions → framework. Apps see only public headers."""
import re
import unittest

from support import SOURCE

MAY_USE = {"framework": {"framework"}, "molecules": {"molecules", "framework"},
           "decompositions": {"decompositions", "framework"},
           "apps": {"apps", "molecules", "decompositions", "framework"}}
PUBLIC = {f"cetane/{path.name}": layer for layer in MAY_USE for path in (SOURCE / layer).glob("include/cetane/*.hpp")}
PUBLIC["cetane/cetane.hpp"] = "apps"
# Each of the framework's folders may include only those before it.
FOLDERS = ["support", "geometry", "system", "files", "exchange", "storage", "observers", "rendering", "forces",
           "kernels", "search", "domains", "terms", "mesh", "scheduling", "engine", "dynamics"]


def objection(path, included):
    layer = path.split("/")[0]
    owner = PUBLIC.get(included, included.split("/")[0])
    if owner in MAY_USE and owner not in MAY_USE[layer]:
        return "points the wrong way"
    if layer == "apps" and owner in MAY_USE and owner != "apps" and included not in PUBLIC:
        return "is not public"
    if layer == "framework" and included.startswith("framework/") and "/include/" not in path:
        if FOLDERS.index(included.split("/")[1]) > FOLDERS.index(path.split("/")[1]):
            return "comes later among the framework's folders"
    if "/include/cetane/" in path and included not in PUBLIC and re.search(r"[./]", included):
        return "is neither public nor standard"
    return None


class Layout(unittest.TestCase):
    def test_the_rules_catch_what_they_should(self):
        for path, included in [("framework/search/a.cpp", "framework/domains/a.hpp"),
                               ("framework/a.cpp", "cetane/builder.hpp"), ("molecules/a.cpp", "apps/cetane/a.hpp"),
                               ("apps/a.cpp", "framework/engine/a.hpp"), ("framework/include/cetane/a.hpp", "hdf5.h")]:
            self.assertIsNotNone(objection(path, included))

    def test_includes_point_one_way(self):
        files = [path for layer in MAY_USE for path in (SOURCE / layer).rglob("*.[ch]pp")]
        self.assertGreater(len(files), 100)
        for path in files:
            for included in re.findall(r'^#include [<"](.*)[>"]', path.read_text(), re.MULTILINE):
                self.assertIsNone(objection(str(path.relative_to(SOURCE)), included), f"{path}: {included}")

    def test_no_two_headers_define_one_name(self):
        """The linker would silently take one class's inline functions for the other's."""
        owners = {}
        for path in (path for layer in ["framework", "molecules"] for path in (SOURCE / layer).rglob("*.hpp")):
            for name in re.findall(r"^(?:class|struct) (?:alignas\S+ )?(\w+)(?: final)? [{:]", path.read_text(), re.M):
                self.assertEqual(owners.setdefault(name, path), path, name)
        self.assertIn("Simulation", owners)


if __name__ == "__main__":
    unittest.main()
