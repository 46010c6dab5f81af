// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Transactions for event loops: a thread makes the blocking call, and an
 * eventfd tells of its end.
 *
 * The call can only be cut short by a signal, and a library owns none. So the
 * thread is never joined: it has its own descriptor for the port, and frees
 * the helper once that has been abandoned.
 */
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>

#include "internal.h"

enum async_state {
	ASYNC_IDLE,
	ASYNC_RUNNING,	/* the thread alone touches the transaction */
	ASYNC_DONE,	/* the eventfd is readable */
};

struct rtu_async {
	struct rtu_port port;
	int event_fd;
	pthread_cond_t changed;
	pthread_mutex_t lock;	/* guards what follows */
	enum async_state state;
	bool abandoned;
	int error;
	struct rtu_transaction transaction;
};

static void destroy(struct rtu_async *async)
{
	if (async->port.fd >= 0)
		close_keeping_errno(async->port.fd);
	if (async->event_fd >= 0)
		close_keeping_errno(async->event_fd);
	pthread_cond_destroy(&async->changed);
	pthread_mutex_destroy(&async->lock);
	free(async);
}

static void *work(void *arg)
{
	struct rtu_async *async = arg;
	int error;

	pthread_mutex_lock(&async->lock);
	for (;;) {
		while (async->state != ASYNC_RUNNING && !async->abandoned)
			pthread_cond_wait(&async->changed, &async->lock);
		if (async->state != ASYNC_RUNNING)
			break;
		pthread_mutex_unlock(&async->lock);
		error = rtu_transact(&async->port, &async->transaction) ? errno : 0;
		pthread_mutex_lock(&async->lock);
		async->error = error;
		async->state = ASYNC_DONE;
		if (!async->abandoned)
			eventfd_write(async->event_fd, 1);
	}
	pthread_mutex_unlock(&async->lock);
	destroy(async);
	return NULL;
}

static int start_thread(struct rtu_async *async)
{
	sigset_t all, old;
	pthread_t thread;
	int error;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &old);
	error = pthread_create(&thread, NULL, work, async);
	pthread_sigmask(SIG_SETMASK, &old, NULL);
	if (error)
		return fail(error);
	pthread_detach(thread);
	return 0;
}

struct rtu_async *rtu_async_new(struct rtu_port *port)
{
	struct rtu_async *async = calloc(1, sizeof(*async));

	if (!async)
		return NULL;
	pthread_mutex_init(&async->lock, NULL);
	pthread_cond_init(&async->changed, NULL);
	async->port.fd = fcntl(port->fd, F_DUPFD_CLOEXEC, 0);
	async->event_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (async->port.fd < 0 || async->event_fd < 0 || start_thread(async)) {
		destroy(async);
		return NULL;
	}
	return async;
}

void rtu_async_free(struct rtu_async *async)
{
	if (!async)
		return;
	pthread_mutex_lock(&async->lock);
	/* Closed here, so that it has left the caller's epoll sets on return. */
	close_keeping_errno(async->event_fd);
	async->event_fd = -1;
	async->abandoned = true;
	pthread_cond_signal(&async->changed);
	pthread_mutex_unlock(&async->lock);
}

int rtu_async_fd(const struct rtu_async *async)
{
	return async->event_fd;
}

int rtu_async_submit(struct rtu_async *async, const struct rtu_transaction *transaction)
{
	bool idle;

	pthread_mutex_lock(&async->lock);
	idle = async->state == ASYNC_IDLE;
	if (idle) {
		async->transaction = *transaction;
		async->state = ASYNC_RUNNING;
		pthread_cond_signal(&async->changed);
	}
	pthread_mutex_unlock(&async->lock);
	return idle ? 0 : fail(EALREADY);
}

int rtu_async_collect(struct rtu_async *async, struct rtu_transaction *transaction)
{
	eventfd_t events;
	int error;

	pthread_mutex_lock(&async->lock);
	if (async->state == ASYNC_DONE) {
		eventfd_read(async->event_fd, &events);
		*transaction = async->transaction;
		error = async->error;
		async->state = ASYNC_IDLE;
	} else {
		error = async->state == ASYNC_RUNNING ? EAGAIN : ENOMSG;
	}
	pthread_mutex_unlock(&async->lock);
	return error ? fail(error) : 0;
}
