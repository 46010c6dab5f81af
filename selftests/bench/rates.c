// SPDX-License-Identifier: GPL-2.0
/*
 * How fast libmodbus masters poll, on each kind of port and through each face.
 */
#include <linux/serial.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>

#include "rates.h"
#include "sick_bus.h"

#define ROUNDS		128
#define REGISTERS_READ	10
#define POLL_CHARS	(8 + 5 + 2 * REGISTERS_READ)

enum model { BYTEWISE, NS16550, PL011, SLOW_USB, FAST_USB, MODELS };
enum way { ON_N_TTY, ON_TTY, ONE_SHARES, FEW_SHARE, MANY_SHARE, WAYS };

static const char * const model_names[MODELS] = {
	"byte-wise", "16550", "PL011", "USB, 16 ms", "USB, 1 ms",
};

static const struct {
	const char *name;
	unsigned int masters;
} ways[WAYS] = {
	{ "N_TTY", 1 }, { "the tty", 1 }, { "ttyRTU, 1", 1 }, { "ttyRTU, 8", 8 },
	{ "ttyRTU, 64", 64 },
};

static const unsigned int bauds[] = { 9600, 19200, 115200 };

/* Polls a second, and the shortest silence before one in t3.5. */
struct cell {
	double rate, silence;
};

static double limit_of(unsigned int baud)
{
	return (double)SEC / (POLL_CHARS * char_time(baud) + 2 * t35_time(baud));
}

static uint16_t zero(unsigned int address, unsigned int number)
{
	(void)address;
	(void)number;
	return 0;
}

/* What the device has seen of our port, in shared memory. */
struct silences {
	int tty;
	uint64_t least_ns;
};

/* The device's script. */
static struct plan note_silence(void *context, const struct frame *request __attribute__((unused)))
{
	struct silences *silences = context;
	uint64_t silence_ns = sim_stats(silences->tty).silence_ns;

	if (silence_ns < silences->least_ns)
		silences->least_ns = silence_ns;
	return (struct plan) {};
}

/* Attaching is what makes the adapter fast. For N_TTY that is done by hand. */
static struct sick_bus *open_bus(enum model model, unsigned int baud, enum way way)
{
	struct sim_config ports[] = { BYTE_PORT, FIFO_PORT, PL011_PORT, FTDI_PORT, FTDI_PORT };
	struct serial_struct fast = { .flags = ASYNC_LOW_LATENCY };
	struct sick_bus *bus = sick_bus_open_at(baud, ports[model]);

	if (model == SLOW_USB)
		configure(bus->tty, "tune=off");
	if (way == ON_N_TTY)
		MUST(!set_ldisc(bus->tty, N_TTY));
	if (way == ON_N_TTY && model == FAST_USB)
		MUST(!ioctl(bus->tty, TIOCSSERIAL, &fast));
	return bus;
}

/* It answers exactly t3.5 after a request. */
static void add_prompt_device(struct sick_bus *bus, struct silences *silences, bool zeros)
{
	struct sick_device *device;

	*silences = (struct silences) { bus->tty, UINT64_MAX };
	bus->device_port = BYTE_PORT;
	device = sick_bus_add_device(bus, 0);
	device->responder.script = note_silence;
	device->responder.context = silences;
	device->responder.value_of = zeros ? zero : NULL;
	MUST(!sched_setscheduler(device->pid, SCHED_FIFO, &(struct sched_param) { 1 }));
}

static struct sim_stats stats_after(const struct sick_bus *bus, int requests)
{
	const struct sick_device *device = &bus->devices[0];
	int due = device->obeyed + requests;

	for (int seen = device->obeyed; seen < due; seen = device->obeyed) {
		sleep_ns(200 * MSEC);
		if (device->obeyed == seen)
			errx(1, "the masters have stopped");
	}
	return sim_stats(bus->tty);
}

/* Ends the program unless every master is served, and every answer is right. */
static struct cell measure(enum model model, unsigned int baud, enum way way, bool zeros)
{
	struct poller master = { .registers = REGISTERS_READ, .zeros = zeros };
	struct silences *silences = shared_memory(sizeof(*silences));
	struct sick_bus *bus = open_bus(model, baud, way);
	unsigned int masters = ways[way].masters;
	struct sim_stats first, last;
	struct cell cell;

	add_prompt_device(bus, silences, zeros);
	master.path = way <= ON_TTY ? SICK_TTY : bus->node;
	for (unsigned int id = 0; id < masters; id++)
		sick_bus_add_poller(bus, master);
	first = stats_after(bus, masters + 4);
	last = stats_after(bus, ROUNDS);
	cell.rate = (double)SEC * (last.bursts - first.bursts) / (last.start_ns - first.start_ns);
	cell.silence = (double)silences->least_ns / t35_time(baud);

	for (unsigned int id = 0; id < masters; id++) {
		struct polls polls = poller_finish(&bus->pollers[id]);

		if (!polls.right || polls.wrong || polls.failed)
			errx(1, "master %u had %s", id, polls_text(polls));
	}
	sick_bus_close(bus);
	return cell;
}

static void lower(double *least, double value)
{
	if (value < *least)
		*least = value;
}

/* Prints a row, and leaves its rates in @row. */
static void measure_row(struct rates *rates, enum model model, unsigned int baud, double *row)
{
	printf("%-10s %6u", model_names[model], baud);
	for (enum way way = 0; way < WAYS; way++) {
		struct cell cell = measure(model, baud, way, false);
		double share = cell.rate / limit_of(baud);

		printf(" %6.1f %5.1f%%", cell.rate, 100 * share);
		row[way] = cell.rate;
		lower(way == ON_N_TTY ? &rates->n_tty_silence : &rates->n_rtu_silence,
		      cell.silence);
		if (way != ON_N_TTY && model != SLOW_USB)
			lower(model == FAST_USB ? &rates->usb : &rates->uart, share);
	}
	putchar('\n');
}

static void measure_zeros_row(struct rates *rates, enum model model, unsigned int baud)
{
	printf("%-10s %6u", model_names[model], baud);
	for (enum way way = ON_TTY; way < WAYS; way++) {
		double rate = measure(model, baud, way, true).rate;

		printf(" %6.1f %5.1f%%", rate, 100 * rate / limit_of(baud));
		lower(&rates->uart_zeros, rate / limit_of(baud));
	}
	putchar('\n');
}

static void print_ways(enum way first)
{
	printf("%17s", "");
	for (enum way way = first; way < WAYS; way++)
		printf(" %13s", ways[way].name);
	putchar('\n');
}

struct rates rates_measure(void)
{
	struct rates rates = { INFINITY, INFINITY, INFINITY, INFINITY, INFINITY, INFINITY };
	double last_row[MODELS][WAYS];

	printf("\nPolls a second of %u registers, and %% of the wire's limit\n", REGISTERS_READ);
	print_ways(ON_N_TTY);
	for (enum model model = 0; model < MODELS; model++)
		for (size_t i = 0; i < ARRAY_SIZE(bauds); i++)
			measure_row(&rates, model, bauds[i], last_row[model]);
	rates.usb_gain = last_row[FAST_USB][ON_TTY] / last_row[SLOW_USB][ON_N_TTY];

	puts("\nThe same on UARTs, when every register reads 0");
	print_ways(ON_TTY);
	for (enum model model = 0; model <= PL011; model++)
		for (size_t i = 0; i < ARRAY_SIZE(bauds); i++)
			measure_zeros_row(&rates, model, bauds[i]);
	return rates;
}
