# `make` builds the extension. README.md and docs/contributing.md describe the other targets.

VERSION := $(shell sed -n 's/^.define WSPEXT_VERSION "\(.*\)"/\1/p' ext/wspext.h)
PREFIX ?= /usr/local
BUILD ?= build/release
CFLAGS ?= -O2 -g
OBJCOPY ?= objcopy
PYTHON ?= /usr/bin/python3

ifeq ($(shell uname -s),Darwin)
EXTENSION ?= wspext.dylib
LINK_SHARED ?= -dynamiclib -liconv
else
EXTENSION ?= wspext.so
LINK_SHARED ?= -shared -Wl,-z,defs -Wl,--exclude-libs,ALL
endif

WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 \
  -Wno-format-nonliteral -Wvla -Werror=override-init
# Slices must be the same on every machine, so no processor may fuse a multiply and an add.
LANGUAGE := -std=c11 -D_POSIX_C_SOURCE=200809L -ffp-contract=off -Icore -Iext -Ibuild
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -pthread -fPIC -fvisibility=hidden -MMD

# expat reads BPMN. Its archive is best, since the result then needs only libc. `EXPAT=` leaves it out.
ifeq ($(origin EXPAT),undefined)
EXPAT := $(shell sh packaging/find_expat.sh $(CC) $(CPPFLAGS) $(LDFLAGS))
endif
EXPAT_ARCHIVE := $(filter %.a,$(EXPAT))
XML := core/formats/xml

SOURCES := $(sort $(wildcard core/*/*.c)) $(sort $(wildcard ext/*/*.c)) ext/entry.c
# The file of sql/ that the extension runs itself.
EMBEDDED := build/schema.inc
SHARED_OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)
# Only ext/ differs when SQLite is linked in and not reached through its table of routines.
STATIC_OBJECTS := $(SHARED_OBJECTS:$(BUILD)/ext/%=$(BUILD)/static/ext/%)
STATIC_OBJECTS := $(STATIC_OBJECTS:$(BUILD)/$(XML).o=$(BUILD)/static/$(XML)_whole.o)

.PHONY: all demo static install uninstall dist clean
.DELETE_ON_ERROR:

all: $(EXTENSION)
static: $(BUILD)/libwspext.a

$(EXTENSION): $(SHARED_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) $(LINK_SHARED) -pthread -o $@ $^ $(EXPAT)

$(BUILD)/libwspext.a: $(STATIC_OBJECTS)
	rm -f $@
	$(AR) rcs $@ $^

$(BUILD)/%.o: %.c | $(EMBEDDED)
	@mkdir -p $(@D)
	@echo "$(CC) $<"
	@$(COMPILE) -c -o $@ $<

$(BUILD)/static/%.o: %.c | $(EMBEDDED)
	@mkdir -p $(@D)
	@echo "$(CC) $< (static)"
	@$(COMPILE) -DSQLITE_CORE -c -o $@ $<

# The name of this file changes when expat comes or goes.
EXPAT_MARK := $(BUILD)/expat.$(if $(EXPAT),on,off)
$(EXPAT_MARK):
	@mkdir -p $(@D) && rm -f $(BUILD)/expat.o* && touch $@

$(BUILD)/$(XML).o $(BUILD)/static/$(XML).o: $(EXPAT_MARK)
$(BUILD)/$(XML).o: LANGUAGE += $(if $(EXPAT),-DWSP_EXPAT)
$(BUILD)/static/$(XML).o: LANGUAGE += $(if $(EXPAT_ARCHIVE),-DWSP_EXPAT)

# Programs link libwspext.a without -lexpat, and may have an expat of their own. So it gets a private one.
$(BUILD)/static/$(XML)_whole.o: $(BUILD)/static/$(XML).o
	@$(if $(EXPAT_ARCHIVE),$(LD) -r -o $@ $< $(EXPAT_ARCHIVE) && $(OBJCOPY) -w -G 'wsp_*' $@,cp $< $@)

$(EMBEDDED): build/%.inc: sql/%.sql
	@mkdir -p $(@D)
	od -An -v -tu1 $< | sed 's/[0-9][0-9]*/&,/g' > $@

demo:
	@sh packaging/need.sh gcc libc6-dev libsqlite3-dev libexpat1-dev sqlite3
	@$(MAKE) --no-print-directory -s -j4 all
	sqlite3 -bail :memory: < examples/demo.sql

install: $(EXTENSION) $(BUILD)/libwspext.a
	install -d "$(DESTDIR)$(PREFIX)/lib" "$(DESTDIR)$(PREFIX)/include" "$(DESTDIR)$(PREFIX)/share/wspext"
	install -m 755 $(EXTENSION) "$(DESTDIR)$(PREFIX)/lib"
	install -m 644 $(BUILD)/libwspext.a "$(DESTDIR)$(PREFIX)/lib"
	install -m 644 ext/wspext.h "$(DESTDIR)$(PREFIX)/include"
	install -m 644 sql/* "$(DESTDIR)$(PREFIX)/share/wspext"

uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/lib/$(EXTENSION)" "$(DESTDIR)$(PREFIX)/lib/libwspext.a" \
	  "$(DESTDIR)$(PREFIX)/include/wspext.h"
	rm -rf "$(DESTDIR)$(PREFIX)/share/wspext"

# These come last, since windows.h makes macros of common words.
WITH_WINDOWS_H := core/base/system.c core/formats/code_pages.c
build/amalgamation/wspext.c: $(SOURCES) $(wildcard core/*.h core/*/*.h ext/*.h ext/*/*.h) $(EMBEDDED) packaging/amalgamate.awk
	@mkdir -p $(@D)
	@awk -f packaging/amalgamate.awk $(filter-out $(WITH_WINDOWS_H),$(SOURCES)) $(WITH_WINDOWS_H) > $@

dist: build/amalgamation/wspext.c
	rm -f dist/SHA256SUMS
	mkdir -p dist/wspext-$(VERSION)
	cp $< ext/wspext.h LICENSE sql/* dist/wspext-$(VERSION)
	tar -C dist -czf dist/wspext-$(VERSION).tar.gz wspext-$(VERSION)

clean:
	rm -rf build dist $(EXTENSION)

# The packages are built from the sources alone.
-include packaging/release/release.mk tests/tests.mk tests/package/packages.mk
-include $(SHARED_OBJECTS:.o=.d) $(STATIC_OBJECTS:.o=.d)

# An earlier build may remember a header that has since moved.
%.h: ;
