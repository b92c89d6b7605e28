"""CBC's own words, as PuLP scripts give them in `options`, as parameters."""

from collections.abc import Iterable

from lpattr.model.notices import warn

# CBC takes any beginning of a word that is at least as long as the first of each pair.
_PARAMETER_OF = {
    ("sec", "seconds"): "TimeLimit",
    ("ratio", "ratiogap"): "MIPGap",
    ("allow", "allowablegap"): "MIPGapAbs",
    ("maxn", "maxnodes"): "NodeLimit",
    ("maxso", "maxsolutions"): "SolutionLimit",
    ("thread", "threads"): "Threads",
}


def as_parameters(options: Iterable[object]) -> dict[str, str]:
    """`["sec 60", "ratio 0.01"]`, or each word by itself."""
    words = " ".join(map(str, options)).split()
    parameters, unused = {}, []
    while words:
        word = words.pop(0)
        if words and (name := _parameter_for(word.lstrip("-").lower())):
            parameters[name] = words.pop(0)
        else:
            unused.append(word)
    if unused:
        warn(f"these options are for CBC alone, and have no effect here: {' '.join(unused)}")
    return parameters


def _parameter_for(word: str) -> str | None:
    fitting = (
        name for (least, whole), name in _PARAMETER_OF.items() if word.startswith(least) and whole.startswith(word)
    )
    return next(fitting, None)
