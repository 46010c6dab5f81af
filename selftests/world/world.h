/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A deterministic world around the bus's own source: a wire, a port, devices, our
 * clients and slaves, and another master, on a clock of its own. Whoever has something
 * to do is an actor with a time to wake.
 */
#ifndef WORLD_H
#define WORLD_H

#include "../../kernel/bus/bus.h"
#include "traffic.h"

#define DEVICES_MAX	12
#define CLIENTS_MAX	66
#define TARGETS_MAX	4
#define BACKLOG_MAX	8
#define WIRE_MAX	256
#define REQUEST_SIZE	8
#define REGISTERS_MAX	120
#define CHAR_BITS	11

/* Each client reads its own run of so many registers. */
#define OWN_REGISTERS	512
#define OTHER_START	0xf000

#define START_NS	SEC

/* The port's defaults: guard_ms, and hold_ms with it. */
#define GUARD_NS	(250 * MSEC)
#define HOLD_NS		(SEC + GUARD_NS)

/* A device is paused once in 400 pause lengths, each 1.25 times its longest response time. */
#define SHIFT_MAX	500

struct actor {
	uint64_t wake_ns;
	void (*act)(struct actor *actor);
};

struct message {
	size_t len;
	uint8_t b[WIRE_MAX];
};

/* Whoever can drive the wire. It understands only those that have its speed. */
struct station {
	struct actor actor;
	struct message message;
	unsigned int baud;
	struct rtu_timing timing;
	size_t sent;
	bool asking, sending, garbled, hit;
	uint64_t start_ns;
};

/**
 * struct device_habit - all zero is a sound device that answers after t3.5
 * @delay_ms: it takes this much longer
 * @jitter_ms: and up to this much more
 * @wakes_s: it is absent until then; ~0 for ever
 * @deaf: it ignores requests while it works on one; else it takes them in turn
 * @zeros: its first so many registers read 0
 * @lost: so many of 1,000 requests get no reply
 * @damaged: so many get a damaged one
 * @slow: so many take up to 900 ms
 * @late: so many take 1.4 s
 * @doubled: so many are answered twice
 * @only_reply: if not 0, these faults befall only its reply of this number
 * @owes: it is working on a request as the port attaches
 * @refuses: a read from a register whose number divides by this gets an exception
 * @generous: it gives one register more than it is asked for
 * @interval_ms: the pace that the port is given for it
 * @gap_ms: likewise
 * @hold_ms: likewise
 * @baud: its speed, unless that is the port's
 * @served: one of our slaves plays it
 */
struct device_habit {
	unsigned int delay_ms, jitter_ms, wakes_s;
	bool deaf;
	unsigned int zeros, lost, damaged, slow, late, doubled, only_reply;
	bool owes;
	unsigned int refuses;
	bool generous;
	unsigned int interval_ms, gap_ms, hold_ms;
	unsigned int baud;
	bool served;
};

#define ABSENT		.wakes_s = ~0U

struct job {
	struct message request;
	uint64_t heard_ns;
	bool again;
};

/**
 * struct shift - what a device's upsets since its last pause excuse
 * @possible: there has been one
 * @excuses: how many more wrong replies they may cost
 * @requests: our requests since the latest
 * @old_pause_end_ns: when the pause before it ended
 */
struct shift {
	bool possible;
	unsigned int excuses, requests;
	uint64_t old_pause_end_ns;
};

/* What has truly been on the wire to and from one device. */
struct ledger {
	unsigned int requests, writes, replies, exceptions, damaged;
	uint64_t asked_ns, replied_ns, surplus_write_ns;
};

struct slave {
	struct rtu_client client;
	struct rtu_account account;
	struct rtu_request request;
	struct message reply;
};

struct device {
	struct actor actor;
	struct station station;
	struct device_habit habit;
	uint8_t address;
	struct job backlog[BACKLOG_MAX];
	unsigned int jobs, replies;
	bool behind;
	struct shift shift;
	struct slave slave;
};

/* Real clients, as the faces pass them to the bus. */
enum style {
	BLOCKING,	/* libmodbus: its timeout starts when write() returns */
	DEADLINE,	/* Node: it starts before, and requests behind a waiting one are joined */
	IMPATIENT,	/* likewise, but its next request replaces a waiting or queued one */
	TRANSACTING,	/* RTU_IOC_TRANSACT */
	ON_THE_TTY,	/* a master on the tty, which is only a neighbour here */
	STYLES
};

/**
 * struct client_habit - how one of our programs behaves
 * @style: how it writes and waits
 * @targets: the addresses that it asks in turn; the list ends at a 0
 * @registers: how many it reads; 0 for writes by function 6
 * @timeout_ms: its timeout
 * @rest_ms: its pause between two requests
 * @repeats: it asks for the same registers so many more times
 * @flushes: it flushes after a timeout
 * @reopens: it opens anew for each request
 * @signal_ms: a signal restarts its write() this often
 * @killed: so many of 1,000 requests see it killed, and started again
 * @broadcasts: so many of 1,000 are broadcasts
 * @pads: it writes FF FF in front of each request
 * @priority: its node's
 * @baud: the speed that it has set, if any
 * @removed_s: its node is removed in this second, if not 0
 */
struct client_habit {
	enum style style;
	uint8_t targets[TARGETS_MAX];
	unsigned int registers, timeout_ms, rest_ms;
	unsigned int repeats;
	bool flushes, reopens;
	unsigned int signal_ms, killed, broadcasts;
	bool pads;
	enum rtu_priority priority;
	unsigned int baud, removed_s;
};

struct tally {
	unsigned int right, wrong, failed;
	uint64_t longest_wait_ns;
};

enum phase { RESTING, WRITING, CATCHING_UP, READING };

struct client {
	struct actor actor;
	struct client_habit habit;
	unsigned int id, round;
	struct rtu_client client;
	struct rtu_account account;
	struct rtu_request request;
	struct message wanted, written, padded;
	enum phase phase;
	bool queued, sent, dying;
	uint64_t since_ns, deadline_ns, signal_ns;
	struct tally tally;
};

struct other_master {
	struct actor actor;
	struct station station;
	unsigned int round;
	bool waiting;
};

/**
 * struct plan - a world, and for how long it runs
 * @port: our port
 * @echo: it hears what it sends
 * @echo_turns_s: from this second on, the opposite holds
 * @devices: by address, from 1; those that are not listed are sound
 * @clients: they end at one without a target
 * @other_period_ms: another master polls with this pause, if not 0
 * @other_targets: the addresses that it asks in turn; device 1 if there are none
 * @other_writes: so many of 1,000 of its requests to our slaves are writes
 * @change_ms: how long the driver takes to change the line
 * @unplug_s: the port goes in this second, if not 0
 * @away_ms: and its nodes are bound to a new one so much later
 * @seconds: the length of the run
 */
struct plan {
	const struct port_model *port;
	bool echo;
	unsigned int echo_turns_s;
	struct device_habit devices[DEVICES_MAX + 1];
	struct client_habit clients[CLIENTS_MAX + 1];
	unsigned int other_period_ms;
	uint8_t other_targets[TARGETS_MAX];
	unsigned int other_writes, change_ms, unplug_s, away_ms, seconds;
};

/**
 * struct outcome - what a run has shown
 * @total: of all clients
 * @tallies: of each
 * @others: of the other master, by address
 * @exchanges: our requests on the wire
 * @upsets: replies that came twice, or after the hold
 * @unexplained: wrong replies with no upset since their device's last pause
 * @excessive: wrong replies beyond two for each such upset
 * @longest_shift: the most requests from an upset to a wrong reply
 * @collisions: frames that were garbled by another
 * @cuts: our requests that began while the port was sitting on bytes
 * @intrusions: those that began between the other master's sound request and its reply
 * @line_changes: how often the driver was given another line
 * @stale_answers: replies of our slaves that were not sent
 * @broken: the first promise that the bus broke, or NULL
 * @counters: the port's
 * @ledgers: the truth about each device
 * @figures: what the bus says of each
 */
struct outcome {
	struct tally total, tallies[CLIENTS_MAX], others[DEVICES_MAX + 1];
	unsigned int exchanges, upsets, unexplained, excessive, longest_shift, collisions;
	unsigned int cuts, intrusions, line_changes, stale_answers;
	const char *broken;
	struct rtu_counters counters;
	struct ledger ledgers[DEVICES_MAX + 1];
	struct rtu_device_info figures[DEVICES_MAX + 1];
};

struct world {
	const struct plan *plan;
	uint64_t seed, now_ns;
	bool telling, ending;
	struct actor *actors[2 * DEVICES_MAX + CLIENTS_MAX + 10];
	size_t actor_count;
	struct device devices[DEVICES_MAX + 1];
	struct client clients[CLIENTS_MAX];
	size_t client_count;
	struct other_master other;
	uint8_t written[65536];		/* by value: a device has carried that write out */
	uint8_t replied[65536];		/* by CRC: a device has made that reply */
	struct outcome outcome;
	struct rtu_bus bus;
};

extern struct world world;

/* world.c. With @telling, the timeline is printed. */
struct outcome world_run(const struct plan *plan, uint64_t seed, bool telling);
void world_add(struct actor *actor, void (*act)(struct actor *), uint64_t wake_ns);
void world_check(bool holds, const char *promise);
bool world_chance(unsigned int per_thousand);
__attribute__((format(printf, 1, 2))) void tell(const char *format, ...);
void message_seal(struct message *message);
struct message message_unpadded(const struct message *message);
struct message read_message(uint8_t address, uint16_t start, uint16_t count);

/* wire.c */
void wire_start(void);
void wire_join(struct station *station, unsigned int baud);
void wire_set_speed(struct station *station, unsigned int baud);
void wire_send(struct station *station, const struct message *message);
uint64_t wire_silent_since_ns(void);

/* port.c */
void port_start(void);
void port_update(void);
void port_take_byte(uint8_t byte, const struct station *from);
bool port_is_away(void);

/* devices.c */
void devices_start(void);
void devices_hear(const struct station *from, const struct message *message);
void device_take_request(struct device *device, const struct message *request);
void device_go_on(struct device *device, uint64_t from_ns);
void devices_note_replug(void);
struct message device_reply(const struct message *request);
uint64_t device_hold_ns(const struct device_habit *habit);

/* master.c */
void master_start(void);
void master_hear(const struct message *reply);
bool master_asks(uint8_t address);
bool master_wants(const struct message *reply);

/* slaves.c */
void slaves_join(void);
bool slaves_exist(void);
bool slaves_serve(struct rtu_bus *bus, const struct rtu_frame *frame);
void slave_answer(struct device *device, const struct message *reply);
void slave_done(struct rtu_request *request);

/* ledger.c */
void ledger_note_request(const struct station *port, uint64_t known_ns);
void ledger_note_reply(uint8_t address, const struct message *reply, bool damaged);
void ledger_note_upset(const struct message *reply);
void ledger_note_replug(void);
void ledger_close(void);

/* shifts.c */
void shift_begin(struct device *device);
void shift_note_request(struct device *device);
void shift_note_wrong(struct device *device);

/* clients.c */
void clients_start(void);
void clients_leave(void);
void clients_join(void);
void clients_count(void);
void clients_end(void);
void client_sends(struct rtu_request *request, unsigned int baud);
void client_done(struct rtu_request *request);
void client_public_frame(const struct rtu_frame *frame);

#endif /* WORLD_H */
