"""What the LP and MPS of Xpress share: a header comment, and names such as `open@5B1@5D` for `open[1]`."""

import re
from dataclasses import replace

from lpattr.model.model import Model
from lpattr.model.names import Names

DEFAULT_THRESHOLD = 1.0  # the least nonzero value of a semi-continuous variable that is given none
_HEAD = 2048
_HEADER = (b"\\FICO Xpress", b"* FICO Xpress", b"\\Written from user model", b"* Written from user model")
_DECLARATION = b"Names escaped using: "


def is_from_xpress(data: bytes) -> bool:
    return any(data.find(comment, 0, _HEAD) >= 0 for comment in _HEADER)


def with_unescaped_names(model: Model, data: bytes) -> Model:
    if not (mark := re.escape(data[:_HEAD].partition(_DECLARATION)[2][:1].strip())):
        return model
    escape = re.compile(rb"^%b_|%b([2-9A-F][0-9A-F])" % (mark, mark), re.MULTILINE)  # no control character comes back

    def unescaped(text: bytes) -> bytes:
        plain = escape.sub(lambda found: bytes.fromhex((found[1] or b"").decode()), text)
        return plain if plain.decode(errors="ignore").encode() == plain else text

    def plain_name(name: str) -> str:
        return unescaped(name.encode()).decode() or name

    def plain_names(names: Names) -> Names:
        plain = Names(unescaped(names.block), len(names))
        return plain if all(plain.all) and (plain.unique or not names.unique) else names

    rows = model.quadratic_rows
    return replace(
        model,
        quadratic_rows=rows and replace(rows, names=plain_names(rows.names)),
        var_names=plain_names(model.var_names),
        row_names=plain_names(model.row_names),
        sos=[each._replace(name=plain_name(each.name)) for each in model.sos],
        indicators=[each._replace(name=plain_name(each.name)) for each in model.indicators],
        general=[each._replace(name=plain_name(each.name)) for each in model.general],
        objectives=[replace(each, name=plain_name(each.name)) for each in model.objectives],
    )
