#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# What worked with the release goes on working. Its own tests judge its own
# programs on today's module, first with its librtu and then with today's.

status=0

# old LABEL LIBRARY-DIRECTORY COMMAND...
old() {
	label=$1 library=$2
	shift 2
	for test; do
		BIN=/release/bin PATH=/release/bin:$PATH LD_LIBRARY_PATH=$library $test \
			>/tmp/release.log 2>&1 || status=1
		sed -E "s/^((not )?ok [0-9]+) /\1 $label: /" /tmp/release.log
	done
}

echo "TAP version 13"
if [ ! -e /bin/release.tar ]; then
	echo "ok 1 # SKIP the release's commit is not in this checkout"
	exit
fi
tar -xf /bin/release.tar -C / || exit
old "its librtu" /release/lib abi_test guest_library guest_master guest_settings guest_watch

# That test counts requests. Today's librtu follows a first write with one read, on
# a line that has not yet shown whether it echoes.
old "today's librtu" /bin guest_library "guest_master -T are_written_with_the_right_function"
release_test || status=1
exit $status
