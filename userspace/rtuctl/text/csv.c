// SPDX-License-Identifier: GPL-2.0
/*
 * The fields of a log that will be opened in a spreadsheet.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "text/csv.h"

#define FORMULA_STARTS	"=+-@"

/* Quotes do not keep a spreadsheet from seeing a formula, a number, a date or a truth. */
static bool would_be_converted(const char *text)
{
	static const char * const words[] = {
		"true", "false", "january", "february", "march", "april", "may", "june", "july",
		"august", "september", "october", "november", "december",
	};
	size_t letters = 0;

	while (isalpha((unsigned char)text[letters]))
		letters++;
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		if (letters >= 3 && !strncasecmp(text, words[i], letters))
			return true;
	return !letters;
}

/* Where the list separator is a semicolon, one inside the quotes begins a new cell. */
static bool begins_formula_cell(const char *text)
{
	return *text == ';' && strspn(text + 1 + strspn(text + 1, " \""), FORMULA_STARTS);
}

/* A backslash is escaped too, so that every backslash in a field begins an escape. */
static bool needs_escape(uint8_t byte)
{
	return byte < ' ' || byte > '~' || byte == '\\';
}

void csv_text(FILE *file, const char *text, size_t len)
{
	fputs(len && would_be_converted(text) ? "\"'" : "\"", file);
	for (size_t i = 0; i < len; i++) {
		uint8_t byte = text[i];

		if (byte == '"')
			fputs("\"\"", file);
		else if (needs_escape(byte) || begins_formula_cell(text + i))
			fprintf(file, "\\x%02X", byte);
		else
			fputc(byte, file);
	}
	fputc('"', file);
}

const char *format_time(uint64_t time_ns, char *text)
{
	time_t seconds = (time_t)(time_ns / NS_PER_S);
	struct tm local = { 0 };
	long minutes;
	size_t len;

	localtime_r(&seconds, &local);
	minutes = labs(local.tm_gmtoff) / 60;
	len = strftime(text, TIME_TEXT_SIZE, "%Y-%m-%dT%H:%M:%S", &local);
	snprintf(text + len, TIME_TEXT_SIZE - len, ".%03llu%c%02ld:%02ld",
		 time_ns % NS_PER_S / NS_PER_MS, local.tm_gmtoff < 0 ? '-' : '+', minutes / 60,
		 minutes % 60);
	return text;
}
