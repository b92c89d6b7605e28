"""Templates: patterns with named places, such as `make[*,{product},{month}]`."""

import re
from collections.abc import Iterator, Mapping
from itertools import compress, islice
from typing import NamedTuple

import numpy as np

from lpattr.model.errors import UsageError
from lpattr.model.families import PYOMO_SIDE, coded, named_families
from lpattr.model.indices import joined, split_name
from lpattr.model.names import Names
from lpattr.model.notices import warn
from lpattr.model.numbers import Array
from lpattr.model.patterns import compiled, expression, has_range

_FIELD = re.compile(r"(\*+|\{[^\W\d][\w ]*\})")  # stars, or a place
_BRACKETED = re.compile(r"(?P<family>[^\[(]+)[\[(](?P<fields>.+)[\])]")
_PLACE_OF_A_STAR = re.compile(r"\{_\d+\}")
_MOST_READINGS = 200  # of one name

Reading = tuple[str, ...]  # what each place and star stands for in a name


class Groups(NamedTuple):
    """Element `elements[k]` has the values `keys[codes[k]]` in its places. The keys are in the model's order."""

    elements: Array
    codes: Array
    keys: list[tuple[str, ...]]

    def where(self, kept: Array) -> "Groups":
        """`kept` is a mask over the elements."""
        if kept.all():
            return self
        used, codes = np.unique(self.codes[kept], return_inverse=True)
        return Groups(self.elements[kept], codes, [self.keys[k] for k in used.tolist()])

    def ordered(self, order: Array) -> "Groups":
        return Groups(self.elements, np.argsort(order)[self.codes], [self.keys[k] for k in order.tolist()])

    @property
    def has_sums(self) -> bool:
        return len(self.keys) < len(self.elements)


class Template:
    def __init__(self, text: str, parted_by: str = "", written: str = "") -> None:
        """`parted_by` stands between the names' indices, where the user wrote commas in the template `written`."""
        self.text = text
        self._written = written or text
        self._parted_by = parted_by
        pieces = _FIELD.split(text)
        self._texts, self._fields = pieces[::2], pieces[1::2]
        self.places = [field[1:-1] for field in self._fields if field[0] == "{"]
        if len({place.lower() for place in self.places}) < len(self.places):
            raise UsageError(f"the template {text} names a place twice", remedy="Give each place its own name.")
        if "" in self._texts[1:-1]:
            because = "nothing stands between two of its places or stars"
            raise UsageError(f"cannot read the template {text}", because, "Write them as in ship[{depot},*].")

    def filled(self, values: Mapping[str, str]) -> str:
        """A name, or a pattern if the template has stars."""
        return joined(self._texts, [values[field[1:-1]] if field[0] == "{" else "*" for field in self._fields])

    @property
    def pattern(self) -> str:
        return self.filled(dict.fromkeys(self.places, "*"))

    def spelled_for(self, names: Names) -> "Template":
        """`ship[{depot},*]` also stands for ship(leeds_3) and ship_leeds_3, in a model that writes its names so."""
        written = _BRACKETED.fullmatch(self.text)
        if not written or self._occurs_in(names):
            return self
        fields = written["fields"].split(",")
        start = re.compile(rf"(?:{PYOMO_SIDE})?{re.escape(written['family'])}_?[\[(_]'?")
        own = [name for name in names.all if start.match(name)]
        sides = {name[:4] for name in own if re.match(PYOMO_SIDE, name)}
        if any(side.startswith("r") for side in sides):
            because = "Pyomo writes a row with two sides as two rows"
            remedy = f"Name one of them, as in r_u_{written['family']}({'_'.join(fields)})_."
            raise UsageError(f"the template {self.text} is ambiguous", because, remedy)
        with_more_words = self
        for name in own:
            pieces = split_name(name)
            if pieces[-3:-2] == [")#"]:
                pieces[-3:] = [")#*"]
            first = next((k for k in range(1, len(pieces), 2) if start.fullmatch("".join(pieces[:k]))), len(pieces))
            head, texts = "".join(pieces[:first]), pieces[first + 1 :: 2]
            head = f"c_?_{head[4:]}" if len(sides) > 1 else head
            if len(texts) == len(fields):
                return Template(joined([head, *texts], fields), "" if "," in name or "[" in name else "_", self.text)
            if with_more_words is self and len(texts) > len(fields) and texts[0] == "_":
                with_more_words = Template(head + "_".join(fields) + texts[-1], "_", self.text)
        return with_more_words

    def with_a_place_for_each_star(self) -> "Template":
        fields = [f"{{_{k}}}" if field[0] == "*" else field for k, field in enumerate(self._fields)]
        return Template(joined(self._texts, fields), self._parted_by, self._written)

    @property
    def may_run_over(self) -> bool:
        """Whether a wildcard in one index could also match a part of the next, as among underscores."""
        return self._separators not in ("", ",")

    def _occurs_in(self, names: Names) -> bool:
        readings = (compiled(self.pattern, with_ranges) for with_ranges in {False, has_range(self.pattern)})
        return any(any(map(each.fullmatch, names.all)) for each in readings)

    def groups(self, names: Names) -> Groups:
        """Of the names that it matches; there may be none."""
        if not self.places:
            elements = np.array(names.match(self.pattern), int)
            return Groups(elements, np.zeros(len(elements), int), [()] * bool(len(elements)))
        with_ranges = has_range(self.pattern) and not any(map(compiled(self.pattern, False).fullmatch, names.all))
        texts = [expression(text, with_ranges) for text in self._texts]
        # One pass over all names. One that matches, but not in the one plain way, has empty places like all the rest.
        lines = re.compile(rf"^(?:{self._plain(texts)}$|.*)", re.MULTILINE)
        found = lines.findall(names.block.decode())[: len(names)]
        keys, codes = coded(found if len(self.places) > 1 else zip(found))
        nothing = ("",) * len(self.places)
        others = np.flatnonzero(codes == keys.index(nothing)) if nothing in keys else np.zeros(0, int)
        matches = compiled(self.pattern, with_ranges).fullmatch
        doubtful = others[np.fromiter(map(bool, map(matches, names.take(others))), bool)]
        if len(doubtful):
            settled = self._settled(names.take(doubtful), texts, names)
            of_each = list(map(keys.__getitem__, codes.tolist()))
            for k, key in zip(doubtful.tolist(), settled):
                of_each[k] = key
            keys, codes = coded(of_each)
        every = Groups(np.arange(len(names)), codes, keys)
        return every.where(codes != keys.index(nothing)) if nothing in keys else every

    @property
    def _separators(self) -> str:
        return self._parted_by or "".join({"," if "," in text else text[0] for text in self._texts[1:-1]})

    def _plain(self, texts: list[str]) -> str:
        """No place holds a separator. Stars may if they stand together, and the separator is a comma."""
        barred = f"[^\\n{re.escape(self._separators)}]"
        stars = [k for k, field in enumerate(self._fields) if field[0] == "*"]
        may_span = stars and stars[-1] - stars[0] < len(stars) and self._separators == ","
        fields = [f"({barred}+)" if field[0] == "{" else f"{barred}*" for field in self._fields]
        if may_span:
            fields[stars[0]] = ".*"
        return joined(texts, fields)

    def _settled(self, doubtful: list[str], texts: list[str], names: Names) -> list[tuple[str, ...]]:
        """In ship_new_york_3 an index holds a separator. The indices of the other names decide where it ends."""
        one_index = f"([^\\n{re.escape(self._separators)}]+)"
        plain = re.finditer(f"^{joined(texts, [one_index] * len(self._fields))}$", names.block.decode(), re.MULTILINE)
        known = {pair for found in plain for pair in enumerate(found.groups())}
        between = [re.compile(text) for text in texts]
        is_place = [field[0] == "{" for field in self._fields]

        left = {name: list(islice(self._readings(name, between), _MOST_READINGS)) for name in doubtful}
        settled: dict[str, tuple[str, ...]] = {}
        of_plain_names = known.copy()
        while left:
            for name, readings in left.items():
                likely = self._likely(readings, is_place, known)
                if len(likely) == 1:
                    self._refuse_another_family(name, likely[0], of_plain_names)
                known.update(enumerate(likely[0]) if len(likely) == 1 else ())
                if len(keys := {tuple(compress(reading, is_place)) for reading in likely}) < 2:
                    settled[name] = min(keys, default=("",) * len(self.places))
            if settled.keys().isdisjoint(left) and not self._keep_numbers_apart(left, of_plain_names):
                name, readings = next(iter(left.items()))
                raise self._ambiguity(name, self._likely(readings, is_place, known), is_place)
            left = {name: readings for name, readings in left.items() if name not in settled}
        return [settled[name] for name in doubtful]

    def _likely(self, readings: list[Reading], is_place: list[bool], known: set[tuple[int, str]]) -> list[Reading]:
        """A comma always parts two indices. An underscore may not, so known indices must leave at most one open."""
        if self._separators == ",":
            return [each for each in readings if "," not in "".join(compress(each, is_place))] or readings
        unknown = [sum(pair not in known for pair in enumerate(each)) for each in readings]
        fewest = min(unknown, default=0)
        return [each for each, count in zip(readings, unknown) if count == fewest] if fewest < 2 else readings

    def _keep_numbers_apart(self, left: dict[str, list[Reading]], known: set[tuple[int, str]]) -> bool:
        """Drops the readings with words in a field that has only numbers in the plain names. Returns whether any."""
        numbered = {k for k, _ in known} - {k for k, value in known if not value.isdigit()}
        narrowed = {}
        for name, readings in left.items():
            kept = [each for each in readings if all(each[k].isdigit() for k in numbered)]
            if 0 < len(kept) < len(readings) and self._separators != ",":
                narrowed[name] = kept
        if narrowed:
            name, index = min(narrowed), min(narrowed[min(narrowed)])[min(numbered)]
            warn(f"in {name} and its like, the number {index} is taken as a whole index, as in the shorter names")
        left |= narrowed
        return bool(narrowed)

    def _refuse_another_family(self, name: str, reading: Reading, known: set[tuple[int, str]]) -> None:
        """Beside ship_a_1, the name ship_late_a_1 is more likely of the family ship_late than of the depot late_a."""
        for k, value in enumerate(reading if self._parted_by else ()):
            words = value.split(self._parted_by)
            ends_as_known = any((k, self._parted_by.join(words[start:])) in known for start in range(1, len(words)))
            if ends_as_known and not self._texts[k].endswith("("):
                because = f"in {name}, {value} may be one index, or begin with a word of what stands before it"
                remedy = (
                    f"To count it as one index, spell the template as the model does: {self._shown}."
                    " Otherwise give each index a place, or leave such names out by a range or by ?."
                )
                raise UsageError(f"the template {self._written} is ambiguous", because, remedy)

    @property
    def _shown(self) -> str:
        return _PLACE_OF_A_STAR.sub("*", self.text)

    def _ambiguity(self, name: str, readings: list[Reading], is_place: list[bool]) -> UsageError:
        keys = sorted({tuple(compress(reading, is_place)) for reading in readings})
        places = [_PLACE_OF_A_STAR.sub("*", f"{{{place}}}").strip("{}") for place in self.places]
        one, other = (", ".join(map(" = ".join, zip(places, key))) for key in keys[:2])
        remedy = (
            "Give each word a place or a star, as {kind}_{size} does for oat_bran, or a number a range such as 1..12."
        )
        because = f"in {name} it may mean {one}, or {other}"
        return UsageError(f"the template {self._written} is ambiguous", because, remedy)

    def _readings(self, name: str, texts: list[re.Pattern[str]], k: int = 0, at: int = 0) -> Iterator[tuple[str, ...]]:
        """The values of the places and stars from the kth on, if text k begins at `at`."""
        if k == len(self._fields):
            yield from [()] if texts[k].fullmatch(name, at) else []
        elif found := texts[k].match(name, at):
            for end in range(found.end() + (self._fields[k][0] == "{"), len(name) + 1):
                yield from ((name[found.end() : end], *rest) for rest in self._readings(name, texts, k + 1, end))


def own_spelling(pattern: str, names: Names) -> str:
    """ship(leeds_*) for ship[leeds,*], if the model writes its names so and has such; otherwise empty."""
    try:
        spelled = Template(pattern).spelled_for(names).text
    except UsageError:
        return ""
    return spelled if names.match(spelled) else ""


def example_of(template: Template, names: Names) -> str:
    """A name of the family that the template seems to mean; empty if there is none."""
    families = named_families(names)
    meant = re.split(r"[\[({*]", template.text)[0].rstrip("_")
    return names[int(families.members(families.labels.index(meant))[0])] if meant in families.labels else ""
