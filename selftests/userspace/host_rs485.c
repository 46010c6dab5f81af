// SPDX-License-Identifier: GPL-2.0
/*
 * RS-485 mode, which no port of the guests has. A mock stands in for the driver.
 */
#include <errno.h>
#include <stdarg.h>

#include "port/serial.h"

#include "test.h"

static struct {
	struct serial_rs485 state;
	bool has_delays;
	bool is_sc16is7xx;
} driver;

static struct why why;

/* Replaces libc's. Like the serial core, it drops what the driver cannot do. */
int ioctl(int fd, unsigned long request, ...)
{
	struct serial_rs485 *rs485;
	va_list args;

	va_start(args, request);
	rs485 = va_arg(args, void *);
	va_end(args);
	if (fd < 0 || (request != TIOCGRS485 && request != TIOCSRS485)) {
		errno = ENOTTY;
		return -1;
	}
	if (request == TIOCSRS485 && driver.is_sc16is7xx) {
		if (rs485->delay_rts_after_send) {
			errno = EINVAL;
			return -1;
		}
		rs485->flags = (rs485->flags & SER_RS485_ENABLED) | SER_RS485_RTS_AFTER_SEND;
	}
	if (request == TIOCSRS485)
		driver.state = *rs485;
	if (!driver.has_delays) {
		driver.state.delay_rts_before_send = 0;
		driver.state.delay_rts_after_send = 0;
	}
	*rs485 = driver.state;
	return 0;
}

FIXTURE(rs485) {
	struct serial serial;
};

FIXTURE_SETUP(rs485)
{
	self->serial.fd = open("/dev/null", O_RDONLY | O_CLOEXEC);
	ASSERT_LE(0, self->serial.fd);
}

FIXTURE_TEARDOWN(rs485)
{
}

TEST_F(rs485, is_set_as_asked_and_restored)
{
	const struct line line = {
		.rs485 = RS485_ON, .rs485_rts = RTS_LOW, .rs485_before_ms = 2, .rs485_after_ms = 3,
	};
	const struct serial_rs485 board = {
		.flags = SER_RS485_RTS_ON_SEND | SER_RS485_TERMINATE_BUS,
	};

	driver.state = board;
	driver.has_delays = true;
	ASSERT_EQ(0, serial_set_rs485(&self->serial, &line, &why));
	EXPECT_EQ((__u32)(SER_RS485_ENABLED | SER_RS485_RTS_AFTER_SEND | SER_RS485_TERMINATE_BUS),
		  driver.state.flags);
	EXPECT_EQ(2U, driver.state.delay_rts_before_send);
	EXPECT_EQ(3U, driver.state.delay_rts_after_send);
	serial_restore_and_close(&self->serial);
	EXPECT_EQ(0, memcmp(&board, &driver.state, sizeof(board)));
}

TEST_F(rs485, keeps_the_polarity_and_delays_that_were_not_given)
{
	const struct line line = {
		.keep = KEEP_RTS | KEEP_BEFORE, .rs485 = RS485_ON, .rs485_after_ms = 3,
	};

	driver.state = (struct serial_rs485){
		.flags = SER_RS485_RTS_AFTER_SEND, .delay_rts_before_send = 7,
		.delay_rts_after_send = 8,
	};
	driver.has_delays = true;
	ASSERT_EQ(0, serial_set_rs485(&self->serial, &line, &why));
	EXPECT_EQ((__u32)(SER_RS485_ENABLED | SER_RS485_RTS_AFTER_SEND), driver.state.flags);
	EXPECT_EQ(7U, driver.state.delay_rts_before_send);
	EXPECT_EQ(3U, driver.state.delay_rts_after_send);
}

TEST_F(rs485, with_a_delay_that_the_driver_drops_is_refused)
{
	const struct line line = { .rs485 = RS485_ON, .rs485_after_ms = 3 };

	EXPECT_EQ(-1, serial_set_rs485(&self->serial, &line, &why));
	EXPECT_HAS(why.text, "give rs485_after_ms=0");
	serial_restore_and_close(&self->serial);
	EXPECT_EQ(0U, driver.state.flags);
}

TEST_F(rs485, of_an_sc16is7xx_is_refused_with_the_keys_that_it_takes)
{
	struct line line = { .keep = KEEP_RTS, .rs485 = RS485_ON, .rs485_after_ms = 3 };

	driver.is_sc16is7xx = true;
	ASSERT_EQ(-1, serial_set_rs485(&self->serial, &line, &why));
	EXPECT_HAS(why.text, "rs485_after_ms=0");
	line.rs485_after_ms = 0;
	ASSERT_EQ(-1, serial_set_rs485(&self->serial, &line, &why));
	EXPECT_HAS(why.text, "give rs485_rts=low");
	line.keep = 0;
	line.rs485_rts = RTS_LOW;
	EXPECT_EQ(0, serial_set_rs485(&self->serial, &line, &why));
}

TEST_F(rs485, of_the_board_is_kept_unless_it_is_turned_off)
{
	const struct line keep = { .rs485 = RS485_KEEP }, off = { .rs485 = RS485_OFF };
	const __u32 board = SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND;

	driver.state.flags = board;
	ASSERT_EQ(0, serial_set_rs485(&self->serial, &keep, &why));
	EXPECT_EQ(board, driver.state.flags);
	ASSERT_EQ(0, serial_set_rs485(&self->serial, &off, &why));
	EXPECT_EQ(0U, driver.state.flags);
	serial_restore_and_close(&self->serial);
	EXPECT_EQ(board, driver.state.flags);
}

TEST_HARNESS_MAIN
