// SPDX-License-Identifier: GPL-2.0
/*
 * The conversation on the bus: which reply is awaited, and which addresses and
 * functions are in use. Nothing in a frame says whether it is a request or a
 * reply, so that is judged here too.
 */
#include <linux/minmax.h>
#include <linux/string.h>

#include "dialog.h"
#include "length.h"

#define SETTLED_FRAMES	64

/* For how many frames an exception with a code says that the next will have one too. */
#define CODE_MEMORY	255

/* Takes in a frame that was received or, if it is @ours, sent. */
void rtu_dialog_note(struct rtu_dialog *dialog, const struct rtu_settings *settings, const u8 *b,
		     unsigned int len, enum rtu_kind kind, bool ours)
{
	if (!++dialog->frames) {
		memcpy(dialog->addresses[1], dialog->addresses[0], RTU_ADDRESS_SET_SIZE);
		memset(dialog->addresses[0], 0, RTU_ADDRESS_SET_SIZE);
	}
	rtu_set_add(dialog->addresses[0], b[0]);
	rtu_set_add(dialog->functions, b[1]);
	dialog->begun = true;
	dialog->settled |= dialog->frames == SETTLED_FRAMES;
	dialog->damaged = false;
	if (dialog->strays)
		dialog->strays--;
	if (b[1] & MODBUS_EXCEPTION)
		dialog->codes = len > RTU_FRAME_MIN ? CODE_MEMORY : 0;
	else if (dialog->codes)
		dialog->codes--;

	if (ours)
		dialog->role = kind == RTU_REQUEST ? RTU_ROLE_MASTER : RTU_ROLE_SLAVE;
	else if (kind == RTU_REQUEST && dialog->role == RTU_ROLE_MASTER)
		dialog->role = RTU_ROLE_ANY;

	dialog->unasked = kind == RTU_REPLY && !rtu_dialog_awaits(dialog, b, len);
	if (kind == RTU_REPLY) {
		if (!dialog->unasked)
			dialog->request_len = 0;
		return;
	}
	memcpy_and_pad(dialog->request, sizeof(dialog->request), b, len, 0);
	dialog->ours = ours;
	/* Some devices live at address 0, and answer there. */
	dialog->request_len = b[0] == MODBUS_BROADCAST && !ours && modbus_writes(b[1]) ? 0 : len;
	dialog->reply_len = rtu_has_rule(settings->rules, RTU_REPLY, b[1]) ? 0 :
			    rtu_reply_length(dialog->request, len);
}

/* Whether the request tells its reply's length, and @b is that reply as far as it has arrived. */
bool rtu_dialog_fits(const struct rtu_dialog *dialog, const u8 *b, unsigned int have)
{
	const u8 *request = dialog->request;

	if (!dialog->request_len || !dialog->reply_len || b[0] != request[0] ||
	    (have > 1 && b[1] != request[1]))
		return false;

	switch (request[1]) {
	case FN_READ_STATUS:
	case FN_EVENT_COUNTER:
		return true;
	case FN_DIAGNOSTICS:
		return !memcmp(b, request, min(have, 4U));
	default:
		/* A write's reply repeats its range, and a read's has the count. */
		if (modbus_writes(request[1]))
			return !memcmp(b, request, min(have, 6U));
		return have < 3 || b[2] == (u8)(dialog->reply_len - 5);
	}
}

/* Whether @b is our unanswered request over again, but from address 0. */
static bool confirms_from_zero(const struct rtu_dialog *dialog, const u8 *b, unsigned int len)
{
	unsigned int known = min_t(unsigned int, len - RTU_CRC_SIZE, sizeof(dialog->request));

	return b[0] == MODBUS_BROADCAST && dialog->request[0] != MODBUS_BROADCAST &&
	       len == dialog->request_len && !memcmp(b + 1, dialog->request + 1, known - 1);
}

/* The kind of a whole frame. */
enum rtu_kind rtu_dialog_kind(const struct rtu_dialog *dialog, const struct rtu_settings *settings,
			      const u8 *b, unsigned int len, bool ours)
{
	bool request = rtu_sane_length(settings->rules, RTU_REQUEST, b, len) == len;
	bool reply = rtu_sane_length(settings->rules, RTU_REPLY, b, len) == len;

	if (ours && settings->role)
		return settings->role == RTU_ROLE_SLAVE ? RTU_REPLY : RTU_REQUEST;
	/* An odd reply is our reply, unless it is well formed as another master's request. */
	if (!ours && rtu_dialog_answers_us(dialog, b) &&
	    (!request || confirms_from_zero(dialog, b, len)))
		return RTU_REPLY;
	if (request != reply)
		return reply ? RTU_REPLY : RTU_REQUEST;
	if (b[1] & MODBUS_EXCEPTION)
		return RTU_REPLY;

	/* Nobody answers their own request, and only we answer for our addresses. */
	if (ours ? dialog->role == RTU_ROLE_MASTER :
	    settings->role == RTU_ROLE_SLAVE && rtu_set_has(settings->address, b[0]))
		return RTU_REQUEST;
	if (rtu_dialog_awaits(dialog, b, len) || (!ours && settings->role == RTU_ROLE_MASTER))
		return RTU_REPLY;
	return RTU_REQUEST;
}
