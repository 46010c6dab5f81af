/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The little that kernel/framer/ takes from the kernel, for a host program. The
 * Makefile includes this first, and makes the kernel's own headers empty.
 */
#ifndef HOST_KERNEL_H
#define HOST_KERNEL_H

#include <errno.h>
#include <linux/types.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#define u8	__u8
#define u16	__u16
#define u32	__u32
#define u64	__u64

#define U8_MAX		0xff

#define NSEC_PER_USEC	1000L
#define NSEC_PER_MSEC	1000000L
#define NSEC_PER_SEC	1000000000L

enum { TTY_NORMAL, TTY_BREAK, TTY_FRAME, TTY_PARITY, TTY_OVERRUN };

#define noinline		__attribute__((__noinline__))
#define __packed		__attribute__((__packed__))
#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))
#define BIT(n)			(1UL << (n))
#define DIV_ROUND_UP(n, d)	({ typeof(d) d_ = (d); ((n) + d_ - 1) / d_; })
#define div_u64(n, d)		((n) / (d))

/* Evaluates each argument once, as a_ and b_ of their common type, and gives @result. */
#define with_both(a, b, result) \
	({ typeof((typeof(a))0 + (typeof(b))0) a_ = (a), b_ = (b); result; })
#define min(a, b)		with_both(a, b, a_ < b_ ? a_ : b_)
#define max(a, b)		with_both(a, b, a_ > b_ ? a_ : b_)
#define min_not_zero(a, b)	with_both(a, b, !b_ || (a_ && a_ < b_) ? a_ : b_)
#define min_t(type, a, b)	({ typeof(type) x_ = (a), y_ = (b); x_ < y_ ? x_ : y_; })

#define swap(a, b)							\
	do {								\
		typeof(a) *a_ = &(a), *b_ = &(b), was_ = *a_;		\
									\
		*a_ = *b_;						\
		*b_ = was_;						\
	} while (0)

static inline u64 div_u64_rem(u64 dividend, u32 divisor, u32 *remainder)
{
	*remainder = dividend % divisor;
	return dividend / divisor;
}

u16 crc16(u16 crc, const u8 *bytes, size_t len);
const void *memchr_inv(const void *start, int value, size_t len);
void memcpy_and_pad(void *to, size_t size, const void *from, size_t len, int pad);

#endif /* HOST_KERNEL_H */
