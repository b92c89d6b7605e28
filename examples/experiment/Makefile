# One model, a sidecar for each variant, and one table that compares them. Run `make -j`; `make report.html` draws it.
MODEL ?= ../plan.lp
RESULTS := $(patsubst %.lpattr,%.result.json,$(sort $(wildcard *.lpattr)))

# Every run reads the model's own sidecar too. The file .inputs changes when that or a variant comes or goes.
SHARED := $(MODEL) $(wildcard $(basename $(MODEL:.gz=)).lpattr)
$(shell echo '$(SHARED) $(RESULTS)' | cmp -s - .inputs || echo '$(SHARED) $(RESULTS)' > .inputs)

.DELETE_ON_ERROR:
.PHONY: clean

comparison.md: $(RESULTS)
	lpattr compare $^ --format markdown > $@
	cat $@

report.html: $(RESULTS)
	lpattr compare $^ ResultFile=$@

# An infeasible variant is a finding, not a failure; any other outcome stops the experiment.
%.result.json: %.lpattr $(SHARED) .inputs
	lpattr solve $(MODEL) -a $< --result $@ --expect optimal,infeasible --format value

clean:
	rm -f comparison.md report.html *.result.json .inputs
