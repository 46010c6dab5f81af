// SPDX-License-Identifier: GPL-2.0
/*
 * The silence that a FIFO's batches prove.
 */
#include <linux/serial_core.h>
#include <linux/tty.h>

#include "../link/fifo.h"
#include "line.h"

#define BIT_NS		1000ULL
#define CHAR_NS		(11 * BIT_NS)
#define LONG_NS		NSEC_PER_SEC

static const struct ktermios even = { .c_iflag = INPCK, .c_cflag = CS8 | PARENB | CLOCAL };

struct uart {
	struct rtu_fifo fifo;
	struct rtu_framer framer;
};

static struct uart *uart_new(struct kunit *test, int type)
{
	struct uart *uart = kunit_kzalloc(test, sizeof(*uart), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, uart);
	uart->framer.timing.char_ns = CHAR_NS;
	rtu_fifo_identify(&uart->fifo, type, type == PORT_AMBA ? 32 : 16);
	rtu_fifo_configure(&uart->fifo, &even, CHAR_NS);
	return uart;
}

/* So many @times, a batch of @count bytes leaves a frame unfinished. */
static void mid_frame(struct uart *uart, unsigned int times, size_t count)
{
	uart->framer.window.tail = RTU_FRAME_MIN + count;
	while (times--)
		rtu_fifo_note(&uart->fifo, &uart->framer, NULL, count, LONG_NS);
}

/* The bits of silence that a frame's last batch proves, if it comes @late_ns late. */
static unsigned int proven(struct uart *uart, size_t count, u64 late_ns, const u8 *flags)
{
	uart->framer.window.tail = 0;
	rtu_fifo_note(&uart->fifo, &uart->framer, flags, count, count * CHAR_NS + late_ns);
	return div_u64(uart->fifo.silence_ns, BIT_NS);
}

static void only_a_batch_below_the_trigger_proves_the_timeout(struct kunit *test)
{
	struct uart *ns16550 = uart_new(test, PORT_16550A), *pl011 = uart_new(test, PORT_AMBA);

	mid_frame(ns16550, 3, 8);
	KUNIT_EXPECT_EQ(test, proven(ns16550, 7, LONG_NS, NULL), 42);
	KUNIT_EXPECT_EQ(test, proven(ns16550, 8, LONG_NS, NULL), 0);
	mid_frame(pl011, 3, 16);
	KUNIT_EXPECT_EQ(test, proven(pl011, 15, LONG_NS, NULL), 30);
	KUNIT_EXPECT_EQ(test, proven(pl011, 16, LONG_NS, NULL), 0);
}

static void nothing_is_proven_of_an_unknown_port_or_level(struct kunit *test)
{
	struct uart *unknown = uart_new(test, PORT_UNKNOWN), *uart = uart_new(test, PORT_16550A);

	mid_frame(unknown, 3, 8);
	KUNIT_EXPECT_EQ(test, proven(unknown, 1, LONG_NS, NULL), 0);
	mid_frame(uart, 2, 8);
	KUNIT_EXPECT_EQ(test, proven(uart, 1, LONG_NS, NULL), 0);
}

static void a_batch_proves_no_more_than_its_own_delay(struct kunit *test)
{
	struct uart *uart = uart_new(test, PORT_16550A);

	mid_frame(uart, 3, 8);
	KUNIT_EXPECT_EQ(test, proven(uart, 3, 5 * BIT_NS, NULL), 5);
	KUNIT_EXPECT_EQ(test, proven(uart, 3, -3 * CHAR_NS, NULL), 0);
}

static void an_error_proves_nothing(struct kunit *test)
{
	struct uart *uart = uart_new(test, PORT_16550A);

	mid_frame(uart, 3, 8);
	KUNIT_EXPECT_EQ(test, proven(uart, 2, LONG_NS, (u8 []){ TTY_NORMAL, TTY_NORMAL }), 42);
	KUNIT_EXPECT_EQ(test, proven(uart, 2, LONG_NS, (u8 []){ TTY_NORMAL, TTY_PARITY }), 0);
}

static void nor_does_a_batch_that_the_driver_may_have_cut_short(struct kunit *test)
{
	static const struct ktermios cutting[] = {
		{ .c_iflag = IGNBRK, .c_cflag = CS8 | CLOCAL },
		{ .c_iflag = INPCK | IGNPAR, .c_cflag = CS8 | CLOCAL },
		{ .c_cflag = CS8 | CLOCAL | CRTSCTS },
		{ .c_cflag = CS8 },
	};
	struct uart *uart = uart_new(test, PORT_16550A);
	int i;

	for (i = 0; i < ARRAY_SIZE(cutting); i++) {
		rtu_fifo_configure(&uart->fifo, &cutting[i], CHAR_NS);
		mid_frame(uart, 3, 8);
		KUNIT_EXPECT_EQ(test, proven(uart, 7, LONG_NS, NULL), 0);
	}
}

static void joined_batches_do_not_raise_a_small_pl011(struct kunit *test)
{
	struct uart *uart = uart_new(test, PORT_AMBA);

	rtu_fifo_identify(&uart->fifo, PORT_AMBA, 16);
	mid_frame(uart, 3, 16);
	KUNIT_EXPECT_EQ(test, proven(uart, 8, LONG_NS, NULL), 0);
}

static void the_trigger_falls_with_a_run_and_never_rises(struct kunit *test)
{
	struct uart *uart = uart_new(test, PORT_16550A);

	mid_frame(uart, 3, 16);
	KUNIT_EXPECT_EQ(test, uart->fifo.trigger, 8);
	mid_frame(uart, 1, 3);
	mid_frame(uart, 2, 4);
	KUNIT_EXPECT_EQ(test, uart->fifo.trigger, 8);
	mid_frame(uart, 1, 4);
	mid_frame(uart, 9, 8);
	KUNIT_EXPECT_EQ(test, uart->fifo.trigger, 4);
}

static void stray_bytes_teach_nothing(struct kunit *test)
{
	struct uart *uart = uart_new(test, PORT_16550A);
	int i;

	uart->framer.window.tail = 1;
	for (i = 0; i < 9; i++)
		rtu_fifo_note(&uart->fifo, &uart->framer, NULL, 1, LONG_NS);
	KUNIT_EXPECT_EQ(test, uart->fifo.trigger, 0);
}

static void another_framing_shortens_the_timeout_and_starts_afresh(struct kunit *test)
{
	struct uart *uart = uart_new(test, PORT_16550A);

	mid_frame(uart, 3, 8);
	rtu_fifo_configure(&uart->fifo, &even, CHAR_NS);
	KUNIT_EXPECT_EQ(test, uart->fifo.trigger, 8);
	rtu_fifo_configure(&uart->fifo, &(struct ktermios) { .c_cflag = CS8 | CLOCAL },
			   10 * BIT_NS);
	KUNIT_EXPECT_EQ(test, uart->fifo.trigger, 0);
	KUNIT_EXPECT_EQ(test, uart->fifo.idle_ns, 38 * BIT_NS);
}

static struct kunit_case fifo_cases[] = {
	KUNIT_CASE(only_a_batch_below_the_trigger_proves_the_timeout),
	KUNIT_CASE(nothing_is_proven_of_an_unknown_port_or_level),
	KUNIT_CASE(a_batch_proves_no_more_than_its_own_delay),
	KUNIT_CASE(an_error_proves_nothing),
	KUNIT_CASE(nor_does_a_batch_that_the_driver_may_have_cut_short),
	KUNIT_CASE(joined_batches_do_not_raise_a_small_pl011),
	KUNIT_CASE(the_trigger_falls_with_a_run_and_never_rises),
	KUNIT_CASE(stray_bytes_teach_nothing),
	KUNIT_CASE(another_framing_shortens_the_timeout_and_starts_afresh),
	{}
};

static struct kunit_suite fifo_suite = {
	.name = "rtu_fifo",
	.test_cases = fifo_cases,
};

kunit_test_suite(fifo_suite);
