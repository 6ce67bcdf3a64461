"""`qbp-stim export`: writes a code's checks and logical operators to files."""

import argparse

from qbp_stim.cli.code_options import add_code_options, chosen_code
from qbp_stim.codes.files.write import FORMATS, export_code


def configure(parser: argparse.ArgumentParser) -> None:
    add_code_options(parser)
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder for hx, hz, logical_x and logical_z")
    parser.add_argument("--format", choices=FORMATS, default="mtx", help="json puts all in code.json (default: mtx)")
    parser.add_argument("--overwrite", action="store_true", help="replace files that exist")


def run(arguments: argparse.Namespace) -> None:
    family, size, code = chosen_code(arguments)
    name = family.name if family.is_single else f"{family.name}, size {size}"
    for path in export_code(code, arguments.out, format=arguments.format, name=name, overwrite=arguments.overwrite):
        print(path)
