// SPDX-License-Identifier: GPL-2.0
/*
 * rtuctl sends through /dev/rtuN, where the kernel applies no profile. Whoever
 * names a read-only node expects no write to be sent, so that is checked here.
 * This guards against a mistake; the permissions of /dev/rtuN keep a user out.
 */
#include <string.h>

#include "modbus/decode.h"
#include "modbus/permit.h"
#include "port/nodes.h"

#define CURE	"; to send it anyway, name the port: " NATIVE_NODE

/* The functions of RTU_ACCESS_READ, at their exact length. */
static bool is_standard_read(const uint8_t *request, size_t len)
{
	static const uint8_t reads[] = { 1, 2, 3, 4, 7, 11, 12, 17, 24, ENCAPSULATED };
	uint8_t frame[RTU_DATA_SIZE] = { 0 };

	memcpy(frame, request, len);
	return memchr(reads, frame[1], sizeof(reads)) &&
	       frame_fits(frame, len + RTU_CRC_SIZE, RTU_REQUEST);
}

int permit_request(const char *path, const uint8_t *request, size_t len, struct failure *failure)
{
	struct rtu_node node;

	if (!named_node_at(path, &node) || node.port == RTU_AUTO)
		return STATUS_OK;
	if (node.profile.access == RTU_ACCESS_READ && !is_standard_read(request, len))
		return set_failure(failure, STATUS_USAGE,
				   "nothing was sent, as node %s may only read" CURE,
				   node.name, node.port);
	if (!rtu_address_has(node.profile.address, request[0]))
		return set_failure(failure, STATUS_USAGE,
				   "nothing was sent, as node %s may not ask address %u" CURE,
				   node.name, request[0], node.port);
	return STATUS_OK;
}
