"""No result depends on the processor, by which the C library picks its elementary functions."""
import os
import re
import unittest

from support import PROGRAM, SOURCE, ProgramTest

INEXACT = re.compile(r"(a?(sin|cos|tan)h?|atan2|sincos|exp(2|10|m1)?|log(2|10|1p)?|pow|cbrt|hypot|erfc?|[lt]gamma)"
                     r"[fl]?")


class Processor(ProgramTest):
    def test_the_program_calls_none_of_the_c_librarys_inexact_functions(self):
        called = re.findall(r" U (\w+)", self.call("nm", "--dynamic", "--undefined-only", PROGRAM).stdout)
        self.assertIn("memcpy", called)
        self.assertEqual([name for name in called if INEXACT.fullmatch(name)], [])

    def test_a_processor_without_fused_multiply_adds_gives_the_same_bytes(self):
        older = dict(os.environ, GLIBC_TUNABLES="glibc.cpu.hwcaps=-AVX2,-FMA")
        for name, smaller in [("brush", "build.width=12"), ("slit", "build.substrate.cells=[6, 6]")]:
            arguments = ["run", SOURCE / f"data/{name}.toml", "--steps", 100, "--set", smaller, "--out"]
            self.cetane(*arguments, name)
            self.cetane(*arguments, name + "-older", env=older)
            for file in ["final.data", "thermo.csv"]:
                self.assertEqual(self.read(f"{name}/{file}"), self.read(f"{name}-older/{file}"))


if __name__ == "__main__":
    unittest.main()
