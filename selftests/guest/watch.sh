#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# watch.sh COMMAND...: run a test under KCSAN and kmemleak, where the kernel has
# them, and add their verdicts to its output.

kcsan=/sys/kernel/debug/kcsan
kmemleak=/sys/kernel/debug/kmemleak
status=0

# verdict NAME EVIDENCE
verdict() {
	if [ -z "$2" ]; then
		echo "ok 0 $1"
	else
		echo "$2" | sed 's/^/# /'
		echo "not ok 0 $1"
		status=1
	fi
}

start_kcsan() {
	echo 0 >/sys/module/kernel/parameters/panic_on_warn
	dmesg -n 1
	echo on >$kcsan
}

# The rest of the kernel has data races of its own. A report is ours if either
# access is made by the module, or by a helper that it called directly. What is
# no report goes to /tmp/log, to be judged with the rest of the kernel's log.
judge_kcsan() {
	echo off >$kcsan
	dmesg -r -c -s 16777216 | sed 's/^\(<[0-9]>\)\[[^]]*\]/\1/' >/tmp/kcsan
	echo "# KCSAN: $(grep setup_watchpoints $kcsan)," \
		"reports in the whole kernel: $(grep -c 'BUG: KCSAN' /tmp/kcsan)"
	grep -q 'setup_watchpoints: [1-9]' $kcsan || verdict "KCSAN runs" "it watched nothing"
	verdict "KCSAN finds no data race in n_rtu" "$(awk '
		/^<.> =====/ {
			if (inside && ours)
				print report
			inside = !inside
			ours = 0
			report = ""
			next
		}
		!inside { print >>"/tmp/log" }
		/ bytes by / { depth = 0 }
		/\[n_rtu\]/ && (/BUG: KCSAN/ || depth == 1) { ours = 1 }
		depth == 1 { helper = /^<.>  (__)?(mem|kfifo_|list_)/ }
		depth == 2 && helper && /\[n_rtu\]/ { ours = 1 }
		{ depth++; report = report $0 "\n" }' /tmp/kcsan)"
	dmesg -n 5
	echo 1 >/sys/module/kernel/parameters/panic_on_warn
}

# An object must be five seconds old, and unchanged between two scans.
judge_kmemleak() {
	sleep 6
	echo scan >$kmemleak && echo scan >$kmemleak || status=1
	verdict "kmemleak finds no leak" "$(cat $kmemleak)"
}

[ ! -e $kcsan ] || start_kcsan
[ ! -e $kmemleak ] || { echo scan=off >$kmemleak && echo scan >$kmemleak && echo clear >$kmemleak; }
"$@" || status=1
[ ! -e $kcsan ] || judge_kcsan
[ ! -e $kmemleak ] || judge_kmemleak
exit $status
