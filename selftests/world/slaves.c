// SPDX-License-Identifier: GPL-2.0
/*
 * Our slaves. Each is a device that hears and answers through a node with serve=.
 */
#include "world.h"

/* Above those of the clients. */
#define FIRST_ACCOUNT	BIT(30)

/* The bus's hook. */
bool slaves_serve(struct rtu_bus *bus __attribute__((unused)), const struct rtu_frame *frame)
{
	struct message request = { .len = frame->len };
	uint8_t address = frame->data[0];

	if (address == MODBUS_BROADCAST)
		return true;
	world_check(address <= DEVICES_MAX && world.devices[address].habit.served,
		    "a slave reads only requests to its own address");
	if (world.outcome.broken)
		return false;
	memcpy(request.b, frame->data, min(frame->len, sizeof(request.b)));
	if (request.len == REQUEST_SIZE && request.b[4] == 0 && request.b[5] <= REGISTERS_MAX)
		device_take_request(&world.devices[address], &request);
	return true;
}

/* The slave that plays @device calls write(). */
void slave_answer(struct device *device, const struct message *reply)
{
	struct slave *slave = &device->slave;

	if (port_is_away()) {
		device_go_on(device, world.now_ns);
		return;
	}
	slave->reply = *reply;
	slave->request = (struct rtu_request) {
		.client = &slave->client,
		.data = slave->reply.b,
		.len = reply->len,
		.policy = device->jobs > 1 ? RTU_ANSWER | RTU_BEHIND : RTU_ANSWER,
		.patience = RTU_WAIT_IF_LIVE,
	};
	rtu_bus_submit(&world.bus, &slave->request, world.now_ns);
}

/* Its write() returns. */
void slave_done(struct rtu_request *request)
{
	if (request->error == -ESTALE)
		world.outcome.stale_answers++;
	device_go_on(container_of(request, struct device, slave.request), world.now_ns);
}

/* Their nodes are bound to the port, which is new. */
void slaves_join(void)
{
	static const struct rtu_client_ops no_ops;
	u8 served[RTU_ADDRESS_SET_SIZE] = {};

	for (uint8_t address = 1; address <= DEVICES_MAX; address++) {
		struct slave *slave = &world.devices[address].slave;

		if (!world.plan->devices[address].served)
			continue;
		slave->account = (struct rtu_account) { .id = FIRST_ACCOUNT + address };
		slave->client = (struct rtu_client) { .ops = &no_ops, .account = &slave->account };
		rtu_set_add(served, address);
	}
	rtu_bus_set_served(&world.bus, served, world.now_ns);
}

bool slaves_exist(void)
{
	for (uint8_t address = 1; address <= DEVICES_MAX; address++)
		if (world.plan->devices[address].served)
			return true;
	return false;
}
