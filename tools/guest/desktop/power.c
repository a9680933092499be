// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfx-power on|off: asks a Wayland compositor to turn all its monitors on or off, as an idle
 * daemon does.
 */

#include <err.h>
#include <stdbool.h>
#include <string.h>

#include <wayland-client.h>

#include "power-client.h"

#define EXIT_UNSUPPORTED 3
#define MAX_OUTPUTS 128

static struct zwlr_output_power_manager_v1 *wlroots;
static struct org_kde_kwin_dpms_manager *kde;
static struct wl_output *outputs[MAX_OUTPUTS];
static int output_count;

static void add_global(void *data, struct wl_registry *registry, uint32_t name,
		       const char *interface, uint32_t version)
{
	if (!strcmp(interface, zwlr_output_power_manager_v1_interface.name))
		wlroots = wl_registry_bind(registry, name, &zwlr_output_power_manager_v1_interface,
					   1);
	else if (!strcmp(interface, org_kde_kwin_dpms_manager_interface.name))
		kde = wl_registry_bind(registry, name, &org_kde_kwin_dpms_manager_interface, 1);
	else if (!strcmp(interface, wl_output_interface.name) && output_count < MAX_OUTPUTS)
		outputs[output_count++] = wl_registry_bind(registry, name, &wl_output_interface, 1);
}

static void remove_global(void *data, struct wl_registry *registry, uint32_t name)
{
}

static void set_power(struct wl_output *output, bool on)
{
	if (wlroots)
		zwlr_output_power_v1_set_mode(zwlr_output_power_manager_v1_get_output_power(wlroots,
											    output),
					      on ? ZWLR_OUTPUT_POWER_V1_MODE_ON :
						   ZWLR_OUTPUT_POWER_V1_MODE_OFF);
	else
		org_kde_kwin_dpms_set(org_kde_kwin_dpms_manager_get(kde, output),
				      on ? ORG_KDE_KWIN_DPMS_MODE_ON : ORG_KDE_KWIN_DPMS_MODE_OFF);
}

int main(int argc, char **argv)
{
	static const struct wl_registry_listener listener = { add_global, remove_global };
	struct wl_display *display;

	if (argc != 2 || (strcmp(argv[1], "on") && strcmp(argv[1], "off")))
		errx(2, "usage: mgfx-power on|off");
	display = wl_display_connect(NULL);
	if (!display)
		err(1, "cannot connect to the compositor");
	wl_registry_add_listener(wl_display_get_registry(display), &listener, NULL);
	if (wl_display_roundtrip(display) < 0)
		err(1, "the compositor has ended the connection");
	if (!wlroots && !kde)
		errx(EXIT_UNSUPPORTED, "the compositor has no protocol for the power of monitors");

	for (int i = 0; i < output_count; i++)
		set_power(outputs[i], !strcmp(argv[1], "on"));
	if (wl_display_roundtrip(display) < 0)
		err(1, "the compositor has ended the connection");

	return 0;
}
