// SPDX-License-Identifier: GPL-2.0
/*
 * From counters to likely causes. Counters run from attaching, so a fault is
 * weighed against the traffic, and one that a setting has cured is left out.
 */
#include "monitor/diagnose.h"
#include "monitor/sickness.h"
#include "port/describe.h"
#include "port/nodes.h"

#define GARBLED_MIN	3	/* fewer could be noise on a line that is set right */

/* Rejections of what looks like nothing in particular. */
static uint64_t garbled(const struct rtu_counters *counters)
{
	uint64_t all = counters->crc_errors + counters->runts + counters->oversize +
		       counters->parity_errors + counters->framing_errors;

	return all > counters->crc_swapped ? all - counters->crc_swapped : 0;
}

static bool any_request_is_unanswered(const struct snapshot *port)
{
	for (unsigned int address = 1; address < ADDRESSES; address++)
		if (port->devices.unanswered[address])
			return true;
	return false;
}

/*
 * This fault explains silence and garbage, so the faults that blame the devices
 * yield to it. Stop bits are left out, as a UART checks only the first.
 */
static bool line_changed(const struct snapshot *port)
{
	const struct rtu_info *info = &port->info;

	/* An upgrade leaves the old module running, which knows no good line. */
	if (!info->good_baud)
		return false;
	if (info->baud == info->good_baud && info->data_bits == info->good_data_bits &&
	    info->parity == info->good_parity)
		return false;
	return any_request_is_unanswered(port) || garbled(&port->counters);
}

static void line_changed_detail(FILE *file, const struct snapshot *port)
{
	const struct rtu_info *info = &port->info;

	fprintf(file, ": %u %u%c%u, where the port was set up or last answered at %u %u%c%u",
		info->baud, info->data_bits, info->parity, info->stop_bits, info->good_baud,
		info->good_data_bits, info->good_parity, info->good_stop_bits);
}

static bool fifo(const struct snapshot *port)
{
	const struct rtu_counters *counters = &port->counters;

	return port->settings.mode == RTU_MODE_STRICT && counters->rx_batches &&
	       often(counters->gap_errors + counters->crc_errors + counters->runts +
		     counters->oversize, counters->rx_frames);
}

static bool gaps(const struct snapshot *port)
{
	return port->settings.mode == RTU_MODE_STRICT && !fifo(port) &&
	       often(port->counters.gap_errors, port->counters.rx_frames);
}

static bool mostly_garbled(const struct snapshot *port)
{
	const struct rtu_counters *counters = &port->counters;

	return garbled(counters) > counters->crc_swapped &&
	       garbled(counters) > counters->rx_frames &&
	       (garbled(counters) >= GARBLED_MIN || counters->oversize) &&
	       counters->rejected_bytes >= RTU_FRAME_MIN &&
	       counters->rejected_bytes / 3 > counters->frame_bytes;
}

/* At the wrong rate stop bits are missed too; with the wrong parity they are not. */
static bool parity(const struct snapshot *port)
{
	return mostly_garbled(port) && !line_changed(port) &&
	       port->counters.parity_errors > garbled(&port->counters) / 2 &&
	       !often(port->counters.framing_errors, port->counters.parity_errors);
}

static bool baud(const struct snapshot *port)
{
	return mostly_garbled(port) && !line_changed(port) && !parity(port) &&
	       (port->counters.framing_errors || !fifo(port));
}

/* Requests on the wire are a fault only where this port sends requests too. */
static bool second_master(const struct snapshot *port)
{
	uint64_t requests = 0;

	for (size_t i = 0; i < port->figures.count; i++)
		requests += port->figures.devices[i].requests;
	return port->counters.tx_frames && requests > port->counters.other_requests &&
	       often(port->counters.other_requests, requests);
}

static bool noise(const struct snapshot *port)
{
	if (mostly_garbled(port) || fifo(port) || line_changed(port) || second_master(port))
		return false;
	return port->counters.rx_frames &&
	       often(garbled(&port->counters), port->counters.rx_frames);
}

static bool bias(const struct snapshot *port)
{
	uint64_t idle_noise = port->counters.strays + port->counters.breaks;

	return often(idle_noise, port->counters.rx_frames) &&
	       (!mostly_garbled(port) || idle_noise > garbled(&port->counters));
}

static bool swapped(const struct snapshot *port)
{
	return port->settings.crc_order == RTU_CRC_STANDARD &&
	       often(port->counters.crc_swapped, port->counters.crc_errors);
}

static bool echo(const struct snapshot *port)
{
	return !port->settings.echo &&
	       often(port->counters.likely_echoes, port->counters.tx_frames);
}

/* Where nothing ever echoes, it is the replies that are counted as collisions. */
static bool no_echo(const struct snapshot *port)
{
	const struct rtu_counters *counters = &port->counters;

	return port->settings.echo &&
	       often(counters->missing_echoes + (counters->echoes ? 0 : counters->collisions),
		     counters->tx_frames);
}

static bool collision(const struct snapshot *port)
{
	return port->settings.echo && port->counters.echoes &&
	       often(port->counters.collisions, port->counters.tx_frames);
}

static bool overrun(const struct snapshot *port)
{
	return often(port->counters.overruns, port->counters.rx_frames);
}

static bool silence(const struct snapshot *port)
{
	if (line_changed(port))
		return false;
	return port->counters.tx_frames > 1 && port->counters.rx_bytes == port->counters.echo_bytes;
}

static bool late(const struct snapshot *port)
{
	return often(port->counters.late_replies, port->counters.transactions);
}

static void print_devices(FILE *file, const struct snapshot *port, sickness_test *has_sickness)
{
	char text[ADDRESSES_TEXT_SIZE];

	fprintf(file, ": device %s", list_devices(port, has_sickness, text));
}

static bool silent_device(const struct snapshot *port)
{
	return !line_changed(port) && any_device(port, device_is_silent);
}

static void silent_detail(FILE *file, const struct snapshot *port)
{
	print_devices(file, port, device_is_silent);
}

static bool flaky_device(const struct snapshot *port)
{
	return !line_changed(port) && any_device(port, device_is_flaky);
}

static void flaky_detail(FILE *file, const struct snapshot *port)
{
	print_devices(file, port, device_is_flaky);
}

static bool refusing_device(const struct snapshot *port)
{
	return any_device(port, device_refuses);
}

static void refusing_detail(FILE *file, const struct snapshot *port)
{
	print_devices(file, port, device_refuses);
}

/* The old module's counters know only of transactions, and its users of every face. */
static void sum_users(const struct snapshot *port, uint64_t *requests, uint64_t *timeouts)
{
	*requests = port->counters.transactions;
	*timeouts = port->counters.timeouts;
	for (size_t i = 0; i < port->user_count; i++) {
		if (port->users[i].face == RTU_FACE_NATIVE)
			continue;
		*requests += port->users[i].requests;
		*timeouts += port->users[i].timeouts;
	}
}

static void sum_requests(const struct snapshot *port, uint64_t *requests, uint64_t *timeouts)
{
	if (!port->has_figures || !would_hear_replies(port)) {
		sum_users(port, requests, timeouts);
		return;
	}
	*requests = 0;
	*timeouts = 0;
	for (size_t i = 0; i < port->figures.count; i++) {
		if (was_only_probed(port, &port->figures.devices[i]))
			continue;
		*requests += port->figures.devices[i].requests;
		*timeouts += port->figures.devices[i].timeouts;
	}
}

static bool timeouts(const struct snapshot *port)
{
	uint64_t asked, missed;

	if (silence(port) || line_changed(port))
		return false;
	sum_requests(port, &asked, &missed);
	return missed > port->counters.late_replies + 1 &&
	       often(missed - port->counters.late_replies, asked);
}

static void timeouts_detail(FILE *file, const struct snapshot *port)
{
	uint64_t asked, missed;

	sum_requests(port, &asked, &missed);
	fprintf(file, ": %llu of %llu", (unsigned long long)missed, (unsigned long long)asked);
}

static bool has_tty_master(const struct snapshot *port)
{
	for (size_t i = 0; i < port->user_count; i++)
		if (port->users[i].face == RTU_FACE_TTY && port->users[i].requests)
			return true;
	return false;
}

static bool filter(const struct snapshot *port)
{
	bool some = false;

	for (unsigned int address = 1; address < ADDRESSES; address++)
		some |= !rtu_address_has(port->settings.address, address);
	return some && (port->settings.role == RTU_ROLE_MASTER ||
			(port->counters.filtered && has_tty_master(port)));
}

static void filter_detail(FILE *file, const struct snapshot *port)
{
	char text[ADDRESSES_TEXT_SIZE];

	format_addresses(port->settings.address, text);
	fprintf(file, ": address=%s has withheld %llu frames", text,
		(unsigned long long)port->counters.filtered);
}

/* One open is the holder's, and one program may have several. */
static bool tty_is_shared(const struct snapshot *port)
{
	return port->info.opens > 2 &&
	       (port->opener_count != 1 || port->opener_files < port->info.opens - 1);
}

/* A slave sends no more frames than the master on the wire has sent requests. */
static bool tty_has_slaves(const struct snapshot *port)
{
	if (port->settings.role != RTU_ROLE_ANY)
		return port->settings.role == RTU_ROLE_SLAVE;
	for (size_t i = 0; i < port->user_count; i++)
		if (port->users[i].face == RTU_FACE_TTY &&
		    port->users[i].requests > port->counters.other_requests)
			return false;
	return port->counters.other_requests;
}

static bool two_readers(const struct snapshot *port)
{
	return tty_is_shared(port) && !tty_has_slaves(port);
}

static bool two_slaves(const struct snapshot *port)
{
	return tty_is_shared(port) && tty_has_slaves(port);
}

static void print_program(FILE *file, const struct program *program)
{
	fprintf(file, "%s (%d)", program->name[0] ? program->name : "a program", program->pid);
}

static void openers_detail(FILE *file, const struct snapshot *port)
{
	for (size_t i = 0; i < port->opener_count; i++) {
		fputs(i ? ", " : ": ", file);
		print_program(file, &port->openers[i]);
	}
	if (port->opener_count < 2)
		fputs(" (sudo names them all)", file);
}

static void readers_detail(FILE *file, const struct snapshot *port)
{
	openers_detail(file, port);
	fprintf(file, "; " SHARED_NODE " is made for that", port->info.index);
}

static bool lacks_its_line(const struct snapshot *port, const struct rtu_user *user)
{
	return (user->baud || user->data_bits) && !node_table_lends_line(&port->nodes, user->node);
}

static bool other_line(const struct snapshot *port)
{
	if (line_changed(port))
		return false;
	for (size_t i = 0; i < port->user_count; i++)
		if (lacks_its_line(port, &port->users[i]))
			return true;
	return false;
}

static void other_line_detail(FILE *file, const struct snapshot *port)
{
	const char *separator = ": ";
	char text[PORT_TEXT_SIZE];

	for (size_t i = 0; i < port->user_count; i++) {
		const struct rtu_user *user = &port->users[i];

		if (!lacks_its_line(port, user))
			continue;
		fputs(separator, file);
		print_program(file, &port->user_programs[i]);
		fprintf(file, " asks for %s", describe_user_line(user, &port->info, text));
		separator = ", ";
	}
}

static bool exclusive(const struct snapshot *port)
{
	return port->info.opens == 1 && (port->info.state & RTU_STATE_EXCLUSIVE);
}

static bool stopped(const struct snapshot *port)
{
	return port->info.opens == 1 && (port->info.state & RTU_STATE_STOPPED);
}

static bool invalid(const struct snapshot *port)
{
	return often(port->counters.tx_invalid, port->counters.tx_bytes);
}

static bool busy(const struct snapshot *port)
{
	return often(port->counters.tx_busy, port->counters.tx_frames);
}

static bool stalled(const struct snapshot *port)
{
	return often(port->counters.tx_stalled, port->counters.tx_frames);
}

#define LEFTOVER_CURE	"restart ldattach; or use rtuctl attach, which ends that by itself"

static const struct fault faults[] = {
	{ "line_changed", line_changed, "a program has left the tty at another speed or framing",
	  "give that program the /dev/ttyRTUN in place of the tty", line_changed_detail },
	{ "baud", baud, "wrong baud rate or parity: most of what arrives is not a frame",
	  "find the devices' line with rtuctl scan --search; if it matches, swap A and B",
	  NULL },
	{ "parity", parity, "wrong parity: most of what arrives has parity errors",
	  "set the devices' parity: parity=even, odd or none", NULL },
	{ "fifo", fifo, "a FIFO or USB adapter batches the bytes, which defeats strict mode",
	  "set mode=adaptive, or write 1 to the UART's rx_trig_bytes in sysfs", NULL },
	{ "gaps", gaps, "a device pauses for more than t1.5 inside its frames",
	  "set mode=adaptive, or raise t15_us", NULL },
	{ "echo", echo, "echo: the line returns what is sent", "set echo=on", NULL },
	{ "no_echo", no_echo, "echo is on, but what is sent does not come back",
	  "set echo=off", NULL },
	{ "crc_order", swapped, "swapped CRC: a device sends the high byte first",
	  "set crc_order=either", NULL },
	{ "bias", bias, "missing bias: the idle line makes stray 00 or FF bytes or breaks",
	  "fit or switch on the bias resistors, at one place on the bus", NULL },
	{ "second_master", second_master, "another master sends on the bus, so frames can collide",
	  "leave the bus to one master; rtuctl mirror gives programs what the other one reads",
	  NULL },
	{ "noise", noise, "noise: some frames arrive damaged",
	  "check termination, shield and ground, and that no two devices share an address",
	  NULL },
	{ "collision", collision, "collisions: frames change while they are sent",
	  "look for a second master, or a device that answers late", NULL },
	{ "overrun", overrun, "overruns: the port loses bytes",
	  "lower the baud rate, or the UART's rx_trig_bytes in sysfs", NULL },
	{ "silence", silence, "nothing has ever answered",
	  "check wiring, power, address, baud rate and parity, and whether --rs485 is needed",
	  NULL },
	{ "late", late, "replies come after their timeout",
	  "give the device a longer timeout", NULL },
	{ "busy", busy, "the line does not fall silent, so frames are not sent",
	  "look for a device that sends without pause, or for missing bias", NULL },
	{ "stalled", stalled, "the driver does not take frames", "turn flow control off", NULL },
	{ "silent_device", silent_device, "the last requests got no valid reply",
	  "check that device's power, wiring, address, baud rate and parity; rtuctl scan lists those that answer",
	  silent_detail },
	{ "flaky_device", flaky_device, "some replies are missing, late or damaged",
	  "see rtuctl device; give a slow device hold_ms, and one that needs a pause interval_ms or gap_ms",
	  flaky_detail },
	{ "refusals", refusing_device, "requests are refused with an exception",
	  "rtuctl dump shows which, and who sends them; check them against the device's manual",
	  refusing_detail },
	{ "timeouts", timeouts, "requests time out",
	  "rtuctl device shows which devices miss them, and how long they take", timeouts_detail },
	{ "filter", filter, "a filter keeps replies from the master on the tty", "set address=all",
	  filter_detail },
	{ "two_readers", two_readers, "programs share the tty and take each other's replies",
	  "give each of them the /dev/ttyRTUN in place of the tty; a slave needs a node with serve=",
	  readers_detail },
	{ "two_slaves", two_slaves, "slaves share the tty and take each other's requests",
	  "give each a /dev/ttyRTU-NAME of its own: rtuctl node add PORT NAME serve=ADDRESSES",
	  openers_detail },
	{ "other_line", other_line, "a program is served at the port's line, not at its own",
	  "none if it gets its replies; else set the devices' baud and parity", other_line_detail },
	{ "invalid", invalid, "a program writes to /dev/ttyRTUN what is no Modbus RTU frame",
	  "set it to RTU, not ASCII or TCP", NULL },
	{ "exclusive", exclusive, "a program has left the tty exclusive, so opens get EBUSY",
	  LEFTOVER_CURE, NULL },
	{ "stopped", stopped, "a program has left the tty's output stopped (TCOOFF)",
	  LEFTOVER_CURE, NULL },
};

const struct fault *diagnose(const struct snapshot *snapshot, const struct fault *after)
{
	for (size_t i = after ? after - faults + 1 : 0; i < ARRAY_SIZE(faults); i++)
		if (faults[i].shows(snapshot))
			return &faults[i];
	return NULL;
}

const char *fault_symptom(const struct fault *fault, const struct snapshot *snapshot, char *text)
{
	FILE *file = fault->detail ? fmemopen(text, FAULT_TEXT_SIZE - 1, "w") : NULL;

	if (!file)
		return fault->symptom;
	fputs(fault->symptom, file);
	fault->detail(file, snapshot);
	fclose(file);
	text[FAULT_TEXT_SIZE - 1] = '\0';
	return text;
}

const char *fault_cure(const struct fault *fault, const struct snapshot *snapshot, char *text)
{
	const struct rtu_info *info = &snapshot->info;

	if (fault->shows != line_changed)
		return fault->cure;
	snprintf(text, FAULT_TEXT_SIZE,
		 "run rtuctl set " NATIVE_NODE " baud=%u parity=%s stop_bits=%u, and %s",
		 info->index, info->good_baud, parity_name((char)info->good_parity),
		 info->good_stop_bits, fault->cure);
	return text;
}

const char *verdict(const struct snapshot *snapshot)
{
	const struct rtu_counters *counters = &snapshot->counters;
	uint64_t asked, missed, damaged = garbled(counters);

	sum_requests(snapshot, &asked, &missed);
	if (!counters->rx_bytes)
		return "Nothing received yet.";
	if (any_device(snapshot, device_is_sick) || (missed && missed >= asked / 100) ||
	    (damaged && damaged >= counters->rx_frames / 100))
		return "A frame was damaged or missed, but that is too little to name a cause.";
	return "No sign of a fault.";
}
