// SPDX-License-Identifier: GPL-2.0-only

/*
 * One mgfx device in QEMU's object tree. The first use connects and finds it.
 */

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mgfxctl.h"

static void find_card_in(struct card *card, const char *parent)
{
	json_object *arguments = json_object_new_object(), *children, *child;

	add_text(arguments, "path", parent);
	children = qmp_call(&card->qmp, "qom-list", arguments);
	for_each_item(child, children) {
		const char *name = text_of(child, "name");

		if (strcmp(text_of(child, "type"), "child<mgfx>") ||
		    (card->wanted_id && strcmp(name, card->wanted_id)) ||
		    (card->id[0] && strcmp(name, card->id) > 0))
			continue;
		snprintf(card->id, sizeof(card->id), "%s", name);
		snprintf(card->path, sizeof(card->path), "%s/%s", parent, name);
	}
	json_object_put(children);
}

static void card_connect(struct card *card)
{
	if (card->qmp.replies)
		return;

	if (!card->socket && access(GUEST_PORT, F_OK))
		die(EXIT_USAGE, "give --qmp SOCKET, or start this guest with --guest-control");
	qmp_open(&card->qmp, card->socket ?: GUEST_PORT);
}

/* For a command to the machine, which may have no card */
json_object *card_call(struct card *card, const char *command, json_object *arguments)
{
	card_connect(card);

	return qmp_call(&card->qmp, command, arguments);
}

static void card_open(struct card *card)
{
	card_connect(card);
	if (card->id[0])
		return;

	find_card_in(card, "/machine/peripheral");
	if (!card->id[0] && !card->wanted_id) {
		card->anonymous = true;
		find_card_in(card, "/machine/peripheral-anon");
	}
	if (!card->id[0])
		die(EXIT_CONNECTION, "QEMU has no mgfx device%s%s",
		    card->wanted_id ? " with id " : "", card->wanted_id ?: "");
}

static json_object *property_arguments(struct card *card, const char *name)
{
	json_object *arguments = json_object_new_object();

	card_open(card);
	add_text(arguments, "path", card->path);
	add_text(arguments, "property", name);

	return arguments;
}

json_object *card_get(struct card *card, const char *name)
{
	return qmp_call(&card->qmp, "qom-get", property_arguments(card, name));
}

static json_object *set_property(struct card *card, const char *name, json_object *value)
{
	json_object *arguments = property_arguments(card, name);

	json_object_object_add(arguments, "value", value);

	return qmp_call(&card->qmp, "qom-set", arguments);
}

static json_object *set_connector(struct card *card, unsigned int connector, const char *name,
				  json_object *value)
{
	char property[64];

	snprintf(property, sizeof(property), "connector%u.%s", connector, name);

	return set_property(card, property, value);
}

void card_set_connector(struct card *card, unsigned int connector, const char *name,
			json_object *value)
{
	json_object_put(set_connector(card, connector, name, value));
}

void card_set(struct card *card, const char *name, json_object *value)
{
	json_object_put(set_property(card, name, value));
}

/* The next use connects again. */
void card_disconnect(struct card *card)
{
	fclose(card->qmp.replies);
	card->qmp.replies = NULL;
}

void card_eject(struct card *card, char **args)
{
	json_object *arguments = json_object_new_object();

	card_open(card);
	add_text(arguments, "id", card->path);
	card->qmp.advice = "; mgfx-vm needs --pcie-slots for this";
	json_object_put(qmp_call(&card->qmp, "device_del", arguments));
}

static void write_hex(const char *path, const char *hex)
{
	FILE *file = fopen(path, "wb");

	for (; file && hex[0] && hex[1]; hex += 2)
		fputc(strtoul((char[]){ hex[0], hex[1], '\0' }, NULL, 16), file);
	if (!file || ferror(file) || fclose(file))
		die(EXIT_REFUSED, "cannot write %s: %s", path, strerror(errno));
}

static json_object *screendump(struct card *card, unsigned int connector, const char *path)
{
	json_object *arguments = json_object_new_object();

	card_open(card);
	if (card->anonymous)
		die(EXIT_REFUSED, "QEMU takes screenshots only of a device that has an id=");

	add_text(arguments, "filename", path);
	add_text(arguments, "format", "png");
	add_text(arguments, "device", card->id);
	json_object_object_add(arguments, "head", json_object_new_int(connector));

	return qmp_call(&card->qmp, "screendump", arguments);
}

void card_screenshot(struct card *card, unsigned int connector, const char *path)
{
	char *directory = path[0] == '/' ? strdup("") : getcwd(NULL, 0), *absolute;
	json_object *result;

	/* QEMU has a working directory of its own. */
	if (!directory || asprintf(&absolute, "%s%s%s", directory, *directory ? "/" : "", path) < 0)
		die(EXIT_REFUSED, "cannot resolve %s: %s", path, strerror(errno));
	if (card->depth == 16 || card->tiles)
		result = set_connector(card, connector,
				       card->tiles ? "screenshot-tiles" : "screenshot",
				       json_object_new_string(absolute));
	else
		result = screendump(card, connector, absolute);

	/* The launcher writes no file for a guest, but sends the picture. */
	if (member(result, "png"))
		write_hex(path, text_of(result, "png"));
	json_object_put(result);
	free(absolute);
	free(directory);
}
