// SPDX-License-Identifier: GPL-2.0
/*
 * An upgrade leaves the old module running. A seccomp filter stands in for it, and
 * answers the ioctls for devices with ENOTTY.
 */
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include "guest.h"

#define LOAD(field)	BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field))
#define SKIP_IF(value, equal, other)	BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, equal, other)
#define TOO_OLD		"the loaded module is too old for this; "

static struct command watcher;

/* For this process and its children. The guests are little-endian. */
static bool forget_new_ioctls(void)
{
	struct sock_filter steps[] = {
		LOAD(nr),
		SKIP_IF(SYS_ioctl, 0, 4),
		LOAD(args[1]),
		SKIP_IF(RTU_IOC_GET_DEVICE, 1, 0),
		SKIP_IF(RTU_IOC_SET_PACE, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOTTY),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
	};
	struct sock_fprog program = { ARRAY_SIZE(steps), steps };

	return !prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program);
}

TEST_F(devices, are_still_counted_by_top_and_named_by_status)
{
	ASSERT_TRUE(forget_new_ioctls());
	start(&watcher, "exec rtuctl top $PORT --json --interval 3600000");
	ASSERT_TRUE(await(&watcher, "listening"));
	EXPECT_RUN(4, "rtuctl read $PORT %d holding 0 -t 10 --every 1 --polls 2", DEVICE_SILENT);
	EXPECT_RUN(5, "rtuctl read $PORT 1 holding 5000 " PATIENT);
	EXPECT_EQ(0, finish_by(&watcher, SIGINT));
	EXPECT_HAS(json(watcher.out),
		   "\"requests\": 1, \"replies\": 1, \"exceptions\": 1, \"errors\": 0, \"timeouts\": 0, \"response_min_us\": ");
	EXPECT_HAS(watcher.out, "\"errors\": 0, \"timeouts\": 2}]}");
	EXPECT_RUN(0, "rtuctl status $PORT");
	EXPECT_HAS(last.out, "no valid reply: device 10.");
	EXPECT_HAS(last.out, "requests time out: 2 of 3.");
}

TEST_F(devices, are_still_dumped_but_with_no_sender)
{
	ASSERT_TRUE(forget_new_ioctls());
	start(&watcher, "exec rtuctl dump $PORT --writes -n 1");
	ASSERT_TRUE(await(&watcher, "listening"));
	EXPECT_RUN(0, "rtuctl write $PORT 0 holding 0 1");
	EXPECT_EQ(0, finish(&watcher));
	EXPECT_HAS(watcher.out, "outcome=\"broadcast\"\n");
}

TEST_F(port, says_what_it_is_too_old_for)
{
	ASSERT_TRUE(forget_new_ioctls());
	EXPECT_RUN(3, "rtuctl device $PORT");
	EXPECT_HAS(last.err, TOO_OLD);
	EXPECT_RUN(3, "rtuctl device $PORT 1 gap_ms=5");
	EXPECT_HAS(last.err, TOO_OLD);
	EXPECT_RUN(0, "rtuctl device $PORT --prometheus");
	EXPECT_HAS(last.out, "\nrtu_port_rx_bytes_total{");
}

TEST_F(pty, is_not_attached_without_the_pace_of_its_file)
{
	ASSERT_TRUE(forget_new_ioctls());
	EXPECT_RUN(3, "printf '[device 1]\\ngap_ms=5' | rtuctl attach $PORT -c /proc/self/fd/0");
	EXPECT_HAS(last.err, TOO_OLD);
}

TEST_HARNESS_MAIN
