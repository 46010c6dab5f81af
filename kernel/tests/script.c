// SPDX-License-Identifier: GPL-2.0
/*
 * Plays the scripts that line.h describes.
 */
#include <linux/crc16.h>
#include compat_hex_h
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/string.h>
#include <linux/time64.h>
#include <linux/tty.h>

#include "line.h"

#define WORD_SIZE	32

struct player {
	struct line *line;
	u16 crc;
	u8 flag;
	bool sending;
	unsigned int sent_len;
	unsigned int how;
	u8 *sent;
};

static void put_byte(struct player *p, u8 byte)
{
	p->crc = crc16(p->crc, &byte, 1);
	if (p->sending) {
		KUNIT_ASSERT_LT(p->line->test, p->sent_len, RTU_LONG_FRAME_MAX);
		p->sent[p->sent_len++] = byte;
		return;
	}
	line_put(p->line, byte, p->flag);
	p->flag = TTY_NORMAL;
}

static void put_pair(struct player *p, u8 first, u8 second)
{
	put_byte(p, first);
	put_byte(p, second);
}

static void put_hex(struct player *p, char *word)
{
	char *star = strchr(word, '*');
	unsigned int times = 1;
	u8 byte;

	if (star) {
		*star = '\0';
		KUNIT_ASSERT_EQ(p->line->test, kstrtouint(star + 1, 10, &times), 0);
	}
	while (times--) {
		for (const char *hex = word; *hex; hex += 2) {
			KUNIT_ASSERT_EQ_MSG(p->line->test, hex2bin(&byte, hex, 1), 0,
					    "in %s", word);
			put_byte(p, byte);
		}
	}
}

static bool take_flag(struct player *p, const char *word)
{
	static const char * const names[] = {
		[TTY_BREAK] = "break",
		[TTY_FRAME] = "framing",
		[TTY_PARITY] = "parity",
		[TTY_OVERRUN] = "overrun",
	};

	for (u8 flag = TTY_BREAK; flag < ARRAY_SIZE(names); flag++) {
		if (!strcmp(word, names[flag])) {
			p->flag = flag;
			return true;
		}
	}
	return false;
}

static bool take_how(struct player *p, const char *word)
{
	static const char * const names[] = { "more", "open", "private" };
	static const u8 flags[] = { RTU_SEND_MORE, RTU_SEND_OPEN, RTU_SEND_PRIVATE };
	int i = match_string(names, ARRAY_SIZE(names), word);

	if (i >= 0)
		p->how |= flags[i];
	return i >= 0;
}

static void keep_quiet(struct line *line, unsigned int hundredths)
{
	line_quiet(line, div_u64(hundredths * line->framer.timing.char_ns, 100));
}

/* Plays a word that ends a frame, if it is one. */
static bool take_end(struct player *p, const char *word)
{
	unsigned int hundredths;

	if (!strcmp(word, "crc")) {
		put_pair(p, p->crc, p->crc >> 8);
	} else if (!strcmp(word, "swapped")) {
		put_pair(p, p->crc >> 8, p->crc);
	} else if (!strcmp(word, "wrong")) {
		put_pair(p, p->crc ^ 0x10, p->crc >> 8);
	} else if (!strcmp(word, "pause")) {
		keep_quiet(p->line, 350);
	} else if (sscanf(word, "quiet=%u", &hundredths) == 1) {
		keep_quiet(p->line, hundredths);
	} else if (!strcmp(word, "stall")) {
		line_flush(p->line);
		line_quiet(p->line, 400 * NSEC_PER_MSEC);
	} else if (!strcmp(word, "silence")) {
		line_settle(p->line);
	} else if (!strcmp(word, "<")) {
		p->sending = true;
		p->sent_len = 0;
		p->how = 0;
	} else if (!strcmp(word, ">")) {
		p->sending = false;
		line_send(p->line, p->sent, p->sent_len, p->how);
	} else if (strcmp(word, "|")) {
		return false;
	}
	p->crc = MODBUS_CRC_INIT;
	return true;
}

/* The port may still hold the last bytes when this returns. */
void line_play(struct line *line, const char *script)
{
	struct player p = { .line = line, .crc = MODBUS_CRC_INIT, .sent = line->sent };
	char word[WORD_SIZE];

	while (*(script = skip_spaces(script))) {
		size_t len = strcspn(script, " ");

		KUNIT_ASSERT_LT(line->test, len, sizeof(word));
		memcpy(word, script, len);
		word[len] = '\0';
		script += len;
		if (!take_flag(&p, word) && !take_how(&p, word) && !take_end(&p, word))
			put_hex(&p, word);
	}
}
