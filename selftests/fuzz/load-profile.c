// SPDX-License-Identifier: GPL-2.0-only

/*
 * Runs the device's profile loader without the rest of QEMU.
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/datadir.h"
#include "migration/vmstate.h"

#include <sanitizer/lsan_interface.h>

#include "fuzz.h"
#include "profile.h"

/* The loader's file refers to these, but has no use for them here. */
const VMStateInfo vmstate_info_bool, vmstate_info_uint32;

char *qemu_find_file(int type, const char *name)
{
	abort();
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
	static MgfxState device;
	Error *error = NULL;
	char path[32], *text;
	GArray *table;

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	memset(&device, 0, sizeof(device));
	device.profile = path;
	device.vram_size = 1 << 20;
	table = mgfx_profile_load(&device, &error);
	if (!table) {
		text = strdup(error_get_pretty(error));
		error_free(error);
		return text;
	}
	check(!error && table->len * sizeof(uint32_t) <= MGFX_CAPS_SIZE);
	check(device.crtc_count && device.crtc_count <= MGFX_MAX_CRTCS);
	check(device.heads && device.heads <= MGFX_MAX_CONNECTORS);
	g_array_unref(table);

	return NULL;
}
