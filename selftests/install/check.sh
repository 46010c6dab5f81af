# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# How a check is written, on the host and in the guest.

# check NAME COMMAND...: one result. The first command to fail ends COMMAND, and
# its trace is then shown. As a condition this would lose "set -e", so it always
# succeeds, and leaves the outcome in $checked.
check() {
	local name=${way:+$way: }$1 log options=$-
	shift

	log=$(mktemp)
	set +e
	(set -ex && "$@") >"$log" 2>&1 </dev/null
	checked=$?
	[[ $options != *e* ]] || set -e
	if ((checked)); then
		tail -n 40 "$log" | sed 's/^/# /'
		echo "not ok - $name"
	else
		echo "ok - $name"
	fi
	rm "$log"
}

# "set -e" pays no heed to "! COMMAND".
fails() {
	if "$@"; then return 1; fi
}

same() {
	diff <(echo "$1") <(echo "$2")
}

# soon COMMAND...: it succeeds within two minutes.
soon() {
	local deadline=$((SECONDS + 120))

	until "$@"; do
		((SECONDS < deadline)) || return 1
		sleep 0.5
	done
}
