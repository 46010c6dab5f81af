#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# boot-arm.sh KERNEL DIR: run the KUnit suites in a 32-bit ARM guest, and print
# their results as the suite "kunit". The console is kept in DIR/console. It
# fails if the guest hangs or its kernel complains.

# shellcheck source=selftests/vm/common.sh
. "$(dirname "$0")/common.sh"

kernel=${1:?usage: boot-arm.sh KERNEL DIR}
cd "${2:?usage: boot-arm.sh KERNEL DIR}"

arm-linux-gnueabihf-gcc -static -O2 -Wall -Wextra -Werror -o init "$VM/init-arm.c"
cp "$BUILD/$kernel/kunit/n_rtu.ko" .
printf '%s\n' init n_rtu.ko | cpio --quiet -o -H newc -R 0:0 >initramfs

# In the syslog format each of the kernel's lines starts with its level.
options="console=ttyAMA0 console_msg_format=syslog printk.time=0 loglevel=7"
options+=" panic=-1 oops=panic panic_on_warn=1"
timeout --foreground "${GUEST_TIMEOUT:-900}" qemu-system-arm -M virt -cpu cortex-a15 -m 256 \
	-nodefaults -display none -nic none -no-reboot -serial stdio \
	-kernel "$(kernel_dir "$kernel")/vmlinuz" -initrd initramfs -append "$options" </dev/null |
	sed 's/\r$//' >console || true
rm init n_rtu.ko initramfs

# The boot is not ours to judge, nor is the remark that a module is foreign.
since_start() {
	sed -n '/^guest: start$/,/^guest: done$/p' console |
		grep -v -e 'taints kernel' -e 'hrtimer: interrupt took'
}

status=0
echo "suite: start kunit"
since_start | sed -n 's/^<6>//p' | "$TOP/selftests/guest/kunit.sh" - || status=1
echo "suite: end kunit $status"

if since_start | grep '^<[0-4]>'; then
	die "the guest's kernel logged a warning; see $PWD/console"
fi
grep -qx 'guest: done' console || die "the guest hung or crashed; see $PWD/console"
