// SPDX-License-Identifier: GPL-2.0
/*
 * What many ports cost, in memory and for each frame. They are ptys.
 */
#include <linux/tty.h>
#include <pty.h>
#include <rtu.h>
#include <stdio.h>
#include <unistd.h>

#include "clock.h"
#include "meter.h"
#include "ports.h"

#define FRAMES		2560
#define FRAME_LEN	25
#define FIRST_PART	16

/*
 * Between the two parts of a frame, however many ports take turns meanwhile: a pause
 * makes a frame dearer. It is too short for the pending bytes to expire.
 */
#define PAUSE_NS	(12800 * USEC)

struct pty {
	int wire, tty;
};

static struct pty ptys[RTU_PORTS_MAX];

static void set_discipline(unsigned int count, int discipline)
{
	for (unsigned int i = 0; i < count; i++)
		MUST(!ioctl(ptys[i].tty, TIOCSETD, &discipline));
}

static void open_ptys(unsigned int count)
{
	for (unsigned int i = 0; i < count; i++)
		MUST(!openpty(&ptys[i].wire, &ptys[i].tty, NULL, NULL, NULL));
}

static void close_ptys(unsigned int count)
{
	for (unsigned int i = 0; i < count; i++) {
		close(ptys[i].tty);
		close(ptys[i].wire);
	}
}

struct memory ports_memory(void)
{
	__u64 bare, attached, opened;
	int readers[RTU_PORTS_MAX];
	char path[32];

	/* From N_NULL, so that what N_TTY frees is not set against n_rtu. */
	open_ptys(RTU_PORTS_MAX);
	set_discipline(RTU_PORTS_MAX, N_NULL);
	bare = kernel_memory_bytes();
	set_discipline(RTU_PORTS_MAX, RTU_LDISC);
	attached = kernel_memory_bytes();
	for (unsigned int i = 0; i < RTU_PORTS_MAX; i++) {
		snprintf(path, sizeof(path), "/dev/rtu%u", i);
		readers[i] = open(path, O_RDONLY);
		MUST(readers[i] >= 0);
	}
	opened = kernel_memory_bytes();

	for (unsigned int i = 0; i < RTU_PORTS_MAX; i++)
		close(readers[i]);
	close_ptys(RTU_PORTS_MAX);
	return (struct memory) {
		.port_bytes = (double)(attached - bare) / RTU_PORTS_MAX,
		.reader_bytes = (double)(opened - attached) / RTU_PORTS_MAX,
	};
}

static void begin_frame(const struct pty *pty, const struct frame *frame, unsigned int ports)
{
	MUST(write(pty->wire, frame->b, FIRST_PART) == FIRST_PART);
	sleep_for(PAUSE_NS / ports);
}

static void end_frame(const struct pty *pty, const struct frame *frame)
{
	struct frame got;

	MUST(write(pty->wire, frame->b + FIRST_PART, frame->len - FIRST_PART) > 0);
	got.len = read(pty->tty, got.b, sizeof(got.b));
	MUST(same(&got, frame));
}

/* The CPU time to write a frame and read it, while @count ports are in mid-frame. */
double ports_frame_ns(unsigned int count)
{
	struct frame frame = numbered(1, FRAME_LEN, 1);
	struct usage before, each;

	open_ptys(count);
	set_discipline(count, RTU_LDISC);
	sleep_for(SEC);
	for (unsigned int i = 0; i < count; i++)
		begin_frame(&ptys[i], &frame, count);

	before = meter_read(getpid());
	for (unsigned int i = 0; i < FRAMES; i++) {
		end_frame(&ptys[i % count], &frame);
		begin_frame(&ptys[i % count], &frame, count);
	}
	each = usage_less(meter_read(getpid()), before, FRAMES);
	close_ptys(count);
	return cpu_ns(&each);
}
