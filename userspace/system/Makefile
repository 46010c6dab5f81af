# SPDX-License-Identifier: GPL-2.0
#
# The udev rules and the systemd unit. Targets: install, uninstall.

PREFIX		?= /usr/local
BINDIR		?= $(PREFIX)/bin
LIBEXECDIR	?= $(PREFIX)/libexec
UDEVDIR		?= $(PREFIX)/lib/udev/rules.d
UNITDIR		?= $(PREFIX)/lib/systemd/system

INSTALL		?= install

UNIT		= $(DESTDIR)$(UNITDIR)/rtu@.service
RULES		= $(DESTDIR)$(UDEVDIR)/60-rtu.rules
LAST_RULES	= $(DESTDIR)$(UDEVDIR)/zz-rtu.rules
HELPERS		= $(DESTDIR)$(LIBEXECDIR)/rtu

# Not empty when root installs into a system that systemd is running.
LIVE		:= $(if $(DESTDIR),,$(and $(filter 0,$(shell id -u)),$(wildcard /run/systemd/system)))

.PHONY: install uninstall

install:
	$(INSTALL) -D -m 755 attach "$(HELPERS)/attach"
	$(INSTALL) -D -m 755 links "$(HELPERS)/links"
	$(INSTALL) -D -m 644 60-rtu.rules.in "$(RULES)"
	$(INSTALL) -D -m 644 zz-rtu.rules.in "$(LAST_RULES)"
	$(INSTALL) -D -m 644 rtu@.service.in "$(UNIT)"
	sed -i 's|@BINDIR@|$(BINDIR)|; s|@LIBEXECDIR@|$(LIBEXECDIR)|' \
		"$(UNIT)" "$(RULES)" "$(LAST_RULES)"
ifneq ($(LIVE),)
	systemctl daemon-reload
	-udevadm control --reload && udevadm trigger --subsystem-match=rtu --subsystem-match=ttyrtu
# Each tty takes back the names that older rules gave to its nodes. As the nodes
# let go, udev may pick the raw USB device, so the tty alone comes once more.
	find /sys/class/rtu/*/device -exec udevadm trigger {} + \
		-exec udevadm trigger --subsystem-match=tty {} + 2>/dev/null || true
endif

# Services that run from another installation's unit are left alone.
uninstall:
ifneq ($(LIVE),)
	if [ "$$(systemctl show --property=FragmentPath --value rtu@any.service)" -ef "$(UNIT)" ]; then \
		systemctl stop 'rtu@*.service' && systemctl disable rtu@.service; fi
endif
	$(RM) "$(HELPERS)/attach" "$(HELPERS)/links" "$(RULES)" "$(LAST_RULES)" "$(UNIT)"
	[ ! -d "$(HELPERS)" ] || rmdir "$(HELPERS)"
ifneq ($(LIVE),)
	systemctl daemon-reload
	-udevadm control --reload
endif
