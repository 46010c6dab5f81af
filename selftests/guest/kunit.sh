#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
#
# In a guest: swap the module for the one with the KUnit suites, which run as it
# loads, and print their results. With "-", take results from standard input.

# From KUnit's nested results to one line for each case, or each row of a table.
flatten() {
	awk '
	{ depth = (match($0, /[^ ]/) - 1) / 4 }
	$1 == "#" && $2 == "Subtest:" {
		name[depth] = $3
		children[depth] = failures[depth] = 0
	}
	/^ *(not )?ok [0-9]+ / {
		bad = $1 == "not"
		sub(/^ *(not )?ok [0-9]+ /, "")
		# A parent is news only if its children do not tell the story.
		if (!children[depth + 1] || (bad && !failures[depth + 1])) {
			path = (depth ? name[1] "." : "") (depth > 1 ? name[2] ": " : "")
			print (bad ? "not ok" : "ok"), ++count, path $0
		}
		children[depth + 1] = failures[depth + 1] = 0
		children[depth]++
		failures[depth] += bad
		failed += bad
	}
	END {
		print "1.." count + 0
		exit failed || !count
	}'
}

if [ "${1:-}" = - ]; then
	flatten
	exit
fi

rmmod n_rtu && insmod /modules/n_rtu_kunit.ko || exit
cat /sys/kernel/debug/kunit/rtu_*/results | flatten
