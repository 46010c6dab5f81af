// SPDX-License-Identifier: GPL-2.0
/*
 * Listening to a port without touching it.
 */
#include <errno.h>
#include <poll.h>
#include <string.h>

#include "cli/verb.h"
#include "cli/wait.h"
#include "monitor/tap.h"
#include "port/describe.h"
#include "port/nodes.h"

int tap_open(struct tap *tap, const char *path)
{
	struct rtu_filter filter = { .types = RTU_WANT_RX | RTU_WANT_TX | RTU_WANT_REJECT };

	memset(filter.address, 0xff, sizeof(filter.address));
	tap->path = path;
	tap->port = rtu_open(path, O_RDONLY | O_NONBLOCK);
	if (!tap->port)
		return -1;
	if (rtu_set_filter(tap->port, &filter) || rtu_get_info(tap->port, &tap->info)) {
		tap_close(tap);
		return -1;
	}
	return 0;
}

/* Gives the number of records that are ready. */
static int join_parts(struct tap *tap, const struct rtu_record *parts, int count)
{
	int ready = 0;

	for (int i = 0; i < count; i++) {
		if (!record_is_open(&tap->open) || !record_join(&tap->open, &parts[i])) {
			if (record_is_open(&tap->open))
				tap->records[ready++] = tap->open;
			record_take(&tap->open, &parts[i]);
		}
		if (!record_is_open(&tap->open))
			tap->records[ready++] = tap->open;
	}
	return ready;
}

/* It keeps errno. */
static bool port_may_return(const struct tap *tap)
{
	struct rtu_node node;
	int error = errno;
	bool may_return = tap->follows_node && named_node_at(tap->path, &node);

	errno = error;
	return may_return;
}

static int let_port_go(struct tap *tap)
{
	note("%s has lost its port; waiting for it", tap->path);
	tap_close(tap);
	memset(&tap->open, 0, sizeof(tap->open));
	tap->just_gone = true;
	return 0;
}

static int look_for_port(struct tap *tap, uint64_t deadline_ns)
{
	uint64_t retry_ns = after_ms(TAP_RETRY_MS);
	char text[PORT_TEXT_SIZE];

	wait_for_any(NULL, 0, deadline_ns && deadline_ns < retry_ns ? deadline_ns : retry_ns);
	tap->stopped = stop_asked();
	if (tap_open(tap, tap->path))
		return port_may_return(tap) ? 0 : -1;
	note("listening again on %s", describe_port(&tap->info, text));
	return 0;
}

/* Gives the number of records, which may be 0. Once asked to stop, it does not wait. */
int tap_read(struct tap *tap, uint64_t deadline_ns)
{
	struct rtu_record parts[TAP_BATCH];
	int count;

	tap->just_gone = false;
	if (!tap->port)
		return look_for_port(tap, deadline_ns);
	wait_for(rtu_fd(tap->port), POLLIN, deadline_ns);
	if (stop_asked() && !tap->stop_ns)
		tap->stop_ns = clock_ns(CLOCK_MONOTONIC);
	count = rtu_receive(tap->port, parts, TAP_BATCH);
	tap->stopped = tap->stop_ns &&
		       (count < TAP_BATCH || parts[count - 1].start_ns > tap->stop_ns);
	if (count < 0 && errno == ENODEV && port_may_return(tap))
		return let_port_go(tap);
	if (count < 0)
		return errno == EAGAIN || errno == EINTR ? 0 : -1;
	return join_parts(tap, parts, count);
}

void tap_close(struct tap *tap)
{
	rtu_close(tap->port);
	tap->port = NULL;
}
