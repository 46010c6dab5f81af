/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Ttys and /dev/rtuN, for tests in a guest. Helpers end the program on failure.
 */
#ifndef TEST_PORT_H
#define TEST_PORT_H

#include <fcntl.h>
#include <linux/rtu.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <termios.h>

#include "task.h"

/* Longer than any verdict takes with default settings, from 9600 baud up. */
#define SETTLE_MS	200
/* Likewise, for bytes that may be the start of a frame with a pause inside. */
#define PAUSE_MS	1000

int load_module(const char *parameters);
int unload_module(void);

uint64_t char_time(unsigned int baud);
void set_line(int tty, unsigned int baud, const char *format);
int open_tty(const char *path, unsigned int baud);
int open_appearing(const char *path, unsigned int baud);
int open_pty(int *far_end, unsigned int baud);
int set_ldisc(int tty, int number);
int attached(int tty);
int open_rtu(int tty, int flags);
void set_blocking(int fd, bool blocking);
void set_read_limits(int tty, int least, int deciseconds);

struct rtu_info get_info(int fd);
struct rtu_settings get_settings(int fd);
struct rtu_counters counters(int fd);
void configure(int fd, const char *pairs);
void want_records(int rtu, uint32_t types);

int events(int fd, int wanted, int timeout_ms);
int waiting(int tty);
int read_once(int tty);
struct frame read_frame(int tty, int timeout_ms);
struct frame read_bytes(int fd, size_t len, int timeout_ms);
int write_frame(int fd, struct frame frame);
struct rtu_record read_record(int rtu, int timeout_ms);
struct frame frame_of(struct rtu_record record);
int transact(int rtu, struct frame request, uint32_t timeout_ms, struct rtu_transaction *out);

/* For the test harness. */
#define EXPECT_FRAME(wanted, got) do {						\
	struct frame wanted_ = (wanted), got_ = (got);				\
										\
	EXPECT_STREQ(hex_of(wanted_.b, wanted_.len), hex_of(got_.b, got_.len));	\
} while (0)

#define EXPECT_BETWEEN(least, most, value) do {					\
	long long value_ = (value);						\
										\
	EXPECT_LE((long long)(least), value_);					\
	EXPECT_GE((long long)(most), value_);					\
} while (0)

#define WANT_ALL	(RTU_WANT_RX | RTU_WANT_TX | RTU_WANT_REJECT)
#define NO_FRAME	((struct frame) {})

/* A test that may outlast the harness's half minute. The rig still ends a hang. */
#define LONG_TEST(fixture, name)	TEST_F_TIMEOUT(fixture, name, 100000)

#endif /* TEST_PORT_H */
