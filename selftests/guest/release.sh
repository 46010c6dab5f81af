#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# What worked with a release goes on working. Its own tests judge its own
# programs on today's module, first with its librtu and then with today's.

status=0

# labelled LABEL COMMAND...: runs a test, and puts LABEL in front of each result.
labelled() {
	label=$1
	shift
	"$@" >/tmp/release.log 2>&1 || status=1
	sed -E "s/^((not )?ok [0-9]+) /\1 ${RELEASE##*/}, $label: /" /tmp/release.log
}

# old LABEL LIBRARY-DIRECTORY COMMAND...: a test of the release's, on its programs.
old() {
	label=$1 library=$2
	shift 2
	labelled "$label" env BIN="$RELEASE/bin" PATH="$RELEASE/bin:$PATH" \
		LD_LIBRARY_PATH="$library" "$@"
}

echo "TAP version 13"
if [ ! -e /bin/releases.tar ]; then
	echo "ok 1 # SKIP the releases' commits are not in this checkout"
	exit
fi
tar -xf /bin/releases.tar -C / || exit

for RELEASE in /releases/*; do
	export RELEASE
	for test in "$RELEASE"/bin/abi_test "$RELEASE"/bin/guest_*; do
		old "its librtu" "$RELEASE/lib" "$test"
	done

	old "today's librtu" /bin guest_library
	if [ "$RELEASE" = /releases/1.0.0 ]; then
		# That test counts requests. Later librtus follow a first write with one
		# read, on a line that has not yet shown whether it echoes.
		old "today's librtu" /bin guest_master -T are_written_with_the_right_function
	else
		old "today's librtu" /bin guest_master
	fi
	labelled "beside today's rtuctl" release_test
done
exit $status
