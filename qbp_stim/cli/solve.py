"""`qbp-stim solve`: prints the generators that solve a bootstrap equation."""

import argparse
import json
import math

from qbp_stim.algebra.bootstrap import redundant_solutions, solve_bootstrap
from qbp_stim.algebra.polynomial import elementary_symmetric


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("p", type=int, metavar="P", help="the number of input codes")
    parser.add_argument("q", type=int, metavar="Q", help="qubits lie on Q-cells")
    parser.add_argument("w", type=int, metavar="W", help="X checks lie on W-cells")
    parser.add_argument("--redundant", action="store_true", help="also list the redundant lightest solutions")
    parser.add_argument("--json", action="store_true", help="print JSON; a monomial is a list of 0-based indices")


def run(arguments: argparse.Namespace) -> None:
    p, q, w = arguments.p, arguments.q, arguments.w
    solutions = solve_bootstrap(p, q, w)
    redundant = {t: redundant_solutions(found, t) for t, found in solutions.items() if arguments.redundant}
    if arguments.json:
        groups = {"generators": solutions, "redundant": redundant}
        lists = {name: {t: [g.monomials for g in found] for t, found in by_t.items()} for name, by_t in groups.items()}
        print(json.dumps({"p": p, "q": q, "w": w, **lists}))
        return
    print(f"(p,q,w) = ({p},{q},{w})\n∂₁ = {elementary_symmetric(p, q - w)}")
    if not solutions:
        print("There is no solution, so the product has no Z checks: it is a classical code.")
    for t, generators in solutions.items():
        others = f", and likewise on the other {math.comb(p, t) - 1} supports of size {t}" * (t < p)
        print(f"On the support {{{','.join(map(str, range(1, t + 1)))}}}{others}:")
        for generator in generators:
            print(f"  ∂₂ = {generator}")
        for solution in redundant.get(t, []):
            print(f"  ∂₂ = {solution}  (redundant)")
