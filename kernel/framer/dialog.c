// SPDX-License-Identifier: GPL-2.0
/*
 * Nothing in a frame says whether it is a request or a reply, and the two have
 * different lengths. This follows the conversation to tell them apart. It only
 * ever advises: requests go unanswered, and replies come late.
 */
#include <linux/kernel.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "dialog.h"
#include "length.h"

/* The length of the reply that a request of @len bytes asks for, or 0 if that is open. */
unsigned int rtu_reply_length(const u8 *request, unsigned int len)
{
	unsigned int quantity = modbus_word(request + 4), count;

	switch (request[1]) {
	case FN_READ_COILS:
	case FN_READ_DISCRETE:
		count = DIV_ROUND_UP(quantity, 8);
		break;
	case FN_READ_HOLDING:
	case FN_READ_INPUT:
	case FN_READ_WRITE:
		count = 2 * quantity;
		break;
	case FN_GE_SCRATCH_PAD:
		count = quantity;
		break;
	case FN_DIAGNOSTICS:
		return len;
	default:
		return 0;
	}
	return 5 + count <= RTU_FRAME_MAX ? 5 + count : 0;
}

/* Takes in a frame that was received or, if it is @ours, sent. */
void rtu_dialog_note(struct rtu_dialog *dialog, const u8 *b, unsigned int len,
		     enum rtu_kind kind, bool ours)
{
	if (!++dialog->frames) {
		memcpy(dialog->addresses[1], dialog->addresses[0], RTU_ADDRESS_SET_SIZE);
		memset(dialog->addresses[0], 0, RTU_ADDRESS_SET_SIZE);
		dialog->settled = true;
	}
	rtu_set_add(dialog->addresses[0], b[0]);
	rtu_set_add(dialog->functions, b[1]);

	if (ours)
		dialog->role = kind == RTU_REQUEST ? RTU_ROLE_MASTER : RTU_ROLE_SLAVE;
	else if (kind == RTU_REQUEST && dialog->role == RTU_ROLE_MASTER)
		dialog->role = RTU_ROLE_ANY;

	dialog->lost = false;
	dialog->in_step = kind == RTU_REPLY ? rtu_dialog_awaits(dialog, b) :
					      b[0] == MODBUS_BROADCAST;
	if (dialog->in_step)
		dialog->request_len = 0;
	if (kind == RTU_REPLY)
		return;

	if (len >= sizeof(dialog->request))
		memcpy(dialog->request, b, sizeof(dialog->request));
	else
		memcpy_and_pad(dialog->request, sizeof(dialog->request), b, len, 0);
	dialog->request_len = b[0] == MODBUS_BROADCAST ? 0 : len;
	dialog->reply_len = rtu_reply_length(dialog->request, len);
}

/* Whether @b starts as the last request did, which is still unanswered. */
bool rtu_dialog_repeats(const struct rtu_dialog *dialog, const u8 *b, unsigned int have)
{
	unsigned int len = min_t(unsigned int, dialog->request_len, sizeof(dialog->request));

	return len && have >= len && !memcmp(b, dialog->request, len);
}

/* Whether @b, as far as it has arrived, is the reply that the last request asks for. */
bool rtu_dialog_expects(const struct rtu_dialog *dialog, const u8 *b, unsigned int have)
{
	if (!rtu_dialog_awaits(dialog, b))
		return false;

	switch (b[1]) {
	case FN_WRITE_COIL:
	case FN_WRITE_REGISTER:
	case FN_DIAGNOSTICS:
	case FN_MASK_REGISTER:
		return !memcmp(b + 2, dialog->request + 2, 2);
	case FN_WRITE_COILS:
	case FN_WRITE_REGISTERS:
		return !memcmp(b + 2, dialog->request + 2, 2) &&
		       !rtu_dialog_repeats(dialog, b, have);
	case FN_READ_STATUS:
	case MODBUS_EXCEPTION ... 0xff:
		return true;
	default:
		return (!dialog->reply_len || b[2] == (u8)(dialog->reply_len - 5)) &&
		       !rtu_dialog_repeats(dialog, b, have);
	}
}

/*
 * The length of the reply that is asked for, if @b is that reply with one of
 * its first three bytes changed or lost; else 0.
 */
unsigned int rtu_dialog_damaged_reply(const struct rtu_dialog *dialog, const u8 *b)
{
	u8 address = dialog->request[0], function = dialog->request[1];
	u8 count = dialog->reply_len - 5;
	bool like;

	if (b[0] == address)
		like = b[1] == function || b[1] == count || b[2] == count;
	else
		like = (b[1] == function && b[2] == count) || (b[0] == function && b[1] == count);
	return like && dialog->request_len ? dialog->reply_len : 0;
}

/* The kind of a whole frame. */
enum rtu_kind rtu_dialog_kind(const struct rtu_dialog *dialog, const struct rtu_settings *settings,
			      const u8 *b, unsigned int len, bool ours)
{
	bool request = rtu_sane_length(settings->rules, RTU_REQUEST, b, len) == len;
	bool reply = rtu_sane_length(settings->rules, RTU_REPLY, b, len) == len;

	if (ours && settings->role)
		return settings->role == RTU_ROLE_SLAVE ? RTU_REPLY : RTU_REQUEST;
	if (request != reply)
		return reply ? RTU_REPLY : RTU_REQUEST;
	if (b[1] & MODBUS_EXCEPTION)
		return RTU_REPLY;

	/* Nobody answers their own request, and only we answer for our addresses. */
	if (ours ? dialog->role == RTU_ROLE_MASTER :
	    settings->role == RTU_ROLE_SLAVE && rtu_set_has(settings->address, b[0]))
		return RTU_REQUEST;
	if (rtu_dialog_awaits(dialog, b) || (!ours && settings->role == RTU_ROLE_MASTER))
		return RTU_REPLY;
	return RTU_REQUEST;
}
