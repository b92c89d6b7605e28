# Copy to .github/workflows/. The job fails unless plan.lp is solved to optimality, and then its summary shows why.
name: model
on: [push, pull_request]

jobs:
  solve:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install lpattr
        # Set the repository variable LPATTR_SOURCE to git+ and the address of your clone of lpattr, or to a wheel.
        run: pip install "$LPATTR_SOURCE"
        env:
          LPATTR_SOURCE: ${{ vars.LPATTR_SOURCE }}
      - name: Solve
        id: solve
        run: lpattr solve plan.lp TimeLimit=300 --expect optimal --format markdown >> "$GITHUB_STEP_SUMMARY"
      - name: Explain
        if: failure() && steps.solve.outcome == 'failure'
        run: |
          if [ "$(lpattr get plan.lp Status --format value)" = INFEASIBLE ]; then
            printf '\n## Why it is infeasible\n\n' >> "$GITHUB_STEP_SUMMARY"
            lpattr iis plan.lp TimeLimit=300 --format markdown >> "$GITHUB_STEP_SUMMARY"
          fi
