// SPDX-License-Identifier: GPL-2.0
/*
 * Output. Whatever comes from a device or a user passes through here and
 * leaves as printable ASCII.
 */
#include <stdarg.h>
#include <string.h>

#include "text/out.h"

static bool is_printable(uint8_t byte)
{
	return byte >= ' ' && byte <= '~';
}

static void begin_value(struct out *out, const char *key)
{
	if (out->json)
		fputs(out->follows ? ", " : "", out->file);
	else
		fputs(key ? " " : out->follows ? "," : "", out->file);
	if (key)
		fprintf(out->file, out->json ? "\"%s\": " : "%s=", key);
	out->follows = true;
}

static void descend(struct out *out, const char *key, char bracket)
{
	begin_value(out, key);
	if (out->json)
		fputc(bracket, out->file);
	out->follows = false;
	out->depth++;
}

static void ascend(struct out *out, char bracket)
{
	if (out->json)
		fputc(bracket, out->file);
	out->follows = --out->depth;
	if (!out->depth)
		fputc('\n', out->file);
}

void out_object(struct out *out, const char *key)
{
	descend(out, key, '{');
}

void out_end_object(struct out *out)
{
	ascend(out, '}');
}

void out_list(struct out *out, const char *key)
{
	descend(out, key, '[');
}

void out_end_list(struct out *out)
{
	ascend(out, ']');
}

void out_literal(struct out *out, const char *key, const char *format, ...)
{
	va_list args;

	begin_value(out, key);
	va_start(args, format);
	vfprintf(out->file, format, args);
	va_end(args);
}

void out_number(struct out *out, const char *key, unsigned long long number)
{
	out_literal(out, key, "%llu", number);
}

void out_time(struct out *out, const char *key, uint64_t time_ns)
{
	out_literal(out, key, "%llu.%06llu", time_ns / NS_PER_S, time_ns % NS_PER_S / NS_PER_US);
}

void out_bool(struct out *out, const char *key, bool value)
{
	out_literal(out, key, "%s", value ? "true" : "false");
}

void out_text(struct out *out, const char *key, const uint8_t *bytes, size_t len)
{
	begin_value(out, key);
	fputc('"', out->file);
	for (size_t i = 0; i < len; i++) {
		if (bytes[i] == '"' || bytes[i] == '\\')
			fputc('\\', out->file);
		if (is_printable(bytes[i]))
			fputc(bytes[i], out->file);
		else
			fprintf(out->file, out->json ? "\\u%04X" : "\\x%02X", bytes[i]);
	}
	fputc('"', out->file);
}

void out_string(struct out *out, const char *key, const char *string)
{
	out_text(out, key, (const uint8_t *)string, strlen(string));
}

void out_hex(struct out *out, const char *key, const uint8_t *bytes, size_t len)
{
	const char *quote = out->json ? "\"" : "";

	out_literal(out, key, "%s", quote);
	for (size_t i = 0; i < len; i++)
		fprintf(out->file, "%02X", bytes[i]);
	fputs(quote, out->file);
}

void print_escaped(FILE *file, const char *string)
{
	for (const uint8_t *byte = (const uint8_t *)string; *byte; byte++)
		fprintf(file, is_printable(*byte) ? "%c" : "\\x%02X", *byte);
}

void print_hex(FILE *file, const uint8_t *bytes, size_t len)
{
	for (size_t i = 0; i < len; i++)
		fprintf(file, "%s%02X", i ? " " : "", bytes[i]);
}
