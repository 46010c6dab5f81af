# SPDX-License-Identifier: GPL-2.0
#
# "make help" lists the targets.

KDIR		?= /lib/modules/$(shell uname -r)/build
PREFIX		?= /usr/local

KBUILD		= $(MAKE) -C "$(KDIR)" M="$(CURDIR)"
PACKAGES	:= selftests/vm/packages.sh

export PREFIX DESTDIR

.PHONY: all module userspace kernel-headers install uninstall clean docs help
.PHONY: demo test test-all test-install lint fuzz bench coverage

all: userspace module

help:
	@echo 'make              n_rtu.ko, librtu and rtuctl; KDIR= picks the kernel'
	@echo 'make install      install them; honours PREFIX and DESTDIR, as does uninstall'
	@echo 'make docs         the manual, in Documentation/_build'
	@echo 'make demo         see it work in QEMU'
	@echo 'make test         the tests, in QEMU; SUITE= and KERNELS= pick some'
	@echo 'make test-all     also PREEMPT_RT, KCSAN, ARM and the long races'
	@echo 'make test-install build the packages and install them in a guest'
	@echo 'make coverage     line coverage of kernel/ in the last test run'
	@echo 'make fuzz         libFuzzer on the framer and rtuctl; FUZZ_SECONDS= for each'
	@echo 'make bench        the benchmark, in QEMU'
	@echo 'make lint         style and type checks'

userspace:
	$(MAKE) -C userspace

kernel-headers:
	@test -f "$(KDIR)/Makefile" || { echo >&2 "error: no kernel headers in $(KDIR);" \
		"install linux-headers-$$(uname -r), or give KDIR="; exit 1; }

module: kernel-headers
	$(KBUILD) modules

install: all
	$(MAKE) -C userspace install

uninstall:
	$(MAKE) -C userspace uninstall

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

test-all:
	@$(PACKAGES) demo test cross
	@KERNELS="$${KERNELS:-debug 6.1 6.12 6.12-rt kcsan armhf arm64}" CYCLES=$${CYCLES:-10000} \
		GUEST_TIMEOUT=$${GUEST_TIMEOUT:-7200} selftests/run

test-install:
	@$(PACKAGES) demo install
	@selftests/install/run

coverage:
	@selftests/coverage

fuzz:
	@$(PACKAGES) demo test fuzz
	@selftests/fuzz/run

bench:
	@$(PACKAGES) demo test bench
	@selftests/bench/run

lint:
	@$(PACKAGES) demo test lint docs
	@selftests/lint
