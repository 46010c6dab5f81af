# SPDX-License-Identifier: GPL-2.0
#
# librtu, rtuctl and the examples. Targets: all, clean, install, uninstall, lint, man.

VERSION		?= 1.2.0
SONAME		:= librtu.so.1

PREFIX		?= /usr/local
BINDIR		?= $(PREFIX)/bin
LIBDIR		?= $(PREFIX)/lib
INCLUDEDIR	?= $(PREFIX)/include
MANDIR		?= $(PREFIX)/share/man
COMPLETIONDIR	?= $(PREFIX)/share/bash-completion/completions

# CROSS_COMPILE prefixes make's own defaults; a CC or AR that was given stands.
ifeq ($(origin CC),default)
CC		:= $(if $(CROSS_COMPILE),$(CROSS_COMPILE)gcc,cc)
endif
ifeq ($(origin AR),default)
AR		:= $(CROSS_COMPILE)ar
endif

CFLAGS		?= -O2 -g
CLANG_TIDY	?= clang-tidy
INSTALL		?= install

ALL_CPPFLAGS	= -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 \
		  -DLIBRTU_VERSION='"$(VERSION)"' -Ilib -I../uapi -iquote rtuctl $(CPPFLAGS)
ALL_CFLAGS	= -std=gnu11 -Wall -Wextra -Wshadow -Wformat=2 -Wmissing-prototypes \
		  -Wstrict-prototypes -Wvla $(CFLAGS)
LINK		= $(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@

SOURCES		:= $(sort $(wildcard lib/*.c rtuctl/*.c rtuctl/*/*.c examples/*.c))
OBJECTS		:= $(SOURCES:.c=.o)
LIB_OBJECTS	:= $(filter lib/%,$(OBJECTS))
EXAMPLES	:= $(basename $(filter examples/%,$(OBJECTS)))
PRODUCTS	:= lib/librtu.a lib/$(SONAME) lib/librtu.so lib/librtu.pc rtuctl/rtuctl $(EXAMPLES)

.PHONY: all clean install uninstall lint man FORCE
.DELETE_ON_ERROR:

all: $(PRODUCTS)

%.o: %.c
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

$(LIB_OBJECTS): ALL_CFLAGS += -fPIC
lib/util.o: Makefile

lib/librtu.a: $(LIB_OBJECTS)
	$(RM) $@
	$(AR) rcs $@ $^

# nodelete: a thread of rtu_async_new() may outlive dlclose().
lib/$(SONAME): $(LIB_OBJECTS) lib/librtu.map
	$(LINK) -shared -Wl,-soname,$(SONAME),--version-script,lib/librtu.map,-z,defs,-z,nodelete \
		$(LIB_OBJECTS) -pthread

lib/librtu.so: lib/$(SONAME)
	ln -sf $(SONAME) $@

PKG_CONFIG_FILE	= sed -e 's|@PREFIX@|$(PREFIX)|; s|@VERSION@|$(VERSION)|' \
		  -e 's|@LIBDIR@|$(LIBDIR)|; s|@INCLUDEDIR@|$(INCLUDEDIR)|' lib/librtu.pc.in

lib/librtu.pc: lib/librtu.pc.in Makefile
	$(PKG_CONFIG_FILE) >$@

rtuctl/rtuctl: $(filter rtuctl/%,$(OBJECTS)) lib/librtu.a
	$(LINK) $^

$(EXAMPLES): %: %.o lib/librtu.a
	$(LINK) $^ -pthread

# The pkg-config file is written afresh, as PREFIX is often given only now.
install: all
	$(INSTALL) -D -m 755 rtuctl/rtuctl "$(DESTDIR)$(BINDIR)/rtuctl"
	$(INSTALL) -D -m 644 lib/rtu.h "$(DESTDIR)$(INCLUDEDIR)/rtu.h"
	$(INSTALL) -D -m 644 ../uapi/linux/rtu.h "$(DESTDIR)$(INCLUDEDIR)/linux/rtu.h"
	$(INSTALL) -D -m 644 -t "$(DESTDIR)$(LIBDIR)" lib/librtu.a lib/$(SONAME)
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/librtu.so"
	$(INSTALL) -d "$(DESTDIR)$(LIBDIR)/pkgconfig"
	$(PKG_CONFIG_FILE) >"$(DESTDIR)$(LIBDIR)/pkgconfig/librtu.pc"
	chmod 644 "$(DESTDIR)$(LIBDIR)/pkgconfig/librtu.pc"
	$(INSTALL) -D -m 644 man/rtuctl.1 "$(DESTDIR)$(MANDIR)/man1/rtuctl.1"
	$(INSTALL) -D -m 644 man/rtu-port.5 "$(DESTDIR)$(MANDIR)/man5/rtu-port.5"
	$(INSTALL) -D -m 644 rtuctl/completion.bash "$(DESTDIR)$(COMPLETIONDIR)/rtuctl"

uninstall:
	$(RM) "$(DESTDIR)$(BINDIR)/rtuctl" "$(DESTDIR)$(COMPLETIONDIR)/rtuctl"
	$(RM) "$(DESTDIR)$(INCLUDEDIR)/rtu.h" "$(DESTDIR)$(INCLUDEDIR)/linux/rtu.h"
	$(RM) "$(DESTDIR)$(LIBDIR)/librtu.a" "$(DESTDIR)$(LIBDIR)/librtu.so"
	$(RM) "$(DESTDIR)$(LIBDIR)/$(SONAME)" "$(DESTDIR)$(LIBDIR)/pkgconfig/librtu.pc"
	$(RM) "$(DESTDIR)$(MANDIR)/man1/rtuctl.1" "$(DESTDIR)$(MANDIR)/man5/rtu-port.5"

# Run this after a change to a verb's help.
man: rtuctl/rtuctl
	man/refresh rtuctl/rtuctl man/rtuctl.1

# One file a run: given several, clang-tidy loses track of va_start().
lint: $(SOURCES:%=tidy/%)

tidy/%: FORCE
	$(CLANG_TIDY) --quiet $* -- $(ALL_CPPFLAGS) -std=gnu11 -Wall -Wextra -fno-caret-diagnostics

clean:
	$(RM) $(PRODUCTS) $(OBJECTS) $(OBJECTS:.o=.d)

-include $(OBJECTS:.o=.d)
