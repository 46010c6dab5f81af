/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_DIALOG_H
#define _RTU_DIALOG_H

#include "modbus.h"
#include "settings.h"

/**
 * struct rtu_dialog - what the traffic so far says of the next frame
 * @request: the start of the last request, seen or sent
 * @request_len: its length, or 0 once it is answered
 * @reply_len: the length of the reply that it asks for, or 0 if that is open
 * @in_step: the last thing on the line closed its exchange, so a request is next
 * @lost: the last thing on the line was damaged
 * @settled: so many frames have passed that a new function is a surprise
 * @role: the part that we last played, as an &enum rtu_role
 * @frames: counts frames, to age @addresses
 * @addresses: those in use lately, and those in use before that
 * @functions: those that have been in use
 */
struct rtu_dialog {
	u8 request[8];
	u16 request_len;
	u16 reply_len;
	bool in_step;
	bool lost;
	bool settled;
	u8 role;
	u8 frames;
	u8 addresses[2][RTU_ADDRESS_SET_SIZE];
	u8 functions[RTU_ADDRESS_SET_SIZE];
};

unsigned int rtu_reply_length(const u8 *request, unsigned int len);
void rtu_dialog_note(struct rtu_dialog *dialog, const u8 *b, unsigned int len,
		     enum rtu_kind kind, bool ours);
bool rtu_dialog_repeats(const struct rtu_dialog *dialog, const u8 *b, unsigned int have);
unsigned int rtu_dialog_damaged_reply(const struct rtu_dialog *dialog, const u8 *b);
bool rtu_dialog_expects(const struct rtu_dialog *dialog, const u8 *b, unsigned int have);
enum rtu_kind rtu_dialog_kind(const struct rtu_dialog *dialog, const struct rtu_settings *settings,
			      const u8 *b, unsigned int len, bool ours);

static inline enum rtu_role rtu_dialog_role(const struct rtu_dialog *dialog,
					    const struct rtu_settings *settings)
{
	return settings->role ?: dialog->role;
}

static inline bool rtu_dialog_awaits(const struct rtu_dialog *dialog, const u8 *b)
{
	return dialog->request_len && modbus_answers(b, dialog->request);
}

static inline bool rtu_dialog_uses(const struct rtu_dialog *dialog, u8 function)
{
	return rtu_set_has(dialog->functions, function);
}

static inline bool rtu_dialog_knows(const struct rtu_dialog *dialog, u8 address)
{
	return rtu_set_has(dialog->addresses[0], address) ||
	       rtu_set_has(dialog->addresses[1], address);
}

#endif /* _RTU_DIALOG_H */
