/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The four tables of several devices, which remember what is written.
 *
 * Each table has TABLE_ITEMS, and others are refused with exception 2. At first
 * holding register i is 1000 * address + i, input register i is 40000 + i, coil i
 * is on if 3 divides i, and discrete input i if i is odd. Functions 7, 17 and 65
 * give fixed replies.
 */
#ifndef TEST_TABLES_H
#define TEST_TABLES_H

#include "frames.h"

#define TABLE_DEVICES	9
#define TABLE_ITEMS	2000

struct tables;

struct tables *tables_new(void);
struct frame tables_obey(struct tables *tables, struct frame request);

#endif /* TEST_TABLES_H */
