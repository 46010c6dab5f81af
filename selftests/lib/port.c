// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>

#include "keys.h"
#include "port.h"

/* Both return an errno, or 0. */
int load_module(const char *parameters)
{
	int fd = open("/modules/n_rtu.ko", O_RDONLY);
	int error = ERROR_OF(syscall(SYS_finit_module, fd, parameters, 0));

	close(fd);
	return error;
}

int unload_module(void)
{
	return ERROR_OF(syscall(SYS_delete_module, "n_rtu", O_NONBLOCK));
}

/* Of 8E1, and of 8N2, which is what a pty can do. */
uint64_t char_time(unsigned int baud)
{
	return 11 * SEC / baud;
}

/* Raw mode, with a @format such as "8E1". */
void set_line(int tty, unsigned int baud, const char *format)
{
	struct termios termios;

	MUST(!tcgetattr(tty, &termios));
	cfmakeraw(&termios);
	termios.c_cflag = CLOCAL | CREAD | (format[0] == '7' ? CS7 : CS8) |
			  (format[1] != 'N' ? PARENB : 0) | (format[1] == 'O' ? PARODD : 0) |
			  (format[2] == '2' ? CSTOPB : 0);
	MUST(!cfsetspeed(&termios, baud));
	MUST(!tcsetattr(tty, TCSANOW, &termios));
}

int open_tty(const char *path, unsigned int baud)
{
	int tty = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK);

	if (tty < 0)
		err(1, "%s", path);
	set_line(tty, baud, "8E1");
	set_blocking(tty, true);
	return tty;
}

/* A USB adapter takes its time to appear, and its node comes before it can be opened. */
int open_appearing(const char *path, unsigned int baud)
{
	for (int tries = 0; tries < 600 && access(path, F_OK); tries++)
		sleep_ns(100 * MSEC);
	sleep_ns(300 * MSEC);
	return open_tty(path, baud);
}

int open_pty(int *far_end, unsigned int baud)
{
	int tty;

	*far_end = posix_openpt(O_RDWR | O_NOCTTY);
	MUST(*far_end >= 0 && !unlockpt(*far_end));
	tty = open(ptsname(*far_end), O_RDWR | O_NOCTTY);
	set_line(tty, baud, "8N2");
	return tty;
}

/* Returns an errno, or 0. */
int set_ldisc(int tty, int number)
{
	return ERROR_OF(ioctl(tty, TIOCSETD, &number));
}

int attached(int tty)
{
	MUST(!set_ldisc(tty, RTU_LDISC));
	return tty;
}

int open_rtu(int tty, int flags)
{
	char path[32];

	snprintf(path, sizeof(path), "/dev/rtu%u", get_info(tty).index);
	return open(path, flags);
}

void set_blocking(int fd, bool blocking)
{
	MUST(!ioctl(fd, FIONBIO, &(int) { !blocking }));
}

/* VMIN and VTIME. */
void set_read_limits(int tty, int least, int deciseconds)
{
	struct termios termios;

	MUST(!tcgetattr(tty, &termios));
	termios.c_cc[VMIN] = least;
	termios.c_cc[VTIME] = deciseconds;
	MUST(!tcsetattr(tty, TCSANOW, &termios));
}

struct rtu_info get_info(int fd)
{
	struct rtu_info info;

	MUST(!ioctl(fd, RTU_IOC_GET_INFO, &info));
	return info;
}

struct rtu_settings get_settings(int fd)
{
	struct rtu_settings settings;

	MUST(!ioctl(fd, RTU_IOC_GET_SETTINGS, &settings));
	return settings;
}

struct rtu_counters counters(int fd)
{
	struct rtu_counters now;

	MUST(!ioctl(fd, RTU_IOC_GET_COUNTERS, &now));
	return now;
}

/* Takes what "rtuctl set" does, with spaces between. */
void configure(int fd, const char *pairs)
{
	char *copy = strdupa(pairs), *words[KEYS_MAX];
	struct config config;
	struct why why;
	int count = 0;

	for (char *word = strtok(copy, " "); word; word = strtok(NULL, " "))
		words[count++] = word;
	config_init(&config);
	MUST(!keys_parse(words, count, true, &config, &why));
	MUST(!ioctl(fd, RTU_IOC_SET_SETTINGS, &config.settings));
}

void want_records(int rtu, uint32_t types)
{
	struct rtu_filter filter;

	MUST(!ioctl(rtu, RTU_IOC_GET_FILTER, &filter));
	filter.types = types;
	MUST(!ioctl(rtu, RTU_IOC_SET_FILTER, &filter));
}

int events(int fd, int wanted, int timeout_ms)
{
	struct pollfd entry = { .fd = fd, .events = wanted };

	MUST(TEMP_FAILURE_RETRY(poll(&entry, 1, timeout_ms)) >= 0);
	return entry.revents;
}

int waiting(int tty)
{
	int count;

	MUST(!ioctl(tty, FIONREAD, &count));
	return count;
}

/* How many bytes one read() gives, or 128 plus its errno: a value that a child can exit with. */
int read_once(int tty)
{
	struct frame frame;
	ssize_t len = read(tty, frame.b, sizeof(frame.b));

	return len < 0 ? 128 + errno : len;
}

/* What one read() gives; empty if there is nothing in time. */
struct frame read_frame(int tty, int timeout_ms)
{
	struct frame frame = {};
	ssize_t len = 0;

	if (events(tty, POLLIN, timeout_ms) & POLLIN)
		len = read(tty, frame.b, sizeof(frame.b));
	frame.len = len < 0 ? 0 : len;
	return frame;
}

/* Reads until there are @len bytes, or a pause of @timeout_ms. */
struct frame read_bytes(int fd, size_t len, int timeout_ms)
{
	struct frame frame = {};
	ssize_t more;

	while (frame.len < len && events(fd, POLLIN, timeout_ms) & POLLIN &&
	       (more = read(fd, frame.b + frame.len, len - frame.len)) > 0)
		frame.len += more;
	return frame;
}

/* Returns an errno, or 0. */
int write_frame(int fd, struct frame frame)
{
	ssize_t len = write(fd, frame.b, frame.len);

	MUST(len < 0 || (size_t)len == frame.len);
	return ERROR_OF(len);
}

/* All zero if there is none in time. */
struct rtu_record read_record(int rtu, int timeout_ms)
{
	struct rtu_record record = {};

	if (events(rtu, POLLIN, timeout_ms) & POLLIN)
		MUST(read(rtu, &record, sizeof(record)) == sizeof(record));
	return record;
}

struct frame frame_of(struct rtu_record record)
{
	struct frame frame = { .len = record.len };

	memcpy(frame.b, record.data, record.len);
	return frame;
}

/* The @request has its CRC, and @out may be NULL. Returns an errno, or 0. */
int transact(int rtu, struct frame request, uint32_t timeout_ms, struct rtu_transaction *out)
{
	struct rtu_transaction t = { .timeout_ms = timeout_ms, .len = request.len - RTU_CRC_SIZE };
	int error;

	memcpy(t.request, request.b, t.len);
	error = ERROR_OF(ioctl(rtu, RTU_IOC_TRANSACT, &t));
	if (out)
		*out = t;
	return error;
}
