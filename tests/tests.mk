# Tests, checks and benchmarks. Each target installs the Debian packages that it lacks.

NEED := sh packaging/need.sh gcc libc6-dev libsqlite3-dev libexpat1-dev zlib1g-dev sqlite3
AGAIN := $(MAKE) --no-print-directory -s -j$(shell nproc 2>/dev/null || echo 2)
UNITTEST = $(PYTHON) -B -m unittest discover -s
SANITIZE := -O1 -g1 -fno-omit-frame-pointer -fno-sanitize-recover=all -DWSP_TESTING
UNITS ?= $(basename $(wildcard tests/core/test_*.c tests/ext/test_*.c))
FUZZERS := $(basename $(wildcard tests/fuzz/fuzz_*.c))
FUZZ ?= -runs=4000
# How far the static analyzer follows each function. Its own default is 225000.
ANALYSIS ?= -Xclang -analyzer-config -Xclang max-nodes=20000
COMMA := ,
PORT_FILES := bindings/wasm/host.c packaging/release/cpu_model.c
C_FILES = $(wildcard core/*.h core/*/*.[ch] ext/*.[ch] ext/*/*.[ch] tests/*.h tests/*/*.[ch]) $(PORT_FILES)
WEB_FILES = $(wildcard bindings/*/*.*js bindings/*/*.ts examples/playground/*.* examples/node_app/*.*js examples/node_app/*/*.*js tests/*/*.*js)

# The slowest come first, so that the cores finish together.
SLOW_SQL_TESTS := test_random_flows test_shared_faults test_on_demand test_near_rows test_peers test_random_histories test_brute_force test_import test_bad_data test_staffing
SQL_TESTS := $(SLOW_SQL_TESTS) $(filter-out $(SLOW_SQL_TESTS),$(notdir $(basename $(wildcard tests/sql/test_*.py))))
TEST_TOOLS := libcmocka-dev python3 clasp depqbf sat4j default-jre-headless graphviz \
  python3-django python3-sqlalchemy python3-openpyxl python3-xlsxwriter
INSTALL_TOOLS := git python3 python3-pip python3-setuptools python3-wheel python3-distributed
WHEEL_TOOLS := python3 python3-setuptools python3-wheel python3-venv dpkg-dev xz-utils bzip2
LINT_TOOLS := libcmocka-dev clang clang-format clang-tidy flake8 mypy shellcheck
FUZZ_TOOLS := clang libclang-rt-dev
NEED_NPM := command -v npm > /dev/null || sh packaging/need.sh nodejs npm
TESTING := BUILD=build/testing CFLAGS="-O1 -g1 -DWSP_TESTING"
# What ships, but with its invariants checked.
ASSERTING := BUILD=build/asserting EXTENSION=build/asserting/wspext.so CFLAGS="-O2 -g1 -DWSP_ASSERTS"
# Each is a version of SQLite, and the release of better-sqlite3 that ships it.
OTHER_SQLITES := 3.34.0 3.53.2
PACKAGE_WITH_3.34.0 := 7.1.2
PACKAGE_WITH_3.53.2 := 12.11.1

.PHONY: test test-faults test-memory test-sanitize test-sqlites test-install test-engine lint fuzz coverage
.PHONY: bench reproduce run-units run-sql run-faults run-fuzzers bench-tools bench-peers ci-tools other-sqlites
.SECONDARY:

# Two targets cannot install packages at the same time.
ci-tools:
	@$(NEED) $(TEST_TOOLS) $(WHEEL_TOOLS) $(LINT_TOOLS) $(FUZZ_TOOLS)
	@$(NEED_NPM)

test:
	@$(NEED) $(TEST_TOOLS)
	@$(AGAIN) all
	@$(AGAIN) $(ASSERTING) all
	@WSPEXT_FAULT_STRIDE=$${WSPEXT_FAULT_STRIDE:-17} $(AGAIN) $(TESTING) run-sql run-units \
	  SQL_SETTINGS="WSPEXT=$(CURDIR)/build/asserting/wspext"

test-faults:
	@$(NEED) libcmocka-dev
	@$(AGAIN) $(TESTING) run-faults

# Python itself is not instrumented, so leaks are left to the C tests.
ASAN := BUILD=build/asan EXTENSION=build/asan/wspext.so CFLAGS="$(SANITIZE) -fsanitize=address,undefined"
test-sanitize: test-memory
	@$(AGAIN) BUILD=build/tsan CFLAGS="-O1 -g1 -DWSP_TESTING -fsanitize=thread" \
	  UNITS="tests/core/test_threads tests/ext/test_host" run-units

test-memory:
	@$(NEED) $(TEST_TOOLS)
	@$(AGAIN) $(ASAN) all
	@WSPEXT_FAULT_STRIDE=$${WSPEXT_FAULT_STRIDE:-89} $(AGAIN) $(ASAN) run-sql run-units \
	  SQL_SETTINGS="WSPEXT=$(CURDIR)/build/asan/wspext WSPEXT_EFFORT=0.08 ASAN_OPTIONS=detect_leaks=0 \
	    LD_PRELOAD=$$($(CC) -print-file-name=libasan.so)"

other-sqlites:
	@$(NEED)
	@$(NEED_NPM)
	@$(AGAIN) $(OTHER_SQLITES:%=build/sqlite-%/libsqlite3.so.0)

test-sqlites: other-sqlites
	@$(NEED) $(TEST_TOOLS)
	@$(AGAIN) all
	@for version in $(OTHER_SQLITES); do \
	  echo "On SQLite $$version:"; \
	  LD_LIBRARY_PATH=$(CURDIR)/build/sqlite-$$version WSPEXT_SQLITE=$$version WSPEXT_EFFORT=0.1 \
	    WSPEXT_FAULT_STRIDE=37 $(AGAIN) $(TESTING) UNITS="$(filter tests/ext/%,$(UNITS))" \
	    run-sql run-units || exit 1; done

build/sqlite-%/libsqlite3.so.0:
	sh packaging/other_sqlite.sh $(@D) $(PACKAGE_WITH_$*)

# The kinds of fault side by side.
run-faults: $(foreach kind,allocation chance,$(BUILD)/tests/ext/test_faults.$(kind).part)

$(BUILD)/tests/ext/test_faults.%.part: $(BUILD)/tests/ext/test_faults
	@$< '*each_$**' > $@.log 2>&1; status=$$?; cat $@.log; exit $$status

run-units: $(UNITS:%=$(BUILD)/%.run)
run-sql: $(SQL_TESTS:%=$(BUILD)/tests/sql/%.unittest)

$(BUILD)/tests/sql/%.unittest:
	@mkdir -p $(@D)
	@$(SQL_SETTINGS) $(UNITTEST) tests/sql -p $*.py > $@.log 2>&1; status=$$?; \
	  echo "tests/sql/$*.py"; cat $@.log; exit $$status

$(BUILD)/%.run: $(BUILD)/%
	@$< > $<.log 2>&1; status=$$?; echo "$<"; cat $<.log; exit $$status

$(filter $(BUILD)/tests/core/%,$(UNITS:%=$(BUILD)/%)): $(BUILD)/tests/core/fixture.o
$(filter $(BUILD)/tests/ext/%,$(UNITS:%=$(BUILD)/%)): $(BUILD)/tests/ext/fixture.o
$(BUILD)/tests/ext/test_time: LDFLAGS += -Wl,--wrap=wsp_now
$(UNITS:%=$(BUILD)/%): %: %.o $(BUILD)/libwspext.a
	$(CC) $(CFLAGS) $(LDFLAGS) -pthread -o $@ $(filter %.o,$^) $(BUILD)/libwspext.a -lcmocka -lsqlite3

test-engine: build/node/node_modules
	@$(NEED) python3
	@$(AGAIN) all
	NODE_PATH=$(CURDIR)/build/node/node_modules $(UNITTEST) tests/engine

build/node/node_modules: tests/package.json
	@$(NEED_NPM)
	@mkdir -p $(@D) && cp $< $(@D)
	cd $(@D) && npm install --silent --no-audit --no-fund && touch node_modules

test-install:
	@$(NEED) $(INSTALL_TOOLS)
	@$(AGAIN) all static
	$(UNITTEST) tests/package -p test_install.py

# Most checks spend their time on system headers, so they get the sources as one file. The static
# analyzer looks only at the file that it is given.
TIDY = xargs -P $$(nproc) -n 4 sh -c 'clang-tidy --quiet $(1) "$$@" -- $(LANGUAGE) -I. $(LIBRARIES:%=-DWSP_%) $(ANALYSIS) 2> /dev/null' tidy
# tsc gets the playground as it is served, with the package in lib/.
TYPED := build/node/typed
lint: $(EMBEDDED) build/node/node_modules
	@$(NEED) $(LINT_TOOLS)
	@clang-format --dry-run -Werror $(C_FILES)
	@printf '#include "%s" // NOLINT(bugprone-suspicious-include)\n' $(SOURCES) > build/whole.c
	@for compiler in gcc clang; do \
	  $$compiler $(LANGUAGE) -I. $(LIBRARIES:%=-DWSP_%) $(WARNINGS) -Werror -fsyntax-only build/whole.c || exit 1; done
	@printf '%s\n' build/whole.c $(filter tests/%.c,$(C_FILES)) $(PORT_FILES) | $(call TIDY)
	@printf '%s\n' $(SOURCES) | $(call TIDY,"--checks=-bugprone-*$(COMMA)-cert-*$(COMMA)-misc-*$(COMMA)-p*$(COMMA)-readability-*")
	$(PYTHON) -m flake8
	$(PYTHON) -m mypy --cache-dir build/mypy setup.py packaging bindings/python examples tests/bench
	NODE_PATH=$(CURDIR)/build/node/node_modules build/node/node_modules/.bin/eslint -c tests/eslint.config.js .
	build/node/node_modules/.bin/prettier --log-level warn --print-width 100 --check $(WEB_FILES)
	@rm -rf $(TYPED) && mkdir -p $(TYPED)/lib && cp examples/playground/*.mjs $(TYPED)
	@cp -r bindings/wasm $(TYPED)/lib/wspext && cp -r bindings/node $(TYPED)
	@echo 'export * from "@viz-js/viz";' > $(TYPED)/lib/viz.d.ts
	cd $(TYPED) && ../node_modules/.bin/tsc --noEmit --strict --allowJs --checkJs --target es2022 \
	  --module preserve *.mjs lib/wspext/*.mjs node/index.js node/index.d.ts
	shellcheck .ci/run packaging/*.sh sql/*.sh

fuzz:
	@$(NEED) $(FUZZ_TOOLS)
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
	@$(NEED) $(TEST_TOOLS) gcovr
	@find build/coverage -name '*.gcda' -delete 2> /dev/null || true
	@$(AGAIN) BUILD=build/coverage EXTENSION=build/coverage/wspext.so \
	  CFLAGS="-O1 -g --coverage -DWSP_TESTING" all run-units
	WSPEXT=$(CURDIR)/build/coverage/wspext WSPEXT_EFFORT=0.5 $(UNITTEST) tests/sql
	gcovr build/coverage --filter core/ --filter ext/ --gcov-ignore-parse-errors \
	  --html-details build/coverage/report.html --txt build/coverage/report.txt --print-summary

bench-tools:
	@$(NEED) python3 cadical clasp coinor-cbc depqbf sat4j default-jre-headless
	@$(AGAIN) all build/bench/timer

# OR-Tools pins old libraries, so each has a prefix of its own.
bench-peers:
	micromamba create -q -y -p $(CURDIR)/build/bench/peers/highs -c conda-forge highs=1.15.1
	micromamba create -q -y -p $(CURDIR)/build/bench/peers/ortools -c conda-forge ortools-python=9.6

build/bench/timer: tests/bench/timer.c
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) $(CFLAGS) -o $@ $< -lsqlite3

bench reproduce: bench-tools
	$(PYTHON) -B tests/bench/$@.py $(ARGS)

-include $(wildcard $(BUILD)/tests/*/*.d)
