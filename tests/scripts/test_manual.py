"""The manual's code, run files, commands and links."""
import re
import shlex
import shutil
import unittest

from support import BUILD, SOURCE, ProgramTest

PAGES = [SOURCE / "README.md", SOURCE / "CONTRIBUTING.md", *sorted((SOURCE / "docs").glob("*.md"))]


def blocks(language, pages):
    found = [block for page in pages for block in re.findall(f"```{language}\n(.*?)```", page.read_text(), re.DOTALL)]
    assert found, f"no {language} block"
    return found


class Manual(ProgramTest):
    def follow(self, page):
        for line in "".join(blocks("sh", [SOURCE / "docs" / page])).splitlines():
            self.cetane(*shlex.split(line)[1:])

    def test_the_tutorial_gives_what_it_says(self):
        self.write("decane.toml", blocks("toml", [SOURCE / "docs/tutorial.md"])[0])
        self.follow("tutorial.md")
        peak = max(self.rows("results/decane/profile.csv"), key=lambda row: float(row["density (g/cm³)"]))
        self.assertAlmostEqual(float(peak["z (Å)"]), 3, delta=0.4)
        self.assertAlmostEqual(float(peak["order"]), -0.4, delta=0.1)

    def test_the_study_runs(self):
        (self.folder / "data").symlink_to(SOURCE / "data")
        self.follow("decompositions.md")

    def test_every_run_file_runs(self):
        self.cetane("new", "slab")
        for block in blocks("toml", PAGES):
            self.cetane("run", self.write("run.toml", block), "--steps", 100)

    def test_every_piece_of_cpp_is_from_a_compiled_example(self):
        examples = "".join(path.read_text() for path in (SOURCE / "apps/examples").glob("*.cpp"))
        for block in blocks("cpp", PAGES):
            self.assertTrue(block in examples, block)

    def test_an_app_builds_against_a_moved_installation(self):
        self.call("cmake", "--install", BUILD, "--prefix", "first")
        (self.folder / "first").rename(self.folder / "prefix")
        self.call(self.folder / "prefix/bin/cetane", "bench", "film", "--steps", 10)
        self.write("CMakeLists.txt", blocks("cmake", PAGES)[0])
        shutil.copy(SOURCE / "apps/examples/film.cpp", self.folder)
        self.call("cmake", "-B", "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={self.folder / 'prefix'}")
        self.call("cmake", "--build", "build")
        self.assertIn("trains", self.call(self.folder / "build/film", 150).stdout)

    def test_the_reference_has_every_key(self):
        pages = ["run-file", "chemistry", "building", "analyses", "pulling", "shear", "python"]
        reference = "".join((SOURCE / f"docs/{page}.md").read_text() for page in pages)
        code = "".join(path.read_text() for path in (SOURCE / "apps/cetane/run_file").glob("*.cpp"))
        keys = set(re.findall(r'\["(\w+)"\]', code))
        self.assertGreater(len(keys), 100)
        self.assertEqual([key for key in keys if not re.search(rf"`\[*(forces\.)?{key}\b", reference)], [])

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for target in re.findall(r"\w\]\(([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")


if __name__ == "__main__":
    unittest.main()
