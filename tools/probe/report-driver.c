// SPDX-License-Identifier: GPL-2.0-only

/*
 * A card's driver, capabilities and place on its bus, as "drm_info -j" has them.
 */

#include <glob.h>
#include <limits.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "probe.h"

/* libdrm's numbers */
enum bus { BUS_PCI, BUS_USB, BUS_PLATFORM, BUS_HOST1X };

/* libdrm's bits for the kinds of node */
#define HAS_PRIMARY_NODE 1
#define HAS_RENDER_NODE 4

/* Returns the number of bytes, after which the text has a 0. */
static size_t read_attribute(const char *device, const char *name, char *text, size_t size)
{
	char path[PATH_MAX];
	size_t length = 0;
	FILE *file;

	snprintf(path, sizeof(path), "%.200s/%s", device, name);
	file = fopen(path, "re");
	if (file) {
		length = fread(text, 1, size - 1, file);
		fclose(file);
	}
	text[length] = '\0';

	return length;
}

static void report_kernel(void)
{
	struct utsname names;
	char tainted[32];

	if (uname(&names))
		return;
	json_object("kernel", ONE_LINE);
	json_string("sysname", names.sysname);
	json_string("release", names.release);
	json_string("version", names.version);
	json_string("machine", names.machine);
	if (read_attribute("/proc/sys/kernel", "tainted", tainted, sizeof(tainted)))
		json_number("tainted", strtoull(tainted, NULL, 10));
	json_close();
}

/* By number, so that old headers are enough to ask a new kernel */
static void report_capabilities(const struct card *card)
{
	const MgfxNames of_client = MGFX_NAMES(
		NULL, "STEREO_3D", "UNIVERSAL_PLANES", "ATOMIC", "ASPECT_RATIO",
		"WRITEBACK_CONNECTORS", "CURSOR_PLANE_HOTSPOT", "PLANE_COLOR_PIPELINE");
	const MgfxNames of_driver = MGFX_NAMES(
		NULL, "DUMB_BUFFER", "VBLANK_HIGH_CRTC", "DUMB_PREFERRED_DEPTH",
		"DUMB_PREFER_SHADOW", "PRIME", "TIMESTAMP_MONOTONIC", "ASYNC_PAGE_FLIP",
		"CURSOR_WIDTH", "CURSOR_HEIGHT", [0x10] = "ADDFB2_MODIFIERS", "PAGE_FLIP_TARGET",
		"CRTC_IN_VBLANK_EVENT", "SYNCOBJ", "SYNCOBJ_TIMELINE", "ATOMIC_ASYNC_PAGE_FLIP");

	json_object("client_caps", MANY_LINES);
	for (int i = 1; i < of_client.count; i++)
		json_flag(of_client.names[i], card->client_caps >> i & 1);
	json_close();

	json_object("caps", MANY_LINES);
	for (int i = 1; i < of_driver.count; i++) {
		uint64_t value = card_capability(card, i, UINT64_MAX);

		if (of_driver.names[i] && value == UINT64_MAX)
			json_null(of_driver.names[i]);
		else if (of_driver.names[i])
			json_number(of_driver.names[i], value);
	}
	json_close();
}

void report_driver(const struct card *card)
{
	char name[64] = "", date[64] = "", description[256] = "";
	struct drm_version version = {
		.name = name, .name_len = sizeof(name), .date = date, .date_len = sizeof(date),
		.desc = description, .desc_len = sizeof(description),
	};

	card_ioctl(card, DRM_IOCTL_VERSION, &version);
	json_object("driver", MANY_LINES);
	json_text("name", name, sizeof(name));
	json_text("desc", description, sizeof(description));
	json_object("version", ONE_LINE);
	json_number("major", version.version_major);
	json_number("minor", version.version_minor);
	json_number("patch", version.version_patchlevel);
	json_text("date", date, sizeof(date));
	json_close();
	report_kernel();
	report_capabilities(card);
	json_close();
}

static void report_id(const char *key, const char *device, const char *name)
{
	char text[16];

	if (read_attribute(device, name, text, sizeof(text)))
		json_number(key, strtoul(text, NULL, 16));
}

static void report_compatible(const char *device)
{
	char text[1024];
	size_t length = read_attribute(device, "of_node/compatible", text, sizeof(text));

	json_list("compatible", ONE_LINE);
	for (const char *at = text; at < text + length; at += strlen(at) + 1)
		json_string(NULL, at);
	json_close();
}

static bool is_on_bus(const char *device, const char *bus)
{
	char path[PATH_MAX], target[PATH_MAX] = "";

	snprintf(path, sizeof(path), "%.200s/subsystem", device);

	return readlink(path, target, sizeof(target) - 1) > 0 && !strcmp(basename(target), bus);
}

static bool has_render_node(const char *device)
{
	char pattern[PATH_MAX];
	glob_t found;

	snprintf(pattern, sizeof(pattern), "%.200s/drm/renderD*", device);

	return !glob(pattern, 0, NULL, &found);
}

static void report_address(const char *device, enum bus bus)
{
	static const struct {
		const char *start, *keys[4];
		int base;
	} fields[] = {
		{ "PCI_SLOT_NAME=", { "domain", "bus", "slot", "function" }, 16 },
		{ "BUSNUM=", { "bus" }, 10 },
		{ "DEVNUM=", { "device" }, 10 },
	};
	char text[4096], *at;

	read_attribute(device, bus == BUS_USB ? "../uevent" : "uevent", text, sizeof(text));
	json_object("bus_data", ONE_LINE);
	for (size_t i = 0; i < MGFX_COUNT(fields); i++) {
		at = strstr(text, fields[i].start);
		at = at ? strchr(at, '=') : NULL;
		for (size_t k = 0; at && *at && k < 4 && fields[i].keys[k]; k++)
			json_number(fields[i].keys[k], strtoul(at + 1, &at, fields[i].base));
	}
	at = strstr(text, "OF_FULLNAME=");
	if (at) {
		at = strchr(at, '=') + 1;
		json_text("fullname", at, strcspn(at, "\n"));
	}
	json_close();
}

/* A device's own serial number, which USB has, is not read. */
void report_device(const struct card *card)
{
	enum bus bus = BUS_PLATFORM;
	struct stat node;
	char device[128];

	if (fstat(card->fd, &node))
		return;
	snprintf(device, sizeof(device), "/sys/dev/char/%u:%u/device", major(node.st_rdev),
		 minor(node.st_rdev));
	if (is_on_bus(device, "virtio"))
		strcat(device, "/..");
	if (is_on_bus(device, "pci"))
		bus = BUS_PCI;
	else if (is_on_bus(device, "usb"))
		bus = BUS_USB;
	else if (is_on_bus(device, "host1x"))
		bus = BUS_HOST1X;

	json_object("device", MANY_LINES);
	json_number("available_nodes",
		    HAS_PRIMARY_NODE | (has_render_node(device) ? HAS_RENDER_NODE : 0));
	json_number("bus_type", bus);
	report_address(device, bus);
	json_object("device_data", ONE_LINE);
	if (bus == BUS_PCI) {
		report_id("vendor", device, "vendor");
		report_id("device", device, "device");
		report_id("subsystem_vendor", device, "subsystem_vendor");
		report_id("subsystem_device", device, "subsystem_device");
	} else if (bus == BUS_USB) {
		report_id("vendor", device, "../idVendor");
		report_id("product", device, "../idProduct");
	} else {
		report_compatible(device);
	}
	json_close();
	json_close();
}
