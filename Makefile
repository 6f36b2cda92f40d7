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

# The optional libraries, each with the one file that uses it. expat reads XML, and zlib gzip.
# `EXPAT=` or `ZLIB=` leaves one out.
LIBRARIES := EXPAT ZLIB
USES_EXPAT := core/formats/xml
USES_ZLIB := core/formats/unpack
USE_LIBRARIES := $(foreach library,$(LIBRARIES),$(USES_$(library)))

# An archive is best, since the result then needs only libc.
define find_library
ifeq ($$(origin $(1)),undefined)
$(1) := $$(shell sh packaging/find_library.sh $(1) $$(CC) $$(CPPFLAGS) $$(LDFLAGS) $$(LINK_SHARED))
endif
$(1)_ARCHIVE := $$(filter %.a,$$($(1)))
endef
$(foreach library,$(LIBRARIES),$(eval $(call find_library,$(library))))

SOURCES := $(sort $(wildcard core/*/*.c)) $(sort $(wildcard ext/*/*.c)) ext/entry.c
# The file of sql/ that the extension runs itself.
EMBEDDED := build/schema.inc
SHARED_OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)
# Only ext/ differs when SQLite is linked in and not reached through its table of routines.
STATIC_OBJECTS := $(SHARED_OBJECTS:$(BUILD)/ext/%=$(BUILD)/static/ext/%)
STATIC_OBJECTS := $(filter-out $(USE_LIBRARIES:%=$(BUILD)/%.o),$(STATIC_OBJECTS)) \
  $(USE_LIBRARIES:%=$(BUILD)/static/%_whole.o)

.PHONY: all demo static install uninstall dist clean
.DELETE_ON_ERROR:

all: $(EXTENSION)
static: $(BUILD)/libwspext.a

$(EXTENSION): $(SHARED_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) $(LINK_SHARED) -pthread -o $@ $^ $(foreach library,$(LIBRARIES),$($(library)))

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

define library_rules
# The name of this file changes when the library comes or goes.
$(1)_MARK := $(BUILD)/$(1).$(if $($(1)_ARCHIVE),archive,$(if $($(1)),shared,off))
# Under .SECONDARY, a missing file would not make anything out of date.
.PHONY: $$(if $$(wildcard $$($(1)_MARK)),,$$($(1)_MARK))
$$($(1)_MARK):
	@mkdir -p $$(@D) && rm -f $(BUILD)/$(1).* && touch $$@

$(BUILD)/$(2).o $(BUILD)/static/$(2).o: $$($(1)_MARK)
$(BUILD)/$(2).o: LANGUAGE += $(if $($(1)),-DWSP_$(1))
$(BUILD)/static/$(2).o: LANGUAGE += $(if $($(1)_ARCHIVE),-DWSP_$(1))

# Programs link libwspext.a without the library, and may have their own. So it gets a private copy.
$(BUILD)/static/$(2)_whole.o: $(BUILD)/static/$(2).o
	@$(if $($(1)_ARCHIVE),$(LD) -r -o $$@ $$< $($(1)_ARCHIVE) && $(OBJCOPY) -w -G 'wsp_*' $$@,cp $$< $$@)
endef
$(foreach library,$(LIBRARIES),$(eval $(call library_rules,$(library),$(USES_$(library)))))

$(EMBEDDED): build/%.inc: sql/%.sql
	@mkdir -p $(@D)
	od -An -v -tu1 $< | sed 's/[0-9][0-9]*/&,/g' > $@

demo:
	@sh packaging/need.sh gcc libc6-dev libsqlite3-dev libexpat1-dev zlib1g-dev sqlite3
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
-include $(SHARED_OBJECTS:.o=.d) $(STATIC_OBJECTS:.o=.d) $(USE_LIBRARIES:%=$(BUILD)/static/%.d)

# An earlier build may remember a header that has since moved.
%.h: ;
