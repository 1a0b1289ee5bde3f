"""`await`, quantifiers, -D, --reach and --more on random programs.

INICHECK_SEEDS=FIRST..LAST picks other seeds.
"""
import os
import unittest.mock

import test_random_programs as base
from random_models import Model, spelled, written_out
from workspace import HOSTED


def verdicts(results):
    return [result["verdict"] for result in results]


@unittest.mock.patch.dict(os.environ, INICHECK_SEEDS=os.environ.get("INICHECK_SEEDS", "1..3"))
class Additions(base.Reductions):
    generate = Model

    def test_a_quantifier_means_its_cases(self):
        def examine(program):
            formula = program.formula_template()
            found = []
            for spell in (spelled, written_out):
                self.path.write_text(spell(program.template))
                found.append(verdicts(self.results("--check", "deadlock", "--ltl", spell(formula))))
            self.assertEqual(*found, self.context([formula]))
            return 1
        self.for_each_program(examine)

    def test_reach_is_the_opposite_of_never_and_a_definition_is_an_edit(self):
        def examine(program):
            condition = spelled(program.atom())
            _, reach = self.results("--reach", condition, "-D", "a=2")
            self.path.write_text(program.text.replace("    a = 1\n", "    a = 2\n", 1))
            _, never = self.results("--ltl", f"[]!{condition}", "--no-reduce", *HOSTED)
            self.assertEqual({reach["verdict"], never["verdict"]}, {"holds", "violated"},
                             self.context([condition]))
            self.assertLessEqual(len(reach["trace"]), len(never["trace"]))
            return 1
        self.for_each_program(examine)

    def test_more_finds_the_same_errors_under_every_reduction(self):
        def examine(_):
            found = []
            for options in ([], HOSTED, [*HOSTED, "--no-reduce"]):
                first, = self.results("--check", "errors", "--more", "9", *options)
                found.append(sorted(finding["line"] for result in [first, *first["more"]]
                                    for finding in result["findings"]))
            self.assertEqual(found[1:], found[:-1], self.context([]))
            return 1
        self.for_each_program(examine)
