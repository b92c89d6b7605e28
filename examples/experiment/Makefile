# One model, a sidecar for each variant, and one table that compares them. Run `make -j`.
MODEL ?= ../plan.lp
VARIANTS := $(basename $(wildcard *.lpattr))

.DELETE_ON_ERROR:

comparison.md: $(VARIANTS:%=%.result.json)
	echo '| Variant | Status | ObjVal |' > $@
	echo '|---|---|---:|' >> $@
	for variant in $(VARIANTS); do \
	    get="lpattr get $(MODEL) -a $$variant.lpattr --result $$variant.result.json --format value"; \
	    status=$$($$get Status) || exit 1; \
	    [ "$$status" = OPTIMAL ] && value=$$($$get ObjVal) || value=; \
	    echo "| $$variant | $$status | $$value |" >> $@; \
	done
	cat $@

# An infeasible variant is a finding, not a failure; any other outcome stops the experiment.
%.result.json: %.lpattr $(MODEL)
	lpattr solve $(MODEL) -a $< --result $@ --expect optimal,infeasible --format value

clean:
	rm -f comparison.md *.result.json
