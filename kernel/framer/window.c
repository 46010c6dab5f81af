// SPDX-License-Identifier: GPL-2.0
/*
 * The window of undecided bytes, with their errors and times of arrival. They
 * enter at its tail and leave by its head.
 */
#include <linux/bits.h>
#include <linux/minmax.h>
#include <linux/string.h>
#include <linux/tty.h>

#include "window.h"

/* Moves the bytes to the front. */
void rtu_window_compact(struct rtu_window *w)
{
	unsigned int len = rtu_window_len(w);

	memmove(w->byte, w->byte + w->head, len);
	memmove(w->mark, w->mark + w->head, len);
	memmove(w->stamp, w->stamp + w->head, len * sizeof(*w->stamp));
	memset(w->mark + len, 0, w->head);
	w->head = 0;
	w->tail = len;
}

/*
 * Marks the errors of the latest batch; those in @heeded spoil their byte. A port
 * that @smears puts one byte's error on its whole packet, so a run spoils nothing.
 */
void rtu_window_flag(struct rtu_window *w, const u8 *flags, unsigned int heeded, bool smears)
{
	static const u8 reasons[] = {
		[TTY_BREAK] = RTU_REASON_BREAK,
		[TTY_FRAME] = RTU_REASON_FRAMING,
		[TTY_PARITY] = RTU_REASON_PARITY,
		[TTY_OVERRUN] = RTU_REASON_OVERRUN,
	};
	unsigned int i, count = w->tail - w->batch;

	for (i = 0; i < count; i++) {
		u8 flag = flags[i] <= TTY_OVERRUN ? flags[i] : TTY_FRAME;
		bool run = (i && flags[i - 1] == flag) || (i + 1 < count && flags[i + 1] == flag);

		if (flag == TTY_NORMAL)
			continue;
		w->mark[w->batch + i] |= reasons[flag];
		if (heeded & BIT(flag) && !(smears && run))
			w->mark[w->batch + i] |= RTU_MARK_SPOILED;
		w->flagged = true;
	}
}

void rtu_window_drop(struct rtu_window *w, unsigned int len)
{
	w->head += len;
	if (w->head < w->tail)
		return;
	memset(w->mark, 0, w->tail);
	w->head = 0;
	w->tail = 0;
	w->flagged = false;
}

/* Whether the byte at @at and the one before it came singly, so that their times are true. */
bool rtu_window_bytewise(const struct rtu_window *w, unsigned int at)
{
	const u8 *mark = w->mark + w->head + at;

	return at && mark[0] & mark[-1] & RTU_MARK_LAST && (at == 1 || mark[-2] & RTU_MARK_LAST);
}

/* Whether the line was surely quiet in front of the byte at @at. */
bool rtu_window_parted(const struct rtu_window *w, unsigned int at)
{
	u8 mark = rtu_window_mark(w, at);

	return mark & RTU_MARK_SILENCE || (mark & RTU_MARK_LATE && rtu_window_bytewise(w, at));
}
