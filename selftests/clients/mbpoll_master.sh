#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# Obeys the orders of driver.h as a script would: with a run of mbpoll for each read.

while read -r verb first second third; do
	case $verb in
	open)
		port=$first timeout=$((second / 1000)).$(printf %03d $((second % 1000)))
		echo ok
		;;
	read)
		mbpoll -1 -q -0 -o "$timeout" -a "$first" -r "$second" -c "$third" "$port" 2>&1 |
			awk '/^\[/ { values = values " " $2 } END { print values ? "ok" values : "failed" }'
		;;
	*) echo ok ;;
	esac
done
