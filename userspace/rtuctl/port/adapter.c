// SPDX-License-Identifier: GPL-2.0
/*
 * Telling adapters apart: by USB serial number, and else by where they are plugged in.
 */
#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "port/adapter.h"

/* Every CP2102 leaves the factory with this serial number. */
#define FACTORY_SERIAL	"0001"

/* Gives the first line of an attribute, or "" if the directory has none. */
static const char *read_attribute(const char *directory, const char *name, char *text)
{
	char path[PATH_MAX + NAME_MAX];
	FILE *file;

	text[0] = '\0';
	snprintf(path, sizeof(path), "%s/%s", directory, name);
	file = fopen(path, "re");
	if (!file)
		return text;
	if (!fgets(text, ADAPTER_FIELD_SIZE, file))
		text[0] = '\0';
	text[strcspn(text, "\n")] = '\0';
	fclose(file);
	return text;
}

/* Shortens a device's path to that of the nearest ancestor with the attribute, if any. */
static bool climb_to(char *directory, const char *name, char *text)
{
	while (!*read_attribute(directory, name, text)) {
		char *slash = strrchr(directory, '/');

		if (slash == directory)
			return false;
		*slash = '\0';
	}
	return true;
}

/* All but whether the serial number is unique. */
static void read_adapter(const char *ttys, const char *tty, struct adapter *adapter)
{
	char vendor[ADAPTER_FIELD_SIZE], product[ADAPTER_FIELD_SIZE];
	char interface[ADAPTER_FIELD_SIZE], port[ADAPTER_FIELD_SIZE];
	char link[PATH_MAX], directory[PATH_MAX];

	*adapter = (struct adapter){ 0 };
	snprintf(adapter->model, sizeof(adapter->model), "%.63s", tty);
	snprintf(link, sizeof(link), "%s/%s/device", ttys, tty);
	if (!realpath(link, directory))
		return;
	read_attribute(directory, "port_number", port);
	if (!climb_to(directory, "bInterfaceNumber", interface) ||
	    !climb_to(directory, "idVendor", vendor))
		return;
	snprintf(adapter->model, sizeof(adapter->model), "%.8s:%.8s-if%.8s-port%.8s", vendor,
		 read_attribute(directory, "idProduct", product), interface, port);
	read_attribute(directory, "serial", adapter->serial);
	snprintf(adapter->usb_path, sizeof(adapter->usb_path), "%s", strrchr(directory, '/') + 1);
}

/* Reads the next adapter that looks like this one, and gives its tty; or NULL. */
static const char *next_alike(DIR *dir, const char *ttys, const struct adapter *adapter,
			      struct adapter *alike)
{
	const struct dirent *entry;

	while ((entry = readdir(dir))) {
		read_adapter(ttys, entry->d_name, alike);
		if (!strcmp(alike->model, adapter->model) &&
		    !strcmp(alike->serial, adapter->serial))
			return entry->d_name;
	}
	return NULL;
}

static bool has_twin(const char *ttys, const struct adapter *adapter)
{
	DIR *dir = opendir(ttys);
	struct adapter alike;
	bool found = false;

	if (!dir)
		return false;
	while (!found && next_alike(dir, ttys, adapter, &alike))
		found = strcmp(alike.usb_path, adapter->usb_path) != 0;
	closedir(dir);
	return found;
}

void adapter_identify(const char *ttys, const char *tty, struct adapter *adapter)
{
	read_adapter(ttys, tty, adapter);
	adapter->unique = *adapter->serial && strcmp(adapter->serial, FACTORY_SERIAL) != 0 &&
			  !has_twin(ttys, adapter);
}

bool adapter_find(const char *ttys, const struct adapter *adapter, char *tty)
{
	DIR *dir = opendir(ttys);
	struct adapter alike;
	const char *name;
	bool found = false;

	if (!dir)
		return false;
	while (!found && (name = next_alike(dir, ttys, adapter, &alike))) {
		adapter_identify(ttys, name, &alike);
		found = adapters_match(adapter, &alike);
		if (found)
			snprintf(tty, NAME_MAX + 1, "%s", name);
	}
	closedir(dir);
	return found;
}

bool adapter_is_usb(const struct adapter *adapter)
{
	return *adapter->usb_path;
}

bool adapters_match(const struct adapter *one, const struct adapter *other)
{
	if (strcmp(one->model, other->model) != 0 || strcmp(one->serial, other->serial) != 0)
		return false;
	return (one->unique && other->unique) || !strcmp(one->usb_path, other->usb_path);
}

const char *describe_adapter(const struct adapter *adapter, char *text)
{
	if (!adapter_is_usb(adapter))
		return adapter->model;
	snprintf(text, ADAPTER_TEXT_SIZE, "the adapter %s%s%s at USB path %s", adapter->model,
		 *adapter->serial ? " with serial number " : "", adapter->serial,
		 adapter->usb_path);
	return text;
}
