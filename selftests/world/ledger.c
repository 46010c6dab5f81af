// SPDX-License-Identifier: GPL-2.0
/*
 * What has truly been on the wire for each device. Its pace and the bus's figures are
 * held against this.
 */
#include "world.h"

/* A write's reply that comes twice, or after the hold, is another master's request by any look. */
static bool seems_asked_by_other(uint8_t address)
{
	uint64_t ns = world.outcome.ledgers[address].surplus_write_ns;

	return ns && world.now_ns < ns + device_hold_ns(&world.plan->devices[address]);
}

/* Another master keeps no pace, so the bus stops waiting for a device that it asks. */
static bool is_ours_alone(uint8_t address)
{
	return !master_asks(address) && !seems_asked_by_other(address);
}

/* The @port begins to send a request. It has told the bus of all bytes up to @known_ns. */
void ledger_note_request(const struct station *port, uint64_t known_ns)
{
	const struct message *message = &port->message;
	struct message frame = message_unpadded(message);
	uint8_t address = frame.b[0];
	const struct device_habit *habit = &world.plan->devices[address];
	struct ledger *ledger = &world.outcome.ledgers[address];
	uint64_t exchanged_ns = ledger->asked_ns;

	/* Nobody can tell whose a garbled frame was, or one at another speed. */
	if (ledger->replied_ns <= known_ns && !world.outcome.collisions &&
	    !world.outcome.line_changes)
		exchanged_ns = max(exchanged_ns, ledger->replied_ns);
	if (habit->interval_ms && exchanged_ns && is_ours_alone(address))
		world_check(world.now_ns >= exchanged_ns + habit->interval_ms * MSEC,
			    "a device's interval is kept");
	/* The tty's next write then passes for a slave's reply. */
	if (known_ns && (world.bus.out.policy & RTU_PRIVATE || !seems_asked_by_other(address)))
		world_check(world.now_ns >= known_ns + habit->gap_ms * MSEC,
			    "a device's gap is kept");

	ledger->requests += address != MODBUS_BROADCAST;
	ledger->writes += frame.b[1] == FN_WRITE_REGISTER;
	ledger->asked_ns = world.now_ns + message->len * port->timing.char_ns;
}

/* The device at @address begins to send @reply. */
void ledger_note_reply(uint8_t address, const struct message *reply, bool damaged)
{
	uint64_t char_ns = world.devices[address].station.timing.char_ns;
	struct ledger *ledger = &world.outcome.ledgers[address];

	if (damaged) {
		ledger->damaged++;
		return;
	}
	ledger->replies++;
	ledger->exceptions += !!(reply->b[1] & MODBUS_EXCEPTION);
	ledger->replied_ns = world.now_ns + reply->len * char_ns;
}

/* @reply comes a second time, or after the hold. */
void ledger_note_upset(const struct message *reply)
{
	if (reply->b[1] == FN_WRITE_REGISTER)
		world.outcome.ledgers[reply->b[0]].surplus_write_ns = world.now_ns;
}

/* A new port knows nothing of the old one's exchanges. */
void ledger_note_replug(void)
{
	memset(world.outcome.ledgers, 0, sizeof(world.outcome.ledgers));
}

/* Whether every frame on the wire has been what it seemed. */
static bool was_plain(const struct ledger *ledger)
{
	const struct plan *plan = world.plan;

	/* The reply to a write equals its echo. */
	if (ledger->writes && (plan->echo || plan->echo_turns_s))
		return false;
	if (world.outcome.collisions || world.outcome.cuts || world.outcome.line_changes ||
	    plan->unplug_s)
		return false;
	return !plan->other_period_ms && !world.outcome.upsets;
}

static void check_figures(uint8_t address)
{
	const struct rtu_device_info *info = &world.outcome.figures[address];
	const struct ledger *ledger = &world.outcome.ledgers[address];

	tell("device %u: %u requests, %u replies, %u exceptions, %u damaged", address,
	     ledger->requests, ledger->replies, ledger->exceptions, ledger->damaged);
	tell("its figures: %llu requests, %llu replies, %llu exceptions, %llu damaged",
	     info->requests, info->replies, info->exceptions, info->damaged);
	tell("and %llu timeouts, %llu late", info->timeouts, info->late);

	world_check(info->requests == info->replies - info->late + info->timeouts,
		    "each request counts as answered in time, or as timed out");
	if (!was_plain(ledger))
		return;
	world_check(info->requests == ledger->requests, "requests are counted exactly");
	world_check(info->replies == ledger->replies && info->exceptions == ledger->exceptions,
		    "replies and exceptions are counted exactly");
}

/* All has come to rest. */
void ledger_close(void)
{
	uint64_t blamed = 0, damaged = 0;

	for (uint8_t address = 1; address <= DEVICES_MAX; address++) {
		struct rtu_device *device = &world.bus.devices[address];

		rtu_device_age(device, RTU_NEVER - 1);
		if (rtu_device_describe(device, &world.outcome.figures[address]))
			check_figures(address);
		damaged += world.outcome.ledgers[address].damaged;
		if (was_plain(&world.outcome.ledgers[address]))
			blamed += world.outcome.figures[address].damaged;
	}
	/* A damaged frame has no sure address, so a slow device's may count against the next. */
	world_check(blamed <= damaged, "no sound reply counts as damaged");
}
