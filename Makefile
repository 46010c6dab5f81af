# SPDX-License-Identifier: GPL-2.0
#
# "make help" lists the targets.

# KERNEL_SRC is Yocto's name for it.
KDIR		?= $(or $(KERNEL_SRC),/lib/modules/$(shell uname -r)/build)
INSTALL_MOD_PATH ?= $(DESTDIR)
PREFIX		?= /usr/local

RELEASE		= $(shell sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' \
		  "$(KDIR)/include/generated/utsrelease.h")
DKMS_VERSION	= $(shell . ./dkms.conf && echo "$$PACKAGE_VERSION")
DKMS_DIR	= $(DESTDIR)/usr/src/n_rtu-$(DKMS_VERSION)
DKMS_FILES	= dkms.conf Kbuild uapi/linux/rtu.h \
		  $(filter-out kernel/tests/%,$(wildcard kernel/*.[ch] kernel/*/*.[ch]))

KBUILD		= $(MAKE) -C "$(KDIR)" M="$(CURDIR)"
DKMS_FORGET	= [ ! -d /var/lib/dkms/n_rtu/$(DKMS_VERSION) ] || \
		  dkms remove n_rtu/$(DKMS_VERSION) --all
LDCONFIG	= [ -n "$(DESTDIR)" ] || [ "$$(id -u)" != 0 ] || ldconfig
UNLOAD		= [ -n "$(DESTDIR)" ] || [ ! -d /sys/module/n_rtu ] || rmmod n_rtu || \
		  echo >&2 "n_rtu stays loaded; detach its ports, then run: rmmod n_rtu"
PACKAGES	:= selftests/vm/packages.sh

export PREFIX DESTDIR

# Root may have come by a plain "su", whose PATH lacks depmod and ldconfig.
export PATH	:= $(PATH):/usr/sbin:/sbin

.PHONY: all module modules modules_install userspace kernel-headers clean docs help
.PHONY: test-clients test-hardware
.PHONY: install install-module install-userspace install-dkms
.PHONY: uninstall uninstall-module uninstall-userspace uninstall-dkms
.PHONY: demo test test-all test-install test-minimal lint fuzz bench coverage upstream

all: userspace module

help:
	@echo 'make              n_rtu.ko, librtu and rtuctl; KDIR= picks the kernel'
	@echo 'make install      install them; honours PREFIX and DESTDIR, as does uninstall'
	@echo 'make install-dkms hand the module to DKMS; install-userspace has the rest'
	@echo 'make modules_install  the module alone, by Kbuild, for an embedded build'
	@echo 'make docs         the manual, in Documentation/_build'
	@echo 'make demo         see it work in QEMU'
	@echo 'make test         the tests, in QEMU; SUITE= and KERNELS= pick some'
	@echo 'make test-all     all suites on every kernel, KCSAN, ARM and the long races'
	@echo 'make test-clients real Modbus clients on N_TTY, the tty and named nodes'
	@echo 'make test-install build the packages and install them in a guest'
	@echo 'make test-hardware PORTS="A B"  try the loaded module on two wired ports'
	@echo 'make test-minimal the demo and the tests on bare Debian 12 and 13; SYSTEMS= picks some'
	@echo 'make coverage     line coverage of kernel/ in the last test run'
	@echo 'make fuzz         libFuzzer on the framer, the bus, profiles and rtuctl; FUZZ_SECONDS= for each'
	@echo 'make bench        the benchmark, in QEMU; PARTS= picks some'
	@echo 'make upstream     a patch series for the kernel, built and checked; KERNEL_SRC= picks its source'
	@echo 'make lint         style and type checks'

userspace:
	$(MAKE) -C userspace

kernel-headers:
	@test -f "$(KDIR)/Makefile" || { echo >&2 "error: no kernel headers in $(KDIR);" \
		"install linux-headers-$$(uname -r), or give KDIR="; exit 1; }

module modules: kernel-headers
	$(KBUILD) modules

modules_install: module
	$(KBUILD) INSTALL_MOD_PATH="$(INSTALL_MOD_PATH)" modules_install

install: all install-userspace install-module

install-userspace: userspace
	$(MAKE) -C userspace install
	$(MAKE) -C userspace/system install
	@$(LDCONFIG)

# Not Kbuild's modules_install: with a distribution's headers it fails to sign,
# and skips depmod for want of System.map.
install-module: module
	install -D -m 644 n_rtu.ko "$(DESTDIR)/lib/modules/$(RELEASE)/updates/n_rtu.ko"
ifeq ($(DESTDIR),)
	depmod "$(RELEASE)"
endif

install-dkms:
	for file in $(DKMS_FILES); do install -D -m 644 $$file "$(DKMS_DIR)/$$file" || exit; done
ifeq ($(DESTDIR),)
	$(DKMS_FORGET)
	dkms install n_rtu/$(DKMS_VERSION)
endif

# In this order, as the services hold the module.
uninstall: uninstall-userspace
	$(MAKE) uninstall-module

uninstall-userspace:
	$(MAKE) -C userspace/system uninstall
	$(MAKE) -C userspace uninstall
	@$(LDCONFIG)

# From every kernel: the one it was built for may no longer be the running one.
uninstall-module:
	for file in "$(DESTDIR)"/lib/modules/*/updates/n_rtu.ko; do \
		[ -e "$$file" ] || continue; \
		rm "$$file" || exit; \
		[ -n "$(DESTDIR)" ] || depmod "$$(basename "$${file%/updates/*}")" || exit; \
	done
	@$(UNLOAD)

uninstall-dkms:
ifeq ($(DESTDIR),)
	$(DKMS_FORGET)
endif
	$(RM) -r "$(DKMS_DIR)"
	@$(UNLOAD)

clean:
	$(MAKE) -C userspace clean
	$(RM) -r Documentation/_build
	test ! -f "$(KDIR)/Makefile" || $(KBUILD) clean

docs:
	@$(PACKAGES) docs
	@Documentation/build

demo:
	@$(PACKAGES) demo
	@selftests/demo/run

test:
	@$(PACKAGES) demo test
	@selftests/run

# A cycle of the races takes about half a second on the debug kernel.
test-all: CYCLES ?= 10000
test-all:
	@$(PACKAGES) demo test cross
	@KERNELS="$${KERNELS:-debug 5.10 6.1 6.12 6.12-rt newest kcsan armhf arm64}" \
		CYCLES=$(CYCLES) GUEST_TIMEOUT=$${GUEST_TIMEOUT:-$$((3600 + 3 * $(CYCLES)))} \
		selftests/run

test-clients:
	@$(PACKAGES) demo test
	@selftests/clients/run

test-install:
	@$(PACKAGES) demo install
	@selftests/install/run

test-hardware: userspace
	@PATH="$(CURDIR)/userspace/rtuctl:$(CURDIR)/userspace/examples:$$PATH" \
		selftests/hardware $(PORTS) $(SETTINGS)

test-minimal:
	@$(PACKAGES) minimal
	@selftests/minimal/run

coverage:
	@selftests/coverage

fuzz:
	@$(PACKAGES) demo test fuzz
	@selftests/fuzz/run

bench:
	@$(PACKAGES) demo test bench
	@selftests/bench/run

upstream:
	@$(PACKAGES) demo test upstream
	@selftests/upstream/run

lint:
	@$(PACKAGES) demo test lint docs
	@selftests/lint
