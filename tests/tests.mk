# Tests, checks and benchmarks. Each target installs the Debian packages that it lacks.

NEED := sh packaging/need.sh gcc libc6-dev libsqlite3-dev sqlite3
AGAIN := $(MAKE) --no-print-directory -s -j$(shell nproc 2>/dev/null || echo 2)
UNITTEST = $(PYTHON) -B -m unittest discover -s
SANITIZE := -O1 -g -fno-omit-frame-pointer -fno-sanitize-recover=all -DWSP_TESTING
UNITS ?= $(basename $(wildcard tests/core/test_*.c tests/ext/test_*.c))
FUZZERS := $(basename $(wildcard tests/fuzz/fuzz_*.c))
FUZZ ?= -runs=4000
C_FILES = $(wildcard core/*.h core/*/*.[ch] ext/*.[ch] ext/*/*.[ch] tests/*.h tests/*/*.[ch])

.PHONY: test test-sanitize test-install test-node lint fuzz coverage cross bench reproduce
.PHONY: run-units run-fuzzers bench-tools
.SECONDARY:

test:
	@$(NEED) libcmocka-dev python3 clasp sat4j default-jre-headless graphviz
	@$(AGAIN) all
	@$(AGAIN) BUILD=build/testing CFLAGS="-O2 -g -DWSP_TESTING" run-units
	$(UNITTEST) tests/sql

# Python itself is not instrumented, so leaks are left to the C tests.
test-sanitize:
	@$(NEED) libcmocka-dev python3 clasp sat4j default-jre-headless graphviz
	@WSPEXT_FAULT_STRIDE=$${WSPEXT_FAULT_STRIDE:-11} $(AGAIN) BUILD=build/asan EXTENSION=build/asan/wspext.so \
	  CFLAGS="$(SANITIZE) -fsanitize=address,undefined" all run-units
	WSPEXT=$(CURDIR)/build/asan/wspext WSPEXT_EFFORT=0.25 ASAN_OPTIONS=detect_leaks=0 \
	  LD_PRELOAD=$$($(CC) -print-file-name=libasan.so) $(UNITTEST) tests/sql
	@$(AGAIN) BUILD=build/tsan CFLAGS="-O2 -g -fsanitize=thread" \
	  UNITS="tests/core/test_threads tests/ext/test_host" run-units

run-units: $(UNITS:%=$(BUILD)/%.run)

$(BUILD)/%.run: $(BUILD)/%
	@$< > $<.log 2>&1; status=$$?; echo "$<"; cat $<.log; exit $$status

$(filter $(BUILD)/tests/core/%,$(UNITS:%=$(BUILD)/%)): $(BUILD)/tests/core/fixture.o
$(filter $(BUILD)/tests/ext/%,$(UNITS:%=$(BUILD)/%)): $(BUILD)/tests/ext/fixture.o
$(UNITS:%=$(BUILD)/%): %: %.o $(BUILD)/libwspext.a
	$(CC) $(CFLAGS) -pthread -o $@ $(filter %.o,$^) $(BUILD)/libwspext.a -lcmocka -lsqlite3

test-install:
	@$(NEED) git python3 python3-pip python3-setuptools python3-wheel python3-distributed
	@$(AGAIN) all static
	$(UNITTEST) tests/package -p test_install.py

test-node:
	@$(NEED) git python3 g++
	@command -v npm > /dev/null || sh packaging/need.sh nodejs npm
	$(UNITTEST) tests/package -p test_node.py

lint: build/schema.inc
	@$(NEED) libcmocka-dev clang clang-format clang-tidy flake8 mypy shellcheck
	clang-format --dry-run -Werror $(C_FILES)
	for compiler in gcc clang; do \
	  $$compiler $(LANGUAGE) $(WARNINGS) -Werror -fsyntax-only $(SOURCES) || exit 1; done
	printf '%s\n' $(filter %.c,$(C_FILES)) | \
	  xargs -P $$(nproc) -n 8 sh -c 'clang-tidy --quiet "$$@" -- $(LANGUAGE) 2> /dev/null' tidy
	$(PYTHON) -m flake8
	$(PYTHON) -m mypy --cache-dir build/mypy setup.py ext/python examples tests/bench
	shellcheck .ci/run packaging/*.sh sql/*.sh

fuzz:
	@$(NEED) clang libclang-rt-dev
	@$(AGAIN) BUILD=build/fuzz CC=clang CFLAGS="$(SANITIZE) -fsanitize=fuzzer-no-link,address,undefined" run-fuzzers

run-fuzzers: $(FUZZERS:%=$(BUILD)/%.fuzz)

$(BUILD)/%.fuzz: $(BUILD)/%
	@mkdir -p $<.corpus
	@$< -seed=1 -max_len=600 -timeout=20 -dict=tests/fuzz/words.dict -artifact_prefix=$<. $(FUZZ) \
	  $<.corpus tests/fuzz/seeds > $<.log 2>&1 || { tail -60 $<.log; exit 1; }
	@echo "$<: $$(tail -1 $<.log)"

$(FUZZERS:%=$(BUILD)/%): %: %.o $(BUILD)/tests/fuzz/harness.o $(BUILD)/libwspext.a
	$(CC) $(CFLAGS) -fsanitize=fuzzer -pthread -o $@ $^ -lsqlite3

coverage:
	@$(NEED) libcmocka-dev python3 clasp sat4j default-jre-headless graphviz gcovr
	@find build/coverage -name '*.gcda' -delete 2> /dev/null || true
	@$(AGAIN) BUILD=build/coverage EXTENSION=build/coverage/wspext.so \
	  CFLAGS="-O1 -g --coverage -DWSP_TESTING" all run-units
	WSPEXT=$(CURDIR)/build/coverage/wspext WSPEXT_EFFORT=0.5 $(UNITTEST) tests/sql
	gcovr build/coverage --filter core/ --filter ext/ --gcov-ignore-parse-errors \
	  --html-details build/coverage/report.html --txt build/coverage/report.txt --print-summary

cross: all
	@$(NEED) clang musl-tools gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user gcc-mingw-w64-x86-64
	@command -v npm > /dev/null || sh packaging/need.sh nodejs npm
	sh packaging/cross.sh

bench-tools:
	@$(NEED) python3 cadical clasp sat4j default-jre-headless
	@$(AGAIN) all build/bench/timer

build/bench/timer: tests/bench/timer.c
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) $(CFLAGS) -o $@ $< -lsqlite3

bench reproduce: bench-tools
	$(PYTHON) -B tests/bench/$@.py $(ARGS)

-include $(wildcard $(BUILD)/tests/*/*.d)
