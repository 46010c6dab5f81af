// SPDX-License-Identifier: GPL-2.0
/*
 * Scenes: the ways in which a master may wait for its reply, and read it.
 */
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/uio.h>

#include "differential.h"

/* The reply takes 390 ms; its first bytes are there after 100, counted from write(). */
#define SLOW_REPLY	.baud = 2400, .registers = 40, .timeout_ms = 200

/* Appends what one read() gives, and says whether that was anything. */
static bool read_more(int tty, struct frame *frame, size_t len)
{
	ssize_t more = read(tty, frame->b + frame->len, len - frame->len);

	frame->len += more > 0 ? more : 0;
	return more > 0;
}

static bool selected(int tty, int timeout_ms)
{
	struct timeval timeout = { .tv_usec = timeout_ms * 1000 };
	fd_set set;

	FD_ZERO(&set);
	FD_SET(tty, &set);
	return select(tty + 1, &set, NULL, NULL, &timeout) == 1;
}

NO_HARM(libmodbus, .master = scene_libmodbus)
NO_HARM(libmodbus_125_registers_at_4800, .master = scene_libmodbus, .baud = 4800, .registers = 125)
NO_HARM(libmodbus_80_registers_at_2400, .master = scene_libmodbus, .baud = 2400, .registers = 80)
NO_HARM(libmodbus_40_registers_at_1200, .master = scene_libmodbus, .baud = 1200, .registers = 40)
NO_HARM(libmodbus_with_error_recovery, .master = scene_libmodbus_recovering, SLOW_REPLY)
NO_HARM(libmodbus_behind_usb, .master = scene_libmodbus, .port = USB_PORT, SLOW_REPLY)

NO_HARM(poll_for_the_first_byte, SLOW_REPLY)
NO_HARM(poll_for_the_first_byte_without_blocking, SLOW_REPLY, .prepare = without_blocking)
NO_HARM(poll_for_the_first_byte_of_a_vendor_reply, .baud = 1200, .timeout_ms = 250,
	.request = vendor_request)
NO_HARM(poll_that_ends_between_address_and_function, .port = BYTE_PORT, .baud = 1200,
	.timeout_ms = 124)
NO_HARM(a_short_timeout_for_a_vendor_reply, .baud = 115200, .timeout_ms = 10,
	.request = vendor_request)

/* As pyserial's read(in_waiting): being readable with nothing waiting is an error. */
static struct frame by_select_and_fionread(int tty, size_t len, int timeout_ms)
{
	struct frame got = {};

	while (got.len < len && selected(tty, timeout_ms) &&
	       read_more(tty, &got, got.len + waiting(tty)))
		;
	return got;
}

NO_HARM(select_and_fionread, .receive = by_select_and_fionread, .prepare = without_blocking)
NO_HARM(select_and_fionread_for_the_first_byte, .receive = by_select_and_fionread,
	.prepare = without_blocking, SLOW_REPLY)

/* It counts short waits, so as to do other work between them. */
static struct frame by_short_selects(int tty, size_t len, int timeout_ms)
{
	struct frame got = {};

	for (int idle_ms = 0; got.len < len && idle_ms < timeout_ms;)
		idle_ms = selected(tty, 5) && read_more(tty, &got, len) ? 0 : idle_ms + 5;
	return got;
}

NO_HARM(short_selects, .receive = by_short_selects, SLOW_REPLY)

static struct frame byte_by_byte(int tty, size_t len, int timeout_ms)
{
	struct frame got = {};

	while (got.len < len && selected(tty, timeout_ms) && read_more(tty, &got, got.len + 1))
		;
	return got;
}

NO_HARM(reads_of_one_byte, .receive = byte_by_byte, .registers = 40)
NO_HARM(reads_of_one_byte_of_a_slow_reply, .receive = byte_by_byte, SLOW_REPLY)

static struct frame until_silence(int tty, size_t len __attribute__((unused)), int timeout_ms)
{
	struct frame got = {};

	while (selected(tty, got.len ? 50 : timeout_ms) && read_more(tty, &got, sizeof(got.b)))
		;
	return got;
}

NO_HARM(reading_until_silence, .receive = until_silence, SLOW_REPLY)

static struct frame by_vtime(int tty, size_t len, int timeout_ms)
{
	struct frame got = {};

	set_read_limits(tty, 0, timeout_ms / 100);
	while (got.len < len && read_more(tty, &got, len))
		;
	return got;
}

NO_HARM(vtime, .receive = by_vtime)
NO_HARM(vtime_for_the_first_byte, .receive = by_vtime, SLOW_REPLY)
NO_HARM(vtime_and_a_damaged_reply, .receive = by_vtime, SLOW_REPLY, .device.mishap = MISHAP_DAMAGED,
	.lost = 2)

static struct frame by_vmin(int tty, size_t len, int timeout_ms __attribute__((unused)))
{
	struct frame got = {};

	set_read_limits(tty, len, 0);
	read_more(tty, &got, len);
	return got;
}

NO_HARM(vmin_of_the_whole_reply, .receive = by_vmin, .registers = 20)

static struct frame by_vmin_and_vtime(int tty, size_t len __attribute__((unused)), int timeout_ms)
{
	struct frame got = {};

	set_read_limits(tty, 255, timeout_ms / 100);
	read_more(tty, &got, 255);
	return got;
}

NO_HARM(vmin_with_vtime_between_bytes, .receive = by_vmin_and_vtime, .registers = 20)

/* pyserial sets termios whenever its timeout is changed. */
static struct frame with_termios_set_between(int tty, size_t len, int timeout_ms)
{
	struct frame got = read_bytes(tty, 3, timeout_ms);

	set_read_limits(tty, 0, 5);
	while (got.len < len && read_more(tty, &got, len))
		;
	return got;
}

NO_HARM(termios_set_inside_a_reply, .receive = with_termios_set_between, .registers = 40)

/* As pymodbus: until some bytes are waiting, and no more come. */
static struct frame by_fionread(int tty, size_t len __attribute__((unused)), int timeout_ms)
{
	uint64_t limit_ns = now_ns() + timeout_ms * MSEC;
	struct frame got = {};
	int before, count = 0;

	do {
		sleep_ns(10 * MSEC);
		before = count;
		count = waiting(tty);
	} while ((!count || count != before) && now_ns() < limit_ns);
	read_more(tty, &got, count);
	return got;
}

NO_HARM(polling_fionread, .receive = by_fionread, .registers = 60)

static struct frame by_trying(int tty, size_t len, int timeout_ms)
{
	uint64_t limit_ns = now_ns() + timeout_ms * MSEC;
	struct frame got = {};

	while (got.len < len && now_ns() < limit_ns)
		if (!read_more(tty, &got, len))
			sleep_ns(2 * MSEC);
	return got;
}

static void with_no_vmin(const struct scene *scene __attribute__((unused)), int tty)
{
	set_read_limits(tty, 0, 0);
}

NO_HARM(trying_without_blocking, .receive = by_trying, .prepare = without_blocking, .registers = 60)
NO_HARM(trying_with_no_vmin, .receive = by_trying, .prepare = with_no_vmin, .registers = 60)

static struct frame after_sleeping(int tty, size_t len __attribute__((unused)), int timeout_ms)
{
	struct frame got = {};

	sleep_ns(timeout_ms * MSEC);
	read_more(tty, &got, sizeof(got.b));
	return got;
}

#define SLEEPING(ms)	.receive = after_sleeping, .prepare = without_blocking, .timeout_ms = (ms)

NO_HARM(one_read_after_a_sleep, SLEEPING(20))
NO_HARM(one_read_of_a_vendor_reply_after_a_sleep, SLEEPING(50), .request = vendor_request)
NO_HARM(one_read_after_three_seconds, SLEEPING(3000))

static struct frame by_readv(int tty, size_t len, int timeout_ms)
{
	struct frame got = {};
	struct iovec parts[] = { { got.b, 3 }, { got.b + 3, len - 3 } };

	sleep_ns(timeout_ms * MSEC);
	if (readv(tty, parts, 2) == (ssize_t)len)
		got.len = len;
	return got;
}

NO_HARM(readv, .receive = by_readv, .registers = 100)

static struct frame by_stdio(int tty, size_t len, int timeout_ms __attribute__((unused)))
{
	FILE *file = fdopen(dup(tty), "r");
	struct frame got = {};

	got.len = fread(got.b, 1, len, file);
	fclose(file);
	return got;
}

NO_HARM(stdio, .receive = by_stdio, .registers = 100)

/* An event loop, which fails if it is held up, or woken for nothing. */
static struct frame by_epoll(int tty, size_t len, int timeout_ms, uint32_t trigger)
{
	struct epoll_event event = { .events = EPOLLIN | trigger };
	uint64_t limit_ns = now_ns() + timeout_ms * MSEC;
	int epoll = epoll_create1(0);
	struct frame got = {};
	bool sound = true;

	MUST(!epoll_ctl(epoll, EPOLL_CTL_ADD, tty, &event));
	while (sound && got.len < len && now_ns() < limit_ns) {
		uint64_t start_ns = now_ns();
		size_t before = got.len;

		/* Event libraries change what they wait for as they go. */
		event.events = EPOLLIN | trigger;
		MUST(!epoll_ctl(epoll, EPOLL_CTL_MOD, tty, &event));
		if (epoll_wait(epoll, &event, 1, 10) == 1) {
			while (read_more(tty, &got, sizeof(got.b)))
				;
			sound = got.len > before;
		}
		sound &= now_ns() - start_ns < 20 * MSEC;
	}
	close(epoll);
	return sound ? got : NO_FRAME;
}

static struct frame by_epoll_level(int tty, size_t len, int timeout_ms)
{
	return by_epoll(tty, len, timeout_ms, 0);
}

static struct frame by_epoll_edge(int tty, size_t len, int timeout_ms)
{
	return by_epoll(tty, len, timeout_ms, EPOLLET);
}

#define EVENT_LOOP	.prepare = without_blocking, .baud = 2400, .registers = 40, \
			.timeout_ms = 900

NO_HARM(epoll_by_level, .receive = by_epoll_level, EVENT_LOOP)
NO_HARM(epoll_by_edge, .receive = by_epoll_edge, EVENT_LOOP)
NO_HARM(epoll_and_a_damaged_reply, .receive = by_epoll_level, EVENT_LOOP,
	.device.mishap = MISHAP_DAMAGED, .lost = 2)

static sigset_t only_sigio(void)
{
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGIO);
	return signals;
}

static void with_sigio(const struct scene *scene __attribute__((unused)), int tty)
{
	sigset_t signals = only_sigio();

	MUST(!sigprocmask(SIG_BLOCK, &signals, NULL) && !fcntl(tty, F_SETOWN, getpid()));
	MUST(!fcntl(tty, F_SETFL, O_ASYNC | O_NONBLOCK));
}

static struct frame by_sigio(int tty, size_t len, int timeout_ms)
{
	struct timespec timeout = { .tv_nsec = timeout_ms * MSEC };
	sigset_t signals = only_sigio();
	struct frame got = {};

	while (got.len < len && sigtimedwait(&signals, NULL, &timeout) == SIGIO)
		while (read_more(tty, &got, sizeof(got.b)))
			;
	return got;
}

NO_HARM(sigio, .receive = by_sigio, .prepare = with_sigio, .registers = 40)

static void with_a_timer_signal(const struct scene *scene, int tty)
{
	without_blocking(scene, tty);
	catch_signal(SIGALRM, 0);
	ualarm(7000, 7000);
}

/* poll() is tried again after a signal, but nobody expects one from a read that cannot block. */
static struct frame between_signals(int tty, size_t len, int timeout_ms)
{
	uint64_t limit_ns = now_ns() + timeout_ms * MSEC;
	struct pollfd entry = { .fd = tty, .events = POLLIN };
	struct frame got = {};

	while (got.len < len && now_ns() < limit_ns)
		if (poll(&entry, 1, 50) == 1 && !read_more(tty, &got, len))
			break;
	return got;
}

NO_HARM(a_timer_signal_while_a_reply_arrives, .receive = between_signals,
	.prepare = with_a_timer_signal, .baud = 2400, .registers = 40, .timeout_ms = 900)

/* It knows that its adapter echoes, and reads the echo before the reply. */
static bool send_and_read_the_echo(int tty, struct frame request)
{
	struct frame echo;

	if (!send_whole(tty, request))
		return false;
	echo = read_bytes(tty, request.len, 200);
	return same(&echo, &request);
}

#define EXPECTING_ECHO	.port = ECHO_PORT, .send = send_and_read_the_echo

NO_HARM(an_expected_echo, EXPECTING_ECHO)
NO_HARM(an_expected_echo_that_equals_the_reply, EXPECTING_ECHO, .request = one_register_written)
NO_HARM(an_expected_echo_of_a_vendor_request, EXPECTING_ECHO, .request = vendor_request)
NO_HARM(an_expected_echo_and_a_slow_reply, EXPECTING_ECHO, SLOW_REPLY)
NO_HARM(an_expected_echo_of_a_slow_request, EXPECTING_ECHO, SLOW_REPLY,
	.request = registers_written)

/* It takes its echo and the reply in one read(), and skips the first. */
static struct frame with_the_echo(int tty, size_t len, int timeout_ms)
{
	struct frame got = by_vmin(tty, 8 + len, timeout_ms);

	return got.len < 8 ? NO_FRAME : part_of(got, 8, got.len);
}

NO_HARM(vmin_of_the_echo_and_the_reply, .port = ECHO_PORT, .receive = with_the_echo)

static bool send_and_flush_the_echo(int tty, struct frame request)
{
	if (!send_whole(tty, request) || tcdrain(tty))
		return false;
	sleep_ns(5 * MSEC);
	return !tcflush(tty, TCIFLUSH);
}

#define FLUSHING_ECHO	.port = ECHO_PORT, .send = send_and_flush_the_echo, .device.delay_ms = 10

NO_HARM(a_flushed_echo, FLUSHING_ECHO)
NO_HARM(a_flushed_echo_that_equals_the_reply, FLUSHING_ECHO, .request = one_register_written)
NO_HARM(a_flushed_echo_of_a_vendor_request, FLUSHING_ECHO, .request = vendor_request)
NO_HARM(a_flushed_echo_and_a_slow_reply, .port = ECHO_PORT, .send = send_and_flush_the_echo,
	.baud = 9600, .registers = 125, .timeout_ms = 100, .device.delay_ms = 10)

TEST_HARNESS_MAIN
