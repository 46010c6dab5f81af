/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _RTU_DIALOG_H
#define _RTU_DIALOG_H

#include <linux/minmax.h>

#include "modbus.h"
#include "settings.h"

/**
 * struct rtu_dialog - what the traffic so far says of the next frame
 * @request: the start of the last request, seen or sent
 * @request_len: its length, or 0 if it awaits no reply
 * @reply_len: the length of the reply that it asks for, or 0 if that is open
 * @ours: we sent it
 * @begun: there has been a frame
 * @settled: there have been so many that a new function is a surprise
 * @damaged: the last thing on the line was no frame
 * @unasked: it was a reply whose request we have not seen
 * @strays: how many more frames the last stray byte is remembered for
 * @codes: likewise for the last exception, if it had its code
 * @role: the part that we last played, as an &enum rtu_role
 * @frames: counts frames, to age @addresses
 * @addresses: those in use lately, and those in use before that
 * @functions: those that have been in use
 */
struct rtu_dialog {
	u8 request[8];
	u16 request_len;
	u16 reply_len;
	bool ours;
	bool begun;
	bool settled;
	bool damaged;
	bool unasked;
	u8 strays;
	u8 codes;
	u8 role;
	u8 frames;
	u8 addresses[2][RTU_ADDRESS_SET_SIZE];
	u8 functions[RTU_ADDRESS_SET_SIZE];
};

void rtu_dialog_note(struct rtu_dialog *dialog, const struct rtu_settings *settings, const u8 *b,
		     unsigned int len, enum rtu_kind kind, bool ours);
bool rtu_dialog_fits(const struct rtu_dialog *dialog, const u8 *b, unsigned int have);
enum rtu_kind rtu_dialog_kind(const struct rtu_dialog *dialog, const struct rtu_settings *settings,
			      const u8 *b, unsigned int len, bool ours);

static inline enum rtu_role rtu_dialog_role(const struct rtu_dialog *dialog,
					    const struct rtu_settings *settings)
{
	return settings->role ?: dialog->role;
}

/* Whether @b, as far as it has arrived, has the address and function of the awaited reply. */
static inline bool rtu_dialog_awaits(const struct rtu_dialog *dialog, const u8 *b,
				     unsigned int have)
{
	return dialog->request_len &&
	       (have > 1 ? modbus_answers(b, dialog->request) : b[0] == dialog->request[0]);
}

/* Likewise, but from any address: some devices answer a common one with their own. */
static inline bool rtu_dialog_may_answer(const struct rtu_dialog *dialog, const u8 *b,
					 unsigned int have)
{
	return dialog->request_len && (b[0] == dialog->request[0] || !modbus_stray(b[0])) &&
	       (have < 2 || (b[1] & ~MODBUS_EXCEPTION) == dialog->request[1]);
}

/* Whether @b, as far as it has arrived, is the unanswered request over again. */
static inline bool rtu_dialog_repeats(const struct rtu_dialog *dialog, const u8 *b,
				      unsigned int have)
{
	unsigned int len = min_t(unsigned int, dialog->request_len, sizeof(dialog->request));
	unsigned int i;

	/* A reply differs by its third byte, as a rule, which is too few for memcmp(). */
	for (i = 0; i < min(have, len); i++)
		if (b[i] != dialog->request[i])
			return false;
	return len;
}

/* Whether our own request is unanswered, and @b has its address or else its function. */
static inline bool rtu_dialog_answers_us(const struct rtu_dialog *dialog, const u8 *b)
{
	if (!dialog->ours || !dialog->request_len)
		return false;
	return b[0] == dialog->request[0] || (b[1] & ~MODBUS_EXCEPTION) == dialog->request[1];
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

/* Whether @function, or the one that it is an exception to, is no surprise. */
static inline bool rtu_dialog_usual(const struct rtu_dialog *dialog, u8 function)
{
	return !dialog->settled || rtu_dialog_uses(dialog, function & ~MODBUS_EXCEPTION);
}

static inline bool rtu_dialog_familiar(const struct rtu_dialog *dialog, const u8 *b)
{
	return rtu_dialog_knows(dialog, b[0]) && rtu_dialog_usual(dialog, b[1]);
}

#endif /* _RTU_DIALOG_H */
