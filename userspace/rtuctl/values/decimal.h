/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RTUCTL_DECIMAL_H
#define RTUCTL_DECIMAL_H

#include "util.h"

#define DECIMAL_DIGITS_MAX	64	/* that decimal_parse() takes */
#define FACTOR_DIGITS_MAX	18	/* of what multiplies or divides */
#define DECIMAL_TEXT_SIZE	112

/* digits times ten to the exponent. No digits begin or end in 0, so zero has none. */
struct decimal {
	bool negative;
	int exponent;
	char digits[DECIMAL_DIGITS_MAX + FACTOR_DIGITS_MAX + 2];
};

/* Takes 12, -1.5, 2e-3, 0x1F and 1FH. */
bool decimal_parse(const char *text, struct decimal *number);
/* The text is a JSON number. */
void decimal_format(const struct decimal *number, char *text);

void decimal_multiply(struct decimal *number, const struct decimal *factor);

enum quotient { QUOTIENT_WHOLE, QUOTIENT_FRACTION, QUOTIENT_HUGE };

/* Gives the quotient without its sign, if that is a whole number of 64 bits. */
enum quotient decimal_divide(const struct decimal *number, const struct decimal *factor,
			     uint64_t *magnitude);

#endif /* RTUCTL_DECIMAL_H */
