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

# suite NAME COMMAND: in a guest, the modules are loaded afresh and must unload.
suite() {
	local status=0

	echo "suite: start $1"
	if [ -n "$GUEST" ]; then
		insmod /modules/n_rtu.ko && insmod /modules/rtu_sim.ko || status=1
	fi
	eval "$2" </dev/null || status=1
	if [ -n "$GUEST" ]; then
		rmmod rtu_sim n_rtu || status=1
	fi
	echo "suite: end $1 $status"
}
