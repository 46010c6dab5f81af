/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_VALUE_H
#define RTUCTL_VALUE_H

#include "text/out.h"
#include "text/parse.h"
#include "values/decimal.h"

enum value_type {
	TYPE_U16, TYPE_S16, TYPE_U32, TYPE_S32, TYPE_U64, TYPE_S64, TYPE_F32, TYPE_F64,
	TYPE_STRING,
	TYPE_PLAIN,	/* none was named: a bit, or a register that takes either sign */
};

/* The bytes as they are sent, where a is the highest. */
enum value_order { ORDER_ABCD, ORDER_CDAB, ORDER_BADC, ORDER_DCBA, ORDERS };

/* Both end with NULL. */
extern const char * const type_names[], * const order_names[];

/* How registers hold a value. */
struct format {
	enum value_type type;
	enum value_order order;
	struct decimal scale;
	bool given;		/* any of the three */
};

enum value_kind { VALUE_NUMBER, VALUE_NOT_FINITE, VALUE_STRING };

struct value {
	enum value_kind kind;
	size_t len;
	char text[2 * RTU_READ_REGISTERS_MAX + 1];	/* a string may have any bytes */
};

/* Each text may be NULL. */
int format_parse(const char *type, const char *order, const char *scale, struct format *format,
		 struct why *why);
/* The registers of one value; 1 for a string, which is counted in registers. */
unsigned int format_width(const struct format *format);
/* The registers of the first value among count. */
unsigned int format_step(const struct format *format, unsigned int count);

/* Takes the first value from count registers. */
void value_decode(const struct format *format, const uint16_t *registers, unsigned int count,
		  struct value *value);
/* Gives the number of registers, at most RTU_WRITE_REGISTERS_MAX, or refuses. */
int value_encode(const struct format *format, const char *text, uint16_t *registers,
		 struct why *why);
void out_value(struct out *out, const char *key, const struct value *value);

#endif /* RTUCTL_VALUE_H */
