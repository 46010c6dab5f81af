# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
#
# The head of every script that selftests/run makes, for the host or a guest.

# each PREFIX: run every test program whose name starts so.
each() {
	local program status=0

	for program in "$BIN/$1"*; do
		[ -x "$program" ] || continue
		"$program" || status=1
	done
	return $status
}

# with_host COMMAND...: "chroot /host" then runs the host's programs on our devices.
with_host() {
	local status=0

	mount -t 9p -o trans=virtio,version=9p2000.L,msize=262144,ro,cache=loose host /host &&
		mount -t devtmpfs dev /host/dev && mount -t proc proc /host/proc &&
		mount -t sysfs sysfs /host/sys && mount -t tmpfs run /host/run &&
		mkdir /host/run/lock && "$@" || status=1
	umount /host/run /host/sys /host/proc /host/dev /host
	return $status
}

# with_musl COMMAND...: the rtuctl and the examples that it finds are musl's.
with_musl() (
	tar -xf /bin/musl.tar -C / && PATH=/musl/bin:$PATH && "$@"
)

# unload MODULE: a worker frees a closed tty, and holds its driver until then.
unload() {
	for _ in $(seq 100); do
		[ "$(cat "/sys/module/$1/refcnt")" != 0 ] || break
		sleep 0.1
	done
	rmmod "$1"
}

# suite NAME COMMAND: in a guest, the modules are loaded afresh and must unload.
suite() {
	local status=0

	echo "suite: start $1"
	if [ -n "$GUEST" ]; then
		insmod /modules/n_rtu.ko && insmod /modules/rtu_sim.ko || status=1
	fi
	eval "$2" </dev/null || status=1
	if [ -n "$GUEST" ]; then
		unload rtu_sim && unload n_rtu || status=1
	fi
	echo "suite: end $1 $status"
}
