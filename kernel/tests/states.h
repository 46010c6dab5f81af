/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The bus's state table, row by row. stage.h says how to read a script.
 *
 * hold_ms is 1000, guard_ms 250 and turnaround_ms 100.
 */
#ifndef _RTU_TESTS_STATES_H
#define _RTU_TESTS_STATES_H

#include "stage.h"

/* After this, device 1 is known to be there, and the line not to echo. */
#define DEVICE_1_HAS_ANSWERED						\
	{ "A reads 1",		"AWAIT",	"A sends" },		\
	{ "1 replies",		"FREE",		"A gets its reply" }

/* After this, device 2 is absent. */
#define DEVICE_2_HAS_NOT						\
	{ "A reads 2",		"AWAIT",	"A sends" },		\
	{ "wait 1300",		"FREE" }

static const struct bus_script bus_scripts[] = {
	{ "FREE: a request goes, and its reply frees the bus", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "1 replies",		"FREE",		"A gets its reply" },
	} },
	{ "FREE: requests go in the order in which they began to wait", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "C reads 3",		"AWAIT" },
		{ "B reads 2",		"AWAIT" },
		{ "1 replies",		"AWAIT",	"A gets its reply, C sends" },
		{ "3 replies",		"AWAIT",	"C gets its reply, B sends" },
	} },
	{ "FREE: a write that is restarted keeps its place", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "B reads 2",		"AWAIT" },
		{ "C reads 3",		"AWAIT" },
		{ "B rereads 2",	"AWAIT",	"B is withdrawn" },
		{ "1 replies",		"AWAIT",	"A gets its reply, B sends" },
	} },
	{ "FREE: a device is not asked while it has a claim, but others are", {
		DEVICE_1_HAS_ANSWERED,
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "A reads 1",		"HOLD" },
		{ "wait 300",		"FREE" },
		{ "B reads 2",		"AWAIT",	"B sends" },
		{ "2 replies",		"FREE",		"B gets its reply" },
		{ "1 replies",		"AWAIT",	"A sends" },
		{ "1 replies",		"FREE",		"A gets its reply" },
	} },
	{ "FREE: a claim lapses after hold_ms and guard_ms", {
		DEVICE_1_HAS_ANSWERED,
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "A reads 1",		"HOLD" },
		{ "wait 1235",		"FREE" },
		{ "wait 10",		"AWAIT",	"A sends" },
	} },
	{ "FREE: the last request still gets its reply", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "wait 2000",		"FREE" },
		{ "1 replies",		"FREE",		"A gets its reply" },
	} },
	{ "FREE: a surplus reply goes to nobody, and its device is paused", {
		DEVICE_1_HAS_ANSWERED,
		{ "1 repeats",		"FREE" },
		{ "A reads 1",		"FREE" },
		{ "B reads 2",		"AWAIT",	"B sends" },
		{ "2 replies",		"FREE",		"B gets its reply" },
		{ "wait 20",		"AWAIT",	"A sends" },
	} },
	{ "FREE: another master's request holds the bus until its reply", {
		{ "master reads 1",	"FREE" },
		{ "A reads 2",		"FREE" },
		{ "wait 200",		"FREE" },
		{ "1 replies",		"AWAIT",	"A sends" },
	} },
	{ "FREE: another master's request leaves a claim", {
		{ "master reads 1",	"FREE" },
		{ "A reads 1",		"FREE" },
		{ "wait 600",		"FREE" },
		{ "1 replies",		"AWAIT",	"A sends" },
		{ "1 replies",		"FREE",		"A gets its reply" },
	} },

	{ "SEND: nobody else sends, and there is no deadline", {
		{ "driver blocks",	"FREE" },
		{ "A reads 1",		"SEND",		"A sends" },
		{ "B reads 2",		"SEND" },
		{ "wait 5000",		"SEND" },
		{ "driver resumes",	"AWAIT" },
		{ "wait 1240",		"AWAIT" },
		{ "1 replies",		"AWAIT",	"A gets its reply, B sends" },
	} },
	{ "SEND: a driver that stalls fails one request, and frees the bus", {
		{ "driver blocks",	"FREE" },
		{ "A reads 1",		"SEND",		"A sends" },
		{ "B reads 2",		"SEND" },
		{ "driver stalls",	"AWAIT",	"A fails with EIO, B sends" },
	} },

	{ "OPEN: only the frame's client sends, and its last piece makes a request", {
		{ "Y begins 1",		"OPEN",		"Y sends" },
		{ "B reads 2",		"OPEN" },
		{ "Y finishes",		"AWAIT",	"Y sends" },
		{ "1 replies",		"AWAIT",	"B sends" },
	} },
	{ "OPEN: half a frame is closed at the deadline, and awaits nothing", {
		{ "Y begins 1",		"OPEN",		"Y sends" },
		{ "wait 15",		"OPEN" },
		{ "wait 10",		"FREE" },
	} },

	{ "AWAIT: nobody else sends before hold_ms and guard_ms are over", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "B reads 2",		"AWAIT" },
		{ "wait 1235",		"AWAIT" },
		{ "wait 10",		"AWAIT",	"B sends" },
	} },
	{ "AWAIT: a request that is replaced while it waits is never sent", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "B writes 2",		"AWAIT" },
		{ "B reads 3",		"AWAIT",	"B is withdrawn" },
		{ "1 replies",		"AWAIT",	"A gets its reply, B sends" },
		{ "3 replies",		"FREE",		"B gets its reply" },
	} },
	{ "AWAIT: nor is one whose client closes", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "B writes 2",		"AWAIT" },
		{ "B closes",		"AWAIT",	"B is withdrawn" },
		{ "1 replies",		"FREE",		"A gets its reply" },
	} },
	{ "AWAIT: a flush brings the deadline forward, and the reply is still the client's", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "A flushes",		"AWAIT" },
		{ "wait 240",		"AWAIT" },
		{ "wait 10",		"FREE" },
		{ "1 replies",		"FREE",		"A gets its reply" },
	} },
	{ "AWAIT: a damaged reply brings the deadline forward", {
		DEVICE_1_HAS_ANSWERED,
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "1 garbles",		"AWAIT" },
		{ "wait 70",		"FREE" },
	} },
	{ "AWAIT: another device's late reply changes no state", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "wait 1300",		"FREE" },
		{ "B reads 2",		"AWAIT",	"B sends" },
		{ "1 replies",		"AWAIT",	"A gets its reply" },
		{ "2 replies",		"FREE",		"B gets its reply" },
	} },
	{ "AWAIT: a reply that two different requests could own goes to nobody", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "1 replies",		"AWAIT" },
		{ "1 replies",		"FREE",		"A gets its reply" },
	} },
	{ "AWAIT: identical requests share the first reply, and are owed a second", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "A rereads 1",	"AWAIT",	"A sends" },
		{ "1 replies",		"HOLD",		"A gets its reply" },
		{ "B reads 1",		"HOLD" },
		{ "1 replies",		"FREE" },
		{ "wait 60",		"AWAIT",	"B sends" },
		{ "1 replies",		"FREE",		"B gets its reply" },
	} },
	{ "AWAIT: a reply that repeats the last is no misfit for a write", {
		DEVICE_1_HAS_ANSWERED,
		{ "A writes 1",		"AWAIT",	"A sends" },
		{ "1 replies",		"FREE",		"A gets its reply" },
		{ "A writes 1",		"AWAIT",	"A sends" },
		{ "1 repeats",		"AWAIT" },
		{ "1 replies",		"FREE",		"A gets its reply" },
	} },
	{ "AWAIT: a copy of the request that is too late for an echo takes nothing from it", {
		DEVICE_1_HAS_ANSWERED,
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "wait 300",		"AWAIT" },
		{ "master rereads 1",	"AWAIT" },
		{ "1 replies",		"HOLD",		"A gets its reply" },
	} },
	{ "AWAIT: a read of an absent device is brief, but a write is not", {
		DEVICE_1_HAS_ANSWERED,
		DEVICE_2_HAS_NOT,
		{ "A reads 2",		"AWAIT",	"A sends" },
		{ "wait 10",		"FREE" },
		{ "A writes 2",		"AWAIT",	"A sends" },
		{ "wait 1240",		"AWAIT" },
	} },
	{ "AWAIT: once in 50 s, a read of an absent device gets hold_ms", {
		DEVICE_1_HAS_ANSWERED,
		DEVICE_2_HAS_NOT,
		{ "wait 48000",		"FREE" },
		{ "A reads 2",		"AWAIT",	"A sends" },
		{ "wait 10",		"FREE" },
		{ "wait 1000",		"FREE" },
		{ "A reads 2",		"AWAIT",	"A sends" },
		{ "wait 990",		"AWAIT" },
		{ "wait 10",		"FREE" },
	} },
	{ "AWAIT: the tty overtakes its own request to a new device only for another", {
		{ "Y reads 1",		"AWAIT",	"Y sends" },
		{ "Y reads 2",		"AWAIT",	"Y sends" },
		{ "Y reads 2",		"AWAIT" },
		{ "wait 250",		"AWAIT",	"Y sends" },
	} },

	{ "DOUBT: a lone copy of a write is its reply, once the guard time is over", {
		{ "A writes 1",		"AWAIT",	"A sends" },
		{ "1 replies",		"DOUBT" },
		{ "wait 240",		"DOUBT" },
		{ "wait 10",		"FREE",		"A gets its reply" },
	} },
	{ "DOUBT: a second copy replaces the first", {
		{ "line echoes",	"FREE" },
		{ "A writes 1",		"DOUBT",	"A sends" },
		{ "1 replies",		"FREE",		"A gets its reply" },
	} },
	{ "DOUBT: an early copy was an echo, and the reply is still awaited", {
		{ "line echoes",	"FREE" },
		{ "A writes 1",		"DOUBT",	"A sends" },
		{ "wait 250",		"AWAIT" },
		{ "wait 1000",		"FREE" },
	} },
	{ "DOUBT: a transaction is shown its echo, and times out", {
		{ "line echoes",	"FREE" },
		{ "T writes 1",		"DOUBT",	"T sends" },
		{ "wait 100",		"HOLD",		"T sees its echo, T times out" },
	} },
	{ "DOUBT: nobody sends, not even the holder", {
		{ "A writes 1",		"AWAIT",	"A sends" },
		{ "1 replies",		"DOUBT" },
		{ "A reads 2",		"DOUBT" },
		{ "wait 235",		"DOUBT" },
		{ "wait 30",		"AWAIT",	"A sends" },
	} },
	{ "DOUBT: a reply from another address is kept back only the first time", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "1 replies 7",	"DOUBT" },
		{ "wait 250",		"FREE",		"A gets its reply" },
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "1 replies 7",	"FREE",		"A gets its reply" },
	} },

	{ "HOLD: a transaction's timeout is followed by the guard time", {
		{ "T reads 1",		"AWAIT",	"T sends" },
		{ "B reads 2",		"AWAIT" },
		{ "wait 85",		"AWAIT" },
		{ "wait 10",		"HOLD",		"T times out" },
		{ "wait 240",		"HOLD" },
		{ "wait 10",		"AWAIT",	"B sends" },
	} },
	{ "HOLD: a late reply is dropped, and frees the bus", {
		{ "T reads 1",		"AWAIT",	"T sends" },
		{ "wait 100",		"HOLD",		"T times out" },
		{ "1 replies",		"FREE" },
	} },
	{ "HOLD: a transaction never overtakes its own", {
		{ "T reads 1",		"AWAIT",	"T sends" },
		{ "wait 100",		"HOLD",		"T times out" },
		{ "T reads 2",		"HOLD" },
		{ "wait 250",		"AWAIT",	"T sends" },
	} },
	{ "HOLD: a client that closes leaves the guard time", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "A closes",		"HOLD" },
		{ "wait 240",		"HOLD" },
		{ "wait 10",		"FREE" },
	} },
	{ "HOLD: a client that dies leaves the whole hold", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "A dies",		"HOLD" },
		{ "wait 1235",		"HOLD" },
		{ "wait 10",		"FREE" },
	} },
	{ "HOLD: a client's next request waits for a device that is there", {
		DEVICE_1_HAS_ANSWERED,
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "A reads 2",		"HOLD" },
		{ "wait 240",		"HOLD" },
		{ "wait 10",		"AWAIT",	"A sends" },
		{ "1 replies",		"AWAIT" },
	} },
	{ "HOLD: it overtakes one to a new device, but only if nobody else waits", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "A reads 2",		"AWAIT",	"A sends" },
		{ "B reads 3",		"AWAIT" },
		{ "A reads 4",		"HOLD" },
		{ "wait 250",		"AWAIT",	"B sends" },
	} },
	{ "HOLD: a broadcast has its turnaround, which only its own client skips", {
		{ "A broadcasts",	"HOLD",		"A sends" },
		{ "A broadcasts",	"HOLD",		"A sends" },
		{ "B reads 1",		"HOLD" },
		{ "wait 85",		"HOLD" },
		{ "wait 10",		"AWAIT",	"B sends" },
	} },

	{ "DOWN: requests that wait fail, and nothing else happens", {
		{ "A reads 1",		"AWAIT",	"A sends" },
		{ "B reads 2",		"AWAIT" },
		{ "port goes",		"DOWN",		"B fails with ENODEV" },
		{ "wait 5000",		"DOWN" },
	} },
	{ "DOWN: so does the one in the driver's hands", {
		{ "driver blocks",	"FREE" },
		{ "A reads 1",		"SEND",		"A sends" },
		{ "port goes",		"DOWN",		"A fails with ENODEV" },
	} },
	{ "DOWN: a frame that is kept back goes to nobody", {
		{ "A writes 1",		"AWAIT",	"A sends" },
		{ "1 replies",		"DOUBT" },
		{ "port goes",		"DOWN" },
		{ "wait 500",		"DOWN" },
	} },
};

#endif /* _RTU_TESTS_STATES_H */
