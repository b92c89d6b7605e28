# One model, a sidecar for each variant, and one table that compares them. Run `make -j`; `make report.html` draws it.
MODEL ?= ../plan.lp
RESULTS := $(patsubst %.lpattr,%.result.json,$(sort $(wildcard *.lpattr)))

# Every run reads the model's own sidecar too.
SHARED := $(MODEL) $(wildcard $(basename $(MODEL:.gz=)).lpattr)

# make does not notice a file that is gone, so each of these lists is kept in a file that changes when the list does.
remember = $(shell echo '$2' | cmp -s - $1 || echo '$2' > $1)
$(call remember,shared.list,$(SHARED))
$(call remember,results.list,$(RESULTS))

.DELETE_ON_ERROR:
.PHONY: clean

comparison.md: $(RESULTS) results.list
	lpattr compare $(RESULTS) --format markdown > $@
	cat $@

report.html: $(RESULTS) results.list
	lpattr compare $(RESULTS) ResultFile=$@

# An infeasible variant is a finding, not a failure; any other outcome stops the experiment.
%.result.json: %.lpattr $(SHARED) shared.list
	lpattr solve $(MODEL) -a $< --result $@ --expect optimal,infeasible --format value

shared.list results.list: ;

clean:
	rm -f comparison.md report.html *.result.json *.list
