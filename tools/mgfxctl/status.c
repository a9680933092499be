// SPDX-License-Identifier: GPL-2.0-only

/*
 * The device's status as tables.
 */

#include <string.h>

#include "mgfxctl.h"

static double number_of(json_object *object, const char *key)
{
	return json_object_get_double(member(object, key));
}

static void print_connectors(json_object *connectors)
{
	static const char row[] = "%-10s %-8s %-8s %-13s %-5s %-10s %s\n";
	json_object *c;

	printf(row, "CONNECTOR", "TYPE", "ENCODER", "STATE", "LINK", "MONITOR", "CRTC");
	for_each_item(c, connectors)
		printf(row, text_of(c, "index"), text_of(c, "type"), text_of(c, "encoder"),
		       text_of(c, "status"), text_of(c, "link"),
		       text_of(c, "monitor"), text_of(c, "crtc"));
}

static void print_chromaticity(json_object *pair)
{
	printf(" %.4f,%.4f", json_object_get_double(json_object_array_get_idx(pair, 0)),
	       json_object_get_double(json_object_array_get_idx(pair, 1)));
}

static void print_signal(json_object *connector)
{
	json_object *signal = member(connector, "signal"), *hdr = member(signal, "metadata");
	json_object *primaries = member(hdr, "primaries");

	if (!signal)
		return;
	printf("Monitor %s receives %s bits, colour space %s, %s range, %s, content type %s\n",
	       text_of(connector, "index"), text_of(signal, "depth"), text_of(signal, "colorspace"),
	       text_of(signal, "range"), text_of(signal, "transfer"),
	       text_of(signal, "content-type"));
	if (!hdr)
		return;
	printf("  primaries");
	for (size_t i = 0; i < length_of(primaries); i++)
		print_chromaticity(json_object_array_get_idx(primaries, i));
	printf(", white");
	print_chromaticity(member(hdr, "white-point"));
	printf("\n  mastered for %g to %g cd/m2, MaxCLL %g, MaxFALL %g\n",
	       number_of(hdr, "min-luminance"), number_of(hdr, "max-luminance"),
	       number_of(hdr, "max-cll"), number_of(hdr, "max-fall"));
}

static void print_backlight(json_object *connector)
{
	if (member(connector, "backlight"))
		printf("Monitor %s has its backlight at %s of %d%s\n", text_of(connector, "index"),
		       text_of(connector, "backlight"), MGFX_MAX_BRIGHTNESS,
		       number_of(connector, "backlight") ? "" : ", and so is dark");
}

static void print_list(const char *before, const char *between, json_object *list)
{
	for (size_t i = 0; i < length_of(list); i++)
		printf("%s%s", i ? between : before,
		       json_object_get_string(json_object_array_get_idx(list, i)));
	if (length_of(list))
		putchar('\n');
}

static void format_rectangle(char *text, size_t size, json_object *r)
{
	snprintf(text, size, "%.10gx%.10g%+.10g%+.10g", number_of(r, "width"),
		 number_of(r, "height"), number_of(r, "x"), number_of(r, "y"));
}

static void print_layers(json_object *layers)
{
	static const char row[] = "  %-2s %-5s %-12s %-17s %-17s %-8s %-5s %s\n";
	char source[80], destination[80];
	json_object *l;

	if (length_of(layers))
		printf(row, "Z", "PLANE", "FORMAT", "SOURCE", "DESTINATION", "ROTATION", "ALPHA",
		       "IN");
	for_each_item(l, layers) {
		format_rectangle(source, sizeof(source), member(l, "source"));
		format_rectangle(destination, sizeof(destination), member(l, "destination"));
		printf(row, text_of(l, "z"), text_of(l, "plane"), text_of(l, "format"), source,
		       destination, text_of(l, "rotation"), text_of(l, "alpha"),
		       text_of(l, "memory"));
		if (json_object_get_boolean(member(l, "hatched")) ||
		    strcmp(text_of(l, "modifier"), "LINEAR"))
			printf("     modifier %s%s\n", text_of(l, "modifier"),
			       json_object_get_boolean(member(l, "hatched")) ?
			       ", shown as a hatch: mgfx cannot decode this buffer" : "");
		print_list("     through ", ", ", member(l, "color-ops"));
	}
}

static void print_crtc(json_object *crtc)
{
	printf("\nCRTC %s: ", text_of(crtc, "index"));
	if (!strcmp(text_of(crtc, "mode"), "off")) {
		puts("off");
		return;
	}

	printf("%sx%s at %.2f Hz%s, %s, frame %s", text_of(crtc, "width"),
	       text_of(crtc, "height"), 1e9 / number_of(crtc, "period-ns"),
	       json_object_get_boolean(member(crtc, "vrr")) ? " or less" : "",
	       text_of(crtc, strcmp(text_of(crtc, "engine"), "commands") ? "engine" : "mode"),
	       text_of(crtc, "frame"));
	if (strcmp(text_of(crtc, "error"), "none"))
		printf(", error: %s", text_of(crtc, "error"));
	putchar('\n');
	print_layers(member(crtc, "layers"));
}

static void print_faults(json_object *faults)
{
	if (!json_object_is_type(faults, json_type_object) || !json_object_object_length(faults))
		return;

	puts("\nFaults:");
	json_object_object_foreach(faults, kind, fault) {
		const char *error = strerrorname_np(number_of(fault, "errno"));

		if (member(fault, "errno"))
			printf("  %s: %s, next in %s%s%s\n", kind, error ?: text_of(fault, "errno"),
			       text_of(fault, "next"), number_of(fault, "every") ? ", every " : "",
			       number_of(fault, "every") ? text_of(fault, "every") : "");
		else
			printf("  %s: %s\n", kind,
			       json_object_get_int(fault) < 0 ? "unlimited" :
								text_of(faults, kind));
	}
}

static void print_changed_properties(json_object *properties)
{
	const char *heading = "\nInert properties that a client has changed:\n";

	for (size_t i = 0; i < length_of(properties); i++) {
		json_object *p = json_object_array_get_idx(properties, i);
		const char *key = member(p, "choice") ? "choice" : "value";

		if (!json_object_get_boolean(member(p, "changed")))
			continue;
		printf("%s  %s %s: %s = %s%s\n", heading, text_of(p, "object"), text_of(p, "index"),
		       text_of(p, "name"), text_of(p, member(p, "bytes") ? "bytes" : key),
		       member(p, "bytes") ? " bytes" : "");
		heading = "";
	}
}

void status_print(json_object *status)
{
	json_object *behavior = member(status, "behavior"), *connector, *crtc;

	print_connectors(member(status, "connectors"));
	for_each_item(connector, member(status, "connectors")) {
		print_signal(connector);
		print_backlight(connector);
	}
	for_each_item(crtc, member(status, "crtcs"))
		print_crtc(crtc);
	print_faults(member(status, "faults"));
	print_changed_properties(member(status, "properties"));
	if (json_object_is_type(behavior, json_type_object) && json_object_object_length(behavior))
		printf("\nBehavior: %s\n", json_object_to_json_string(behavior));
	print_list("\nNotes:\n  ", "\n  ", member(status, "notes"));
	print_list("\nRefusals, the newest last:\n  ", "\n  ", member(status, "refusals"));
}
