"""Write roster.lp: who of sixteen nurses works which shift in a fortnight, at the least pay."""

from pathlib import Path

SENIORS = ["ann", "bea", "cem", "dee", "eli", "fay"]
NURSES = [*SENIORS, "gus", "hal", "ida", "jon", "kim", "lea", "max", "nia", "oli", "pam"]
DAYS = range(1, 15)
STAFF = {"early": 4, "late": 3, "night": 2}
SHIFTS_A_WEEK = 5


def worked(nurses, days, shifts):
    return " + ".join(f"work[{nurse},{day},{shift}]" for nurse in nurses for day in days for shift in shifts)


def pay(nurse, day, shift):
    dislike = (7 * NURSES.index(nurse) + 3 * day + 11 * list(STAFF).index(shift)) % 23
    return (200 if nurse in SENIORS else 150) + dislike


every = [(nurse, day, shift) for nurse in NURSES for day in DAYS for shift in STAFF]
lines = ["Minimize", *(f" + {pay(*each)} work[{','.join(map(str, each))}]" for each in every), "Subject To"]
for day in DAYS:
    for shift, staff in STAFF.items():
        lines.append(f" cover[{day},{shift}]: {worked(NURSES, [day], [shift])} >= {staff}")
        lines.append(f" senior[{day},{shift}]: {worked(SENIORS, [day], [shift])} >= 1")
for nurse in NURSES:
    lines += [f" one_shift[{nurse},{day}]: {worked([nurse], [day], STAFF)} <= 1" for day in DAYS]
    for week, days in enumerate((DAYS[:7], DAYS[7:]), 1):
        lines.append(f" week[{nurse},{week}]: {worked([nurse], days, STAFF)} <= {SHIFTS_A_WEEK}")
lines += ["Binaries", *(f" work[{','.join(map(str, each))}]" for each in every), "End", ""]
Path("roster.lp").write_text("\n".join(lines))
