// SPDX-License-Identifier: GPL-2.0-only

/*
 * Runs the device's profile loader without the rest of QEMU.
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/datadir.h"

#include <sanitizer/lsan_interface.h>

#include "fuzz.h"
#include "profile/profile.h"
#include "schema/schema.h"

/* For the shipped sets of rules */
char *qemu_find_file(int type, const char *name)
{
	g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
	g_autofree char *folder = g_path_get_dirname(program);

	return g_strdup_printf("%s/../share/mgfx/%s", folder, name);
}

QObject *__real_qobject_from_json(const char *text, Error **errp);

/* QEMU 10.0's parser leaks the value of a duplicate key. */
QObject *__wrap_qobject_from_json(const char *text, Error **errp)
{
	QObject *json;

	__lsan_disable();
	json = __real_qobject_from_json(text, errp);
	__lsan_enable();

	return json;
}

char *load_profile(int fd)
{
	static MgfxConnector connectors[MGFX_MAX_CONNECTORS];
	MgfxCard card = { .vram_size = 1 << 20, .lut_size = 256 };
	Error *error = NULL;
	char path[32], *text;

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	memset(connectors, 0, sizeof(connectors));
	for (MgfxConnector *k = connectors; k < connectors + MGFX_MAX_CONNECTORS; k++)
		k->type = k->encoder = k->orientation = MGFX_UNSET;
	mgfx_field_init(&mgfx_behavior_schema, &card.behavior);
	if (!mgfx_profile_load(path, &card, connectors, &error)) {
		text = strdup(error_get_pretty(error));
		error_free(error);
		return text;
	}
	check(!error && card.caps->len * sizeof(uint32_t) <= MGFX_CAPS_PAGES * MGFX_CAPS_SIZE);
	check(card.crtc_count && card.crtc_count <= MGFX_MAX_CRTCS);
	check(card.heads && card.heads <= MGFX_MAX_CONNECTORS);
	mgfx_card_free(&card);

	return NULL;
}
