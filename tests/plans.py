"""Everyday models with indexed names, in the spellings of several tools."""

import re
import runpy
import shutil

from support import ROOT, read, write

SPELLINGS = {
    "gurobipy": lambda family, indices, is_row: f"{family}[{','.join(indices)}]",
    "round": lambda family, indices, is_row: f"{family}({','.join(indices)})",
    "pyomo": lambda family, indices, is_row: ("c_u_{}_" if is_row else "{}").format(f"{family}({'_'.join(indices)})"),
    "pulp": lambda family, indices, is_row: "_".join([family, *indices]),
    "pulp tuples": lambda family, indices, is_row: f"{family}_({',_'.join(map(_quoted, indices))})",
    "jump": lambda family, indices, is_row: f"{family}_{','.join(indices)}_",
}


def _quoted(index):
    return index if index.isdigit() else f"'{index}'"


def respelled(text, spelling):
    def spell(found):
        return SPELLINGS[spelling](found[1], found[2].split(","), bool(found[3])) + found[3]

    return re.sub(r"(\w+)\[([^\]]*)\](:?)", spell, text)


def roster(spelling="gurobipy"):
    """With leave.csv, 21 shifts need a senior, and the four who are left can work 20."""
    runpy.run_path(str(ROOT / "examples" / "make_roster.py"))
    shutil.copy(ROOT / "examples" / "leave.csv", ".")
    return write("roster.lp", respelled(read("roster.lp"), spelling))


def bakery():
    """Two ovens bake for three shops in two weeks. With closed.lpattr there are 40 hours for 45 of orders each week."""
    ovens, shops, weeks = {"old": 30, "new": 40}, {"quay": 9, "park": 8, "hill": 7}, (1, 2)
    profit, rows = [], []
    for week in weeks:
        for shop, price in shops.items():
            profit.append(f"+ {price} sell[{shop},{week}]")
            arriving = " + ".join(f"send[{oven},{shop},{week}]" for oven in ovens)
            rows.append(f"arrive[{shop},{week}]: {arriving} - sell[{shop},{week}] = 0")
            rows.append(f"order[{shop},{week}]: sell[{shop},{week}] >= 15")
        for oven, hours in ovens.items():
            profit += [f"- {3 if oven == 'old' else 2} send[{oven},{shop},{week}]" for shop in shops]
            baked = " + ".join(f"send[{oven},{shop},{week}]" for shop in shops)
            rows.append(f"hours[{oven},{week}]: {baked} <= {hours}")
    bounds = [f"sell[{shop},{week}] <= 25" for shop in shops for week in weeks]
    write("closed.lpattr", "RHS hours[old,*] 0\n")
    return write("bakery.lp", "\n ".join(["Maximize", *profit, "Subject To", *rows, "Bounds", *bounds, "End\n"]))
