"""Strategies for Hypothesis. Each draws the parts of its input, so a failure shrinks to one that can be read."""

from hypothesis import strategies as st

from brute import Small

BOUNDS = {"B": [(0, 1)], "I": [(0, 3), (-2, 2), (1, 3)], "C": [(0, 4), (-3, 5)], "S": [(2, 6), (-5, -1)], "N": [(2, 4)]}
STRAY_WORDS = [
    b"",
    b" ",
    b"\n",
    b"\t",
    b"\nEnd\n",
    *"- + : <= = 1e999 nan inf -3 0 free [ * x1 r0 $ é 1.2.3".encode().split(),
]


def several(elements, count):
    return st.lists(elements, min_size=count, max_size=count)


def variables(kinds):
    return st.sampled_from(kinds).flatmap(lambda kind: st.sampled_from([(kind, *each) for each in BOUNDS[kind]]))


@st.composite
def rows(draw, count):
    """Most of them leave some room."""
    coefficients = draw(several(st.sampled_from([0, 1, -1, 2, -2, 3, -3, 5]), count))
    sense = draw(st.sampled_from("<<>>="))
    room = draw(st.integers(-1, 4 if sense == "=" else 10))
    return coefficients, sense, -room if sense == ">" else room


@st.composite
def small_mips(draw, kinds="BBIIC", most=5):
    """The first variable is binary."""
    columns = [("B", 0, 1), *draw(st.lists(variables(kinds), min_size=2, max_size=most - 1))]
    return Small(
        columns,
        rows=draw(st.lists(rows(len(columns)), min_size=1, max_size=3)),
        cost=draw(several(st.integers(-4, 4), len(columns))),
        sense=draw(st.sampled_from([1, -1])),
        constant=draw(st.sampled_from([0, 10])),
    )


@st.composite
def piecewise_costs(draw):
    left, middle, right = sorted(draw(st.sets(st.integers(-4, 6), min_size=3, max_size=3)))
    has_jump = draw(st.booleans())
    places = [left, middle, middle, right] if has_jump else [left, middle, right]
    return [(x, draw(st.integers(-6, 9))) for x in places]


@st.composite
def models_with_features(draw):
    model = draw(small_mips("CCISN", most=4))
    count = len(model.variables)
    members = st.permutations(range(count)).map(lambda order: order[:3])
    model.sets = draw(st.lists(st.tuples(st.integers(1, 2), members), max_size=1))
    model.indicators = draw(st.lists(st.tuples(st.just(0), st.integers(0, 1), rows(count)), max_size=2))
    model.pwl = draw(st.dictionaries(st.integers(1, count - 1), piecewise_costs(), max_size=1))
    return model


@st.composite
def with_a_fault(draw, data):
    """A stray word among the bytes or in place of another, or a line that is lost or stands for another."""
    data = data if data.strip() else b"x"
    kind = draw(st.sampled_from(["bytes", "word", "line"]))
    if kind == "word":
        return data.replace(draw(st.sampled_from(data.split())), draw(st.sampled_from(STRAY_WORDS)), 1)
    lines = data.split(b"\n")
    number = draw(st.sampled_from(range(len(lines))))
    if kind == "line":
        lines[number : number + 1] = [draw(st.sampled_from(lines))] * draw(st.integers(0, 2))
    else:
        line = lines[number]
        start = draw(st.integers(0, len(line)))
        end = start + draw(st.integers(0, 3))
        lines[number] = line[:start] + draw(st.sampled_from(STRAY_WORDS)) + line[end:]
    return b"\n".join(lines)


@st.composite
def with_faults(draw, files):
    data = draw(files)
    for _ in range(draw(st.integers(0, 3))):
        data = draw(with_a_fault(data))
    return data
