"""Every parameter, declared once, and the values that one run has for them."""

from typing import Any, NamedTuple

from lpattr.model.attributes import find_attribute, is_attribute
from lpattr.model.errors import UsageError, did_you_mean
from lpattr.model.foreign_parameters import FOREIGN_PARAMETERS
from lpattr.model.numbers import INF
from lpattr.model.values import FLAG, MAX_INT, NON_NEGATIVE, NUMBER, TEXT, Domain, whole


class Parameter(NamedTuple):
    name: str
    domain: Domain
    default: Any
    summary: str
    names_file: bool = False  # obeyed only on the command line: someone else's sidecar must not write files
    repeatable: bool = False


_TOLERANCE = Domain("double", 1e-9, 1e-2)

# fmt: off
_TABLE = [
    Parameter("TimeLimit", NON_NEGATIVE, INF, "Wall-clock seconds for all stages of a solve, an IIS or a repair."),
    Parameter("NodeLimit", NON_NEGATIVE, INF, "Nodes of CBC's search, or the named solver's; 0 stops after the root."),
    Parameter("IterationLimit", NON_NEGATIVE, INF, "Simplex iterations of an LP, or of a MIP's root relaxation."),
    Parameter("SolutionLimit", whole(1), MAX_INT, "Stop a MIP after this many solutions."),
    Parameter("MIPGap", NON_NEGATIVE, 1e-4, "A MIP is optimal when its relative gap is at most this."),
    Parameter("MIPGapAbs", NON_NEGATIVE, 1e-10, "A MIP is optimal when its absolute gap is at most this."),
    Parameter("Cutoff", NUMBER, INF, "Solutions worse than this are of no interest; `Status` is `CUTOFF` if all are."),
    Parameter("FeasibilityTol", _TOLERANCE, 1e-6, "Allowed violation of a bound or row, in the row's own units."),
    Parameter("OptimalityTol", _TOLERANCE, 1e-6, "Allowed wrong sign of a reduced cost, relative to its terms."),
    Parameter("IntFeasTol", Domain("double", 1e-9, 1e-1), 1e-5, "Allowed distance of an integer from a whole number."),
    Parameter("Solver", TEXT, "auto",
              "`auto` (CBC and HiGHS together), `cbc`, `highs`, `race` (the first proof wins), or a solver of PuLP's."),
    Parameter("Confirm", whole(-1, 1), -1,
              "A second solver's opinion on a MIP: -1 with a bounded effort, 0 none, 1 wait for its proof."),
    Parameter("Heuristics", Domain("double", 0, 1), 0.5,
              "0 turns off the search for better solutions of a MIP. With one core, this is its share of the time."),
    Parameter("Threads", whole(-1, 1024), 0,
              "Cores for all solves and searches together; 0 and -1 are all. HiGHS's search takes half of them."),
    Parameter("Seed", whole(0), 0, "The solver's random seed; 0 leaves its own."),
    Parameter("Presolve", whole(-1, 2), -1, "-1 automatic, 0 off, 1 on, 2 more."),
    Parameter("Method", whole(-1, 7), -1, "For an LP: -1 automatic, 0 primal, 1 dual, 2 barrier; others are as -1."),
    Parameter("Crossover", whole(-1, 5), -1, "0: the barrier's point is the solution. Otherwise a vertex follows."),
    Parameter("LPWarmStart", whole(-1, 2), -1,
              "0 ignores a basis or start vectors; 1 and -1 use them and skip presolve; 2 uses them with presolve."),
    Parameter("OptimalityTarget", whole(-1, 1), -1, "1 solves a nonconvex continuous model to a local optimum."),
    Parameter("NonConvex", whole(-1, 2), -1,
              "-1 and 2 solve a nonconvex model globally, by SCIP. 1 refuses it, unless its products have a binary "
              "factor; 0 refuses those too."),
    Parameter("InfUnbdInfo", FLAG, 0, "1 keeps `UnbdRay`, `FarkasDual` and `FarkasProof`."),
    Parameter("StartNumber", whole(-1), 0, "The start that `Start` means; with -1, a start file becomes a new start."),
    Parameter("StartNodeLimit", whole(-3), -1,
              "Nodes to complete a partial start: -1 is 500; -2 takes only whole starts; -3 ignores all starts."),
    Parameter("PartitionPlace", whole(0, 31), 15,
              "When the partition heuristic runs: 16 before the search, 8 at the first solution, 4 after the root, "
              "2 between slices of the search, 1 after it. Add them up; 0 is never."),
    Parameter("PoolSolutions", whole(1), 10, "Solutions to keep."),
    Parameter("PoolSearchMode", whole(0, 2), 0, "0 keeps what the solve meets; 1 looks for more; 2 finds the n best."),
    Parameter("PoolGap", NON_NEGATIVE, INF, "Keep only solutions within this share of the best."),
    Parameter("PoolGapAbs", NON_NEGATIVE, INF, "Keep only solutions within this distance of the best."),
    Parameter("SolutionNumber", whole(0), 0, "The pool solution that `PoolNX` and a `.sol` file mean."),
    Parameter("ObjNumber", whole(0), 0, "The objective that the `ObjN` attributes mean."),
    Parameter("ScenarioNumber", whole(0), 0, "The scenario that the `ScenN` attributes mean."),
    Parameter("IISMethod", whole(-1, 3), -1, "1 makes an LP's IIS obey the Force attributes; the others are alike."),
    Parameter("JSONSolDetail", FLAG, 0, "1 adds zeros, duals, the basis and the pool to a JSON solution file."),
    Parameter("OutputFlag", FLAG, 1, "0 silences progress and notes; results, warnings and errors stay."),
    Parameter("Title", TEXT, "", "The heading of a report or workbook, in place of the model's name."),
    Parameter("Note", TEXT, "", "A few sentences for the reader, under the heading of a report or workbook."),
    Parameter("LogFile", TEXT, "", "Append the solver's log to this file; `-` is standard error.", names_file=True),
    Parameter("SolFiles", TEXT, "", "Write each better solution of a MIP as NAME_0.sol, NAME_1.sol and so on.", True),
    Parameter("ResultFile", TEXT, (), "After a solve, write this file in the format of its suffix.", True, True),
    Parameter("InputFile", TEXT, (), "Read this sidecar, as `--attrs` does.", True, True),
]
# fmt: on

PARAMETERS = {parameter.name: parameter for parameter in _TABLE}
INDEX_PARAMETERS = ("StartNumber", "SolutionNumber", "ObjNumber", "ScenarioNumber")
_BY_KEY = {name.lower(): parameter for name, parameter in PARAMETERS.items()}
_FOREIGN = {name.lower(): name for name in FOREIGN_PARAMETERS}


def _key(name: str) -> str:
    return name.lower().replace("_", "")


def is_parameter(name: str) -> bool:
    """Whether it is a parameter here or in Gurobi."""
    return _key(name) in _BY_KEY or _key(name) in _FOREIGN


def is_set_as_parameter(name: str) -> bool:
    """Of a name that is both, the attribute is meant if it can be set."""
    return is_parameter(name) and not (is_attribute(name) and find_attribute(name).modifiable)


def foreign_parameter(name: str) -> str:
    """Gurobi's spelling of a parameter that has no meaning here; otherwise empty."""
    return "" if _key(name) in _BY_KEY else _FOREIGN.get(_key(name), "")


def find_parameter(name: str) -> Parameter:
    if parameter := _BY_KEY.get(_key(name)):
        return parameter
    if foreign := foreign_parameter(name):
        raise UsageError(f"{foreign} is a Gurobi parameter that has no meaning here")
    if is_attribute(name):
        raise UsageError(f"{name} is an attribute, not a parameter", remedy="Give its value after a blank, not `=`.")
    nearest = did_you_mean(name, [*PARAMETERS, *FOREIGN_PARAMETERS], "`lpattr params` lists them.")
    raise UsageError(f"unknown parameter '{name}'", remedy=nearest)


class Parameters:
    def __init__(self, **given: Any) -> None:
        self.given = given

    def __getitem__(self, name: str) -> Any:
        return self.given.get(name, PARAMETERS[name].default)

    def set(self, parameter: Parameter, value: Any) -> None:
        self.given[parameter.name] = (*self[parameter.name], value) if parameter.repeatable else value

    def changed(self, **values: Any) -> "Parameters":
        return Parameters(**(self.given | values))
