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

#define NSEC_PER_USEC	1000L
#define NSEC_PER_MSEC	1000000L
#define NSEC_PER_SEC	1000000000L

enum { TTY_NORMAL, TTY_BREAK, TTY_FRAME, TTY_PARITY, TTY_OVERRUN };

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))
#define DIV_ROUND_UP(n, d)	(((n) + (d) - 1) / (d))
#define div_u64(n, d)		((n) / (d))
#define min(a, b)		((a) < (b) ? (a) : (b))
#define max(a, b)		((a) > (b) ? (a) : (b))
#define min_t(type, a, b)	min((type)(a), (type)(b))
#define min_not_zero(a, b)	((a) && (b) ? min(a, b) : (a) | (b))
#define swap(a, b)		do { __auto_type was = (a); (a) = (b); (b) = was; } while (0)

u16 crc16(u16 crc, const u8 *bytes, size_t len);
const void *memchr_inv(const void *start, int value, size_t len);
void memcpy_and_pad(void *to, size_t size, const void *from, size_t len, int pad);

#endif /* HOST_KERNEL_H */
