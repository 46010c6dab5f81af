// SPDX-License-Identifier: GPL-2.0
/*
 * Seeded traffic: random exchanges go onto a wire, meet with faults there, and
 * reach the discipline through a model of a port.
 */
#include <string.h>

#include "traffic.h"

#define CHAR_BITS	11

const struct port_model port_models[] = {
	{ "byte",	19200,	1,	0,		0,		0 },
	{ "16550",	9600,	8,	4 * CHAR_BITS,	0,		0 },
	{ "16550",	115200,	8,	4 * CHAR_BITS,	0,		0 },
	{ "pl011",	2400,	16,	32,		0,		0 },
	{ "usb",	9600,	62,	0,		16 * MSEC,	0 },
	{ "usb",	115200,	62,	0,		16 * MSEC,	0 },
	{ "busy",	38400,	8,	4 * CHAR_BITS,	0,		12 * MSEC },
};

/* These sit on bytes for longer than the default latency_us. */
const struct port_model deep_ports[] = {
	{ "omap",	2400,	48,	4 * CHAR_BITS,	0,		0 },
	{ "exar",	9600,	128,	4 * CHAR_BITS,	0,		0 },
};

const struct traffic_kind traffic_kinds[] = {
	{ "clean", 0 },
	{ "zerocrc", ZEROCRC },
	{ "vendor", VENDOR },
	{ "nested", NESTED },
	{ "glitch", GLITCH },
	{ "damage", DAMAGE },
};

/* Bytes are in the port's FIFO, then wait for the worker, then are in the trace. */
struct wire {
	struct trace *trace;
	const struct port_model *port;
	uint64_t seed, char_ns, now_ns, fifo_due_ns, worker_due_ns;
	size_t sent, in_fifo, for_worker;
	uint8_t bytes[1024];
};

static void run_worker(struct wire *w)
{
	if (w->for_worker)
		trace_add(w->trace, STEP_RX, w->worker_due_ns, w->bytes, w->for_worker);
	memmove(w->bytes, w->bytes + w->for_worker, w->in_fifo);
	w->for_worker = 0;
}

static void empty_fifo(struct wire *w, uint64_t ns)
{
	if (ns > w->worker_due_ns) {
		run_worker(w);
		w->worker_due_ns = ns + below(&w->seed, w->port->late_ns);
	}
	w->for_worker += w->in_fifo;
	w->in_fifo = 0;
}

static void send_byte(struct wire *w, uint8_t byte)
{
	const struct port_model *port = w->port;

	w->now_ns += w->char_ns;
	if (w->in_fifo && w->fifo_due_ns < w->now_ns)
		empty_fifo(w, w->fifo_due_ns);
	w->bytes[w->for_worker + w->in_fifo++] = byte;
	w->sent++;

	if (w->in_fifo == port->trigger)
		empty_fifo(w, w->now_ns);
	else if (port->period_ns)
		w->fifo_due_ns = (w->now_ns / port->period_ns + 1) * port->period_ns;
	else
		w->fifo_due_ns = w->now_ns + port->idle_bits * w->char_ns / CHAR_BITS;
}

static void send_strays(struct wire *w, unsigned int traits)
{
	if (traits & GLITCH && below(&w->seed, 2))
		for (unsigned int n = 1 + below(&w->seed, 2); n; n--)
			send_byte(w, below(&w->seed, 4) ? 0x00 : 0xff);
}

/* At least t3.5, and often no more. */
static void pause_wire(struct wire *w)
{
	static const unsigned int extra_chars[] = { 0, 1, 3, 10, 30, 100 };

	w->now_ns += w->port->baud > 19200 ? 1750 * USEC : w->char_ns * 7 / 2;
	w->now_ns += below(&w->seed, extra_chars[below(&w->seed, 6)] * w->char_ns);
}

static void damage(uint64_t *seed, struct frame *f)
{
	size_t at = below(seed, f->len);

	switch (below(seed, 4)) {
	case 0:
		f->b[at] ^= 1 << below(seed, 8);
		break;
	case 1:
		memmove(f->b + at, f->b + at + 1, --f->len - at);
		break;
	case 2:
		f->len = at ?: 1;
		break;
	default:
		f->len = 1 + below(seed, 40);
		for (at = 0; at < f->len; at++)
			f->b[at] = below(seed, 256);
	}
}

static void send_frame(struct wire *w, struct frame *f, unsigned int traits)
{
	struct trace *trace = w->trace;
	size_t pause_at = 0;

	if (!f->len)
		return;
	pause_wire(w);
	send_strays(w, traits);
	if (traits & DAMAGE && below(&w->seed, 100) < 15) {
		place_frame(&trace->damaged, &trace->damaged_places, f->b, f->len, w->sent);
		damage(&w->seed, f);
	} else {
		place_frame(&trace->wanted, &trace->wanted_places, f->b, f->len, w->sent);
	}
	if (traits & PAUSES && !below(&w->seed, 5))
		pause_at = below(&w->seed, f->len);
	for (size_t i = 0; i < f->len; i++) {
		if (i && i == pause_at)
			w->now_ns += below(&w->seed, 450 * MSEC);
		send_byte(w, f->b[i]);
	}
	send_strays(w, traits);
}

static void drain(struct wire *w)
{
	if (w->in_fifo)
		empty_fifo(w, w->fifo_due_ns);
	run_worker(w);
}

/* A master sends once the port has handed over all that came, or after its timeout. */
static void send_own(struct wire *w, const struct frame *f)
{
	drain(w);
	if (w->now_ns < w->worker_due_ns)
		w->now_ns = w->worker_due_ns;
	if (!below(&w->seed, 2))
		w->now_ns += below(&w->seed, SEC);
	pause_wire(w);
	trace_add(w->trace, STEP_TX, w->now_ns, f->b, f->len);
	w->now_ns += f->len * w->char_ns;
}

void generate(struct trace *trace, const struct traffic_kind *kind, const struct port_model *port,
	      unsigned int exchanges, uint64_t seed)
{
	struct wire w = {
		.trace = trace,
		.port = port,
		.seed = seed,
		.char_ns = CHAR_BITS * SEC / port->baud,
		.now_ns = 50 * MSEC,
	};
	struct frame request, reply;

	*trace = (struct trace) { .baud = port->baud, .format = "8N2" };
	snprintf(trace->name, sizeof(trace->name), "%s/%s/%u", kind->name, port->name, port->baud);
	while (exchanges--) {
		random_exchange(&w.seed, kind->traits, &request, &reply);
		if (kind->traits & MASTER)
			send_own(&w, &request);
		else
			send_frame(&w, &request, kind->traits);
		send_frame(&w, &reply, kind->traits);
	}
	drain(&w);
}
