# Copy to .github/workflows/. The job fails if plan.lp has no optimum or its cost rises above 900.
# Its summary shows the plan and how it stands up to other demands, or why there is no plan.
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
        # Set the repository variable LPATTR_SOURCE to git+ and the address of your clone of lpattr, or to a wheel's URL.
        run: pip install "lpattr[report] @ $LPATTR_SOURCE"
        env:
          LPATTR_SOURCE: ${{ vars.LPATTR_SOURCE }}
      - name: Solve
        id: solve
        run: lpattr solve plan.lp TimeLimit=300 ResultFile=plan.html --expect 'optimal,ObjVal<=900' --format markdown >> "$GITHUB_STEP_SUMMARY"
      - name: What if demand changes
        run: >-
          lpattr sweep plan.lp TimeLimit=60 --vary RHS 'demand*' '*0.8:*1.2:0.1' --expect optimal
          ResultFile=demand.html --format markdown >> "$GITHUB_STEP_SUMMARY"
      - name: Keep the reports
        if: always()
        uses: actions/upload-artifact@v4
        with:
          name: reports
          path: "*.html"
      - name: Explain
        if: failure() && steps.solve.outcome == 'failure'
        run: |
          if [ "$(lpattr get plan.result.json Status --format value)" = INFEASIBLE ]; then
            printf '\n## Why it is infeasible\n\n' >> "$GITHUB_STEP_SUMMARY"
            lpattr iis plan.lp TimeLimit=300 --format markdown >> "$GITHUB_STEP_SUMMARY"
          fi
