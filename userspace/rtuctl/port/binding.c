// SPDX-License-Identifier: GPL-2.0
/*
 * The record of each named node's adapter: a file under /run, which lasts until
 * a reboot as the node does. It has one field a line.
 */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/verb.h"
#include "port/binding.h"

#define RECORD_PATH_SIZE	(sizeof(BINDINGS_DIR) + RTU_NAME_SIZE + 16)

/* The prefix keeps a name such as ".." harmless. */
static const char *record_path(const char *name, char *path)
{
	snprintf(path, RECORD_PATH_SIZE, BINDINGS_DIR "/ttyRTU-%.63s", name);
	return path;
}

static bool read_field(FILE *file, char *field, size_t size)
{
	char line[PATH_MAX + 1];

	if (!fgets(line, sizeof(line), file))
		return false;
	snprintf(field, size, "%.*s", (int)strcspn(line, "\n"), line);
	return true;
}

int binding_load(const char *name, struct binding *binding)
{
	struct adapter *adapter = &binding->adapter;
	char path[RECORD_PATH_SIZE], unique[8] = "";
	FILE *file = fopen(record_path(name, path), "re");
	bool whole;

	if (!file)
		return -1;
	whole = read_field(file, adapter->model, sizeof(adapter->model)) &&
		read_field(file, adapter->serial, sizeof(adapter->serial)) &&
		read_field(file, adapter->usb_path, sizeof(adapter->usb_path)) &&
		read_field(file, unique, sizeof(unique)) &&
		read_field(file, binding->file, sizeof(binding->file)) &&
		read_field(file, binding->port, sizeof(binding->port));
	fclose(file);
	adapter->unique = !strcmp(unique, "unique");
	return whole ? 0 : -1;
}

static int write_record(const char *path, const struct binding *binding)
{
	const struct adapter *adapter = &binding->adapter;
	FILE *file = fopen(path, "we");

	if (!file)
		return -1;
	fprintf(file, "%s\n%s\n%s\n%s\n%s\n%s\n", adapter->model, adapter->serial,
		adapter->usb_path, adapter->unique ? "unique" : "", binding->file, binding->port);
	return fclose(file);
}

void binding_save(const char *name, const struct binding *binding)
{
	char path[RECORD_PATH_SIZE], draft[RECORD_PATH_SIZE];

	snprintf(draft, sizeof(draft), BINDINGS_DIR "/draft-%.63s", name);
	mkdir(BINDINGS_DIR, 0755);
	if (!write_record(draft, binding) && !rename(draft, record_path(name, path)))
		return;
	if (adapter_is_usb(&binding->adapter))
		note("warning: cannot record the adapter of node %s in %s: %s; %s", name,
		     BINDINGS_DIR, strerror(errno), "after a replug, run rtuctl node add");
	binding_forget(name);
}

void binding_forget(const char *name)
{
	char path[RECORD_PATH_SIZE];

	unlink(record_path(name, path));
}
