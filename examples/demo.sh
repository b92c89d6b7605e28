#!/bin/sh
# A short story on plan.lp, told in a temporary folder. It fails if a command ends with another exit code than planned.
set -eu
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cp "$(dirname "$0")/plan.lp" "$folder"
cd "$folder"

step() {
    printf '\n$ %s\n' "$2"
    code=0
    sh -c "$2" || code=$?
    [ "$code" -eq "$1" ] || { echo "exit code $code, not $1" >&2; exit 1; }
}

step 0 "lpattr solve plan.lp"
step 0 "lpattr set plan.lp LB 'ship[leeds,*]' 10"
step 4 "lpattr set plan.lp VarHintVal '*' --from X"
step 0 "lpattr solve plan.lp"
step 0 "lpattr get plan.lp LB Partition --name 'ship[leeds,*]' --format json"
step 0 "lpattr set plan.lp UB trucks 4"
step 10 "lpattr solve plan.lp"
step 0 "lpattr iis plan.lp"
step 0 "lpattr repair plan.lp --keep 'demand*' --keep fleet -o fix.lpattr"
step 0 "lpattr solve plan.lp -a fix.lpattr"
