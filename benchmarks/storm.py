"""Prints Storm's lowest and highest probability at time 1, and its MTTF, for a Galileo file."""

import importlib
import json
import sys

QUESTIONS = 'Pmin=? [F<=1 "failed"]', 'Pmax=? [F<=1 "failed"]', 'Tmin=? [F "failed"]'


def main(path: str) -> None:
    stormpy, dft = map(importlib.import_module, ("stormpy", "stormpy.dft"))
    tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(path))
    environment = dft.DftEnvironment()

    def answer(question: str) -> float:
        wanted = stormpy.parse_properties(question)
        try:
            environment.analysis_environment.use_modularisation = True
            return float(dft.analyze_dft(tree, wanted, environment=environment)[0])
        except RuntimeError:  # it cannot compose modules that have triggers
            environment.analysis_environment.use_modularisation = False
            return float(dft.analyze_dft(tree, wanted, environment=environment)[0])

    lowest, highest, mean_time = QUESTIONS
    lower = answer(lowest)
    upper = answer(highest) if tree.can_have_nondeterminism() else lower
    print(json.dumps([lower, upper, answer(mean_time)]))


if __name__ == "__main__":
    main(sys.argv[1])
