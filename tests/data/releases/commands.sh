# Each paragraph runs in a fresh copy of examples/. Only JSON and bare values are compared, since tables may change.

lpattr solve plan.lp --format json
lpattr get plan.lp X Slack ObjVal Status --format json
lpattr get plan.lp X --name 'open*' --nonzero --format value
lpattr get plan.lp RC
lpattr set plan.lp UB trucks 4 --format json
lpattr get plan.lp X
lpattr solve plan.lp --format json
lpattr solve plan.lp --expect infeasible --format value
lpattr solve plan.lp --expect optimal --format value
lpattr iis plan.lp ResultFile=conflict.ilp --format json
lpattr solve conflict.ilp --format value
lpattr repair plan.lp --keep 'demand*' --keep fleet -o fix.lpattr --format json
lpattr solve plan.lp -a fix.lpattr --format value
lpattr unset plan.lp UB trucks --format json
lpattr iis plan.lp

lpattr solve feed.lp --show sensitivity --format json
lpattr get feed.lp VBasis CBasis --format json
lpattr get feed.lp X RC --format csv > x.csv; wc -l < x.csv
lpattr write feed.lp feed.bas && lpattr solve feed.lp -a feed.bas --format value
lpattr write feed.lp out.mps.gz && lpattr solve out.mps.gz --format value
lpattr solve feed.lp --set ModelSense -1 --format value
lpattr solve - --format value < feed.lp
lpattr info feed.lp --format json
lpattr diff feed.lp out.mps.gz

lpattr TimeLimit=60 ResultFile=plan.sol plan.lp --format value
lpattr check plan.lp plan.sol --format json
lpattr check plan.lp plan.sol --set UB trucks 4 --format json
lpattr solve plan.lp --relax --format value
lpattr solve plan.lp --fixed --format value
lpattr solve plan.lp Cutoff=800 --format value
lpattr solve plan.lp TimeLimit=0 --format value
lpattr solve plan.lp PoolSearchMode=2 PoolSolutions=3 --format value && lpattr get plan.lp PoolNObjVal SolutionNumber=2 --format value
lpattr solve plan.lp --solver highs --format value
lpattr set plan.lp ScenNUB trucks 4 ScenarioNumber=1 && lpattr solve plan.lp --format value
lpattr get plan.lp ScenNObjVal ScenarioNumber=1 --format json

lpattr solve missing.lp
printf 'Min\n x\nst\n r: x >< 1\nEnd\n' > bad.lp; lpattr solve bad.lp
lpattr solve plan.lp TimeLimt=3
lpattr solve plan.lp TimeLimit=-3
lpattr solve plan.lp MIPFocus=1 SolFiles=nowhere/s --format value
lpattr set plan.lp SolFiles=s
lpattr set plan.lp X trucks 1
lpattr set plan.lp LB nobody 1
lpattr get plan.lp Colour
lpattr frobnicate
lpattr solve plan.lp ResultFile=nowhere/plan.sol
LPATTR_CBC=/nowhere/cbc lpattr solve feed.lp

lpattr solve plan.lp MIPFocus=1 2>&1 | true
lpattr get plan.lp ObjVal --format value
lpattr solve plan.lp --set UB trucks 4 2>&1 | true
lpattr get plan.lp LB UB --format csv | head -1
lpattr get plan.lp LB --format json > /dev/full
echo '{}' > a.json; lpattr solve plan.lp --result a.json --format value

lpattr solve plan.lp -a experiment/winter.lpattr --result winter.json --expect 'ObjVal<=900' --format value
lpattr get winter.json ObjVal RHS --name 'demand*' --format json
lpattr solve plan.lp --result base.json --format value && lpattr compare base.json winter.json --format json > c.json; python -c "import json; print(sorted(json.load(open('c.json'))))"
lpattr sweep plan.lp --vary UB trucks 4:6:1 --format json
lpattr sweep feed.lp --vary Obj corn 0:1 --format json
lpattr solve portfolio.lp --format value
python -c "import lpattr; r = lpattr.read('plan.lp').solve(); print(r.status, r.value('ObjVal'), r.get('X', 'open*'))"
python -c "import lpattr; print(*[name for name in ('Check Comparison DataNotAvailable Error FileError LpattrWarning Model NotInfeasible PulpSolver Repair Result SolverError Sweep Undecided UsageError compare from_pulp read read_result').split() if getattr(lpattr, name)])"
