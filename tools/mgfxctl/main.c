// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfxctl: controls the monitors and faults of a running mgfx device, and makes profiles.
 */

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "device-limits.h"
#include "edid.h"
#include "mgfxctl.h"

#define MAX_FILE_SIZE (16 << 20)

static unsigned int parse_connector(const char *text)
{
	char *end;
	unsigned long index = strtoul(text, &end, 10);

	if (!isdigit((unsigned char)*text) || *end)
		die(EXIT_USAGE, "'%s' is not a connector's number", text);
	if (index >= MGFX_MAX_CONNECTORS)
		die(EXIT_REFUSED, "connector %s does not exist", text);

	return index;
}

static void do_status(struct card *card, char **args)
{
	json_object *status = card_get(card, "status");

	if (card->json)
		puts(json_object_to_json_string_ext(status, JSON_C_TO_STRING_PRETTY |
							    JSON_C_TO_STRING_SPACED));
	else
		status_print(status);
	json_object_put(status);
}

static void do_plug(struct card *card, char **args)
{
	card_set_connector(card, parse_connector(args[0]), "connected",
			   json_object_new_boolean(true));
}

static void do_unplug(struct card *card, char **args)
{
	card_set_connector(card, parse_connector(args[0]), "connected",
			   json_object_new_boolean(false));
}

/* The contents are valid until the next call. */
static const uint8_t *read_file(const char *path, size_t *size)
{
	static uint8_t data[MAX_FILE_SIZE + 1];
	FILE *file = strcmp(path, "-") ? fopen(path, "rb") : stdin;

	*size = file ? fread(data, 1, sizeof(data), file) : 0;
	if (!file || ferror(file))
		die(EXIT_REFUSED, "cannot read %s: %s", path, strerror(errno));
	if (*size > MAX_FILE_SIZE)
		die(EXIT_REFUSED, "%s: larger than 16 MiB, which no dump or EDID is", path);
	fclose(file);

	return data;
}

static void read_edid(MgfxEdid *edid, const char *path)
{
	size_t size;
	const uint8_t *data = read_file(path, &size);
	MgfxMessage message;

	if (!mgfx_edid_parse(edid, data, size, &message))
		die(EXIT_REFUSED, "%s: %s", path, message.text);
	if (message.text[0])
		fprintf(stderr, "mgfxctl: warning: %s: %s\n", path, message.text);
}

static void set_edid(struct card *card, unsigned int connector, const MgfxEdid *edid)
{
	static char hex[2 * MGFX_EDID_MAX + 1];

	for (unsigned int i = 0; i < edid->size; i++)
		sprintf(&hex[2 * i], "%02x", edid->bytes[i]);
	card_set_connector(card, connector, "edid", json_object_new_string(hex));
}

static void do_edid(struct card *card, char **args)
{
	static MgfxEdid edid;
	unsigned int connector = parse_connector(args[0]);

	read_edid(&edid, args[1]);
	set_edid(card, connector, &edid);
}

/* The device checks the name and the value, so that qom-set gets the same checks. */
static void do_set(struct card *card, char **args)
{
	bool on = !strcmp(args[2], "on");
	json_object *value;

	if (strlen(args[1]) > 32)
		die(EXIT_USAGE, "'%.32s...' is no property of a connector", args[1]);
	if (on || !strcmp(args[2], "off"))
		value = json_object_new_boolean(on);
	else
		value = json_object_new_string(args[2]);
	card_set_connector(card, parse_connector(args[0]), args[1], value);
}

static void do_resize(struct card *card, char **args)
{
	int end = 0;

	if (sscanf(args[1], "%*[0-9]x%*[0-9]%n", &end) != 0 || !end || args[1][end])
		die(EXIT_USAGE, "'%s' is not a size such as 1920x1080", args[1]);
	card_set_connector(card, parse_connector(args[0]), "size", json_object_new_string(args[1]));
}

static void do_link(struct card *card, char **args)
{
	if (strcmp(args[1], "good") && strcmp(args[1], "bad"))
		die(EXIT_USAGE, "a link is good or bad, not '%s'", args[1]);
	card_set_connector(card, parse_connector(args[0]), "link", json_object_new_string(args[1]));
}

/* A bit for each connector that exists */
static unsigned int connectors_of(struct card *card)
{
	json_object *status = card_get(card, "status"), *connector;
	unsigned int mask = 0, index;

	for_each_item(connector, member(status, "connectors")) {
		index = json_object_get_int(member(connector, "index"));
		if (index < MGFX_MAX_CONNECTORS)
			mask |= 1 << index;
	}
	json_object_put(status);

	return mask;
}

static unsigned int existing_connector(struct card *card, const char *text)
{
	unsigned int index = parse_connector(text);

	if (!(connectors_of(card) & 1 << index))
		die(EXIT_REFUSED, "connector %u does not exist", index);

	return index;
}

static void do_create(struct card *card, char **args)
{
	unsigned int index = __builtin_ctz(~connectors_of(card));

	if (index >= MGFX_MAX_CONNECTORS)
		die(EXIT_REFUSED, "all %u connectors exist", MGFX_MAX_CONNECTORS);
	card_set_connector(card, index, "present", json_object_new_boolean(true));
	printf("%u\n", index);
}

static void do_destroy(struct card *card, char **args)
{
	card_set_connector(card, existing_connector(card, args[0]), "present",
			   json_object_new_boolean(false));
}

static void do_tile(struct card *card, char **args)
{
	MgfxMonitor half = { .tile = { .columns = 2, .rows = 1, .group = "MGF\xf7\x10" } };
	unsigned int connectors[2];
	static MgfxEdid edid;
	char more;

	if (sscanf(args[2], "%5ux%5u%c", &half.width, &half.height, &more) != 2 || half.width % 2 ||
	    mgfx_min(half.width / 2, half.height) < MGFX_MONITOR_MIN_SIZE ||
	    mgfx_max(half.width / 2, half.height) > MGFX_MAX_SIZE)
		die(EXIT_USAGE, "'%s' is not a size such as 5120x2880, with halves of 64 to 8192",
		    args[2]);
	for (int i = 0; i < 2; i++)
		connectors[i] = existing_connector(card, args[i]);
	if (connectors[0] == connectors[1])
		die(EXIT_USAGE, "a tiled monitor needs two connectors");

	half.width /= 2;
	half.serial = half.tile.group[5] = connectors[0] + 1;
	for (; half.tile.column < 2; half.tile.column++) {
		mgfx_edid_generate(&edid, &half);
		set_edid(card, connectors[half.tile.column], &edid);
		do_plug(card, args + half.tile.column);
	}
}

static void do_screenshot(struct card *card, char **args)
{
	card_screenshot(card, existing_connector(card, args[0]), args[1]);
}

/* The device parses the words, so that qom-set takes the same ones. */
static void do_fault(struct card *card, char **args)
{
	const MgfxNames kinds = MGFX_NAMES("commit", "test", "alloc", "delay", "bandwidth",
					   "scalers", "refuse", "clear");
	char fault[128] = "";

	if (!*args || mgfx_names_find(&kinds, *args) < 0)
		die(EXIT_USAGE, "a fault is one of %s; try --help", mgfx_names_list(&kinds).text);
	for (size_t at = 0; *args; args++) {
		at += snprintf(fault + at, sizeof(fault) - at, "%s%s", at ? " " : "", *args);
		if (at >= sizeof(fault))
			die(EXIT_USAGE, "the fault is too long; try --help");
	}
	card_set(card, "fault", json_object_new_string(fault));
}

static void do_profile(struct card *card, char **args)
{
	size_t size;
	const uint8_t *data = read_file(args[0], &size);

	profile_import(args[0], data, size, &card->import);
}

#define ANY_COUNT (-1)

static const struct verb {
	const char *name, *arguments;
	int count;
	void (*run)(struct card *card, char **args);
	const char *help;
} verbs[] = {
	{ "status", "[--json]", 0, do_status, "show connectors, layers, faults and refusals" },
	{ "plug", "N", 1, do_plug, "connect the monitor" },
	{ "unplug", "N", 1, do_unplug, "disconnect it" },
	{ "edid", "N FILE", 2, do_edid, "swap in a real monitor: binary or hex text, - for stdin" },
	{ "resize", "N WxH", 2, do_resize, "swap in a generated monitor of this size" },
	{ "link", "N good|bad", 2, do_link, "mend or break the link" },
	{ "tile", "N M WxH", 3, do_tile, "plug in one monitor as a left and a right half" },
	{ "set", "N NAME VALUE", 3, do_set, "set another property, as in: set 0 flap-ms 200" },
	{ "create", "", 0, do_create, "add a DisplayPort MST connector and print its N" },
	{ "destroy", "N", 1, do_destroy, "remove such a connector" },
	{ "screenshot", "N FILE", 2, do_screenshot, "save what the monitor shows as PNG" },
	{ "trace", "[SECONDS]", ANY_COUNT, trace_follow, "follow commits, tests and legacy calls" },
	{ "decode", "FILE", 1, trace_decode, "print a saved trace-chardev as trace does" },
	{ "key", "KEYS...", ANY_COUNT, input_key, "press and release, as in: key ctrl-alt-f2 ret" },
	{ "type", "TEXT", 1, input_type, "type ASCII text on a US keyboard" },
	{ "pointer", "X Y", 2, input_pointer, "move to a pixel, or to 50% 50%" },
	{ "click", "[BUTTON]", ANY_COUNT, input_click, "click left, middle, right or wheel-up" },
	{ "press", "[BUTTON]", ANY_COUNT, input_press, "hold a button down, as for dragging" },
	{ "release", "[BUTTON]", ANY_COUNT, input_release, "let it go" },
	{ "tap", "X Y [MS]", ANY_COUNT, touch_tap, "touch a pixel of the panel, or 50% 50%" },
	{ "drag", "X Y X Y [MS]", ANY_COUNT, touch_drag, "move a finger between two places" },
	{ "pinch", "X Y A B [MS]", ANY_COUNT, touch_pinch, "move two fingers from A to B apart" },
	{ "eject", "", 0, card_eject, "ask the guest to give the card up, and remove it" },
	{ "fault", "FAULT", ANY_COUNT, do_fault, "inject one of the faults below" },
	{ "profile", "DUMP", 1, do_profile, "print a profile of drm_info, modetest or kmsprint" },
};

static void print_help(void)
{
	size_t i;

	puts("Usage: mgfxctl [--qmp SOCKET] [--id ID] VERB [ARGUMENT]...\n"
	     "Controls a running mgfx device, and makes profiles. N counts connectors from 0.\n");
	for (i = 0; i < ARRAY_SIZE(verbs); i++)
		printf("  %s %-*s %s\n", verbs[i].name, 18 - (int)strlen(verbs[i].name),
		       verbs[i].arguments, verbs[i].help);
	puts("\n  --qmp SOCKET        QEMU's QMP socket; not needed inside a guest that was\n"
	     "                      started with mgfx-vm --guest-control\n"
	     "  --id ID             which card, if there are several (default: the first by id)\n"
	     "  --depth 8|16        for screenshot: 16 saves the signal itself, not tone-mapped\n"
	     "  --tiles             for screenshot: all tiles of the monitor, with 16 bits\n"
	     "  --upright           for tap, drag and pinch: aim at a turned panel as its user\n"
	     "                      sees it, and not as a screenshot has it\n"
	     "  --json              for status, trace and decode\n"
	     "  --perfetto FILE     for trace: also write a file that Perfetto opens\n"
	     "  --card CARD         for profile: a number from 0, a node or a driver's name\n"
	     "  --driver-name       for profile: the guest's driver takes the real one's name\n"
	     "  --keep-serials      for profile: leave serial numbers in EDIDs\n"
	     "  --no-rules          for profile: add no rules of the real driver\n"
	     "\nFaults:\n"
	     "  commit|test|alloc [every] COUNT [ERRNO]\n"
	     "                      fail the COUNTth, or every COUNTth, commit, TEST_ONLY\n"
	     "                      or dumb buffer from now on\n"
	     "  delay FRAMES        delay each flip\n"
	     "  bandwidth MB/S|unlimited, scalers COUNT|unlimited\n"
	     "  refuse overlays|cursor|both|none\n"
	     "                      refuse each request that uses such a plane\n"
	     "  clear\n"
	     "\nExit status: 0 done, 1 refused, 2 bad usage, 3 QEMU or the card not reached.");
}

static void parse_options(struct card *card, int argc, char **argv)
{
	static const struct option options[] = {
		{ "qmp", required_argument, NULL, 'q' },
		{ "id", required_argument, NULL, 'i' },
		{ "card", required_argument, NULL, 'c' },
		{ "driver-name", no_argument, NULL, 'n' },
		{ "keep-serials", no_argument, NULL, 's' },
		{ "no-rules", no_argument, NULL, 'r' },
		{ "tiles", no_argument, NULL, 't' },
		{ "upright", no_argument, NULL, 'u' },
		{ "depth", required_argument, NULL, 'd' },
		{ "perfetto", required_argument, NULL, 'p' },
		{ "json", no_argument, NULL, 'j' },
		{ "help", no_argument, NULL, 'h' },
		{ }
	};
	int option;

	while ((option = getopt_long(argc, argv, ":h", options, NULL)) != -1) {
		switch (option) {
		case 'q':
			card->socket = optarg;
			break;
		case 'i':
			card->wanted_id = optarg;
			break;
		case 'c':
			card->import.card = optarg;
			break;
		case 'n':
			card->import.driver_name = true;
			break;
		case 's':
			card->import.keep_serials = true;
			break;
		case 'r':
			card->import.no_rules = true;
			break;
		case 't':
			card->tiles = true;
			break;
		case 'u':
			card->upright = true;
			break;
		case 'd':
			if (strcmp(optarg, "8") && strcmp(optarg, "16"))
				die(EXIT_USAGE, "a screenshot's depth is 8 or 16, not '%s'",
				    optarg);
			card->depth = atoi(optarg);
			break;
		case 'p':
			card->perfetto = optarg;
			break;
		case 'j':
			card->json = true;
			break;
		case 'h':
			print_help();
			exit(0);
		case ':':
			die(EXIT_USAGE, "%s needs a value", argv[optind - 1]);
		default:
			die(EXIT_USAGE, "unknown option '%s'; try --help", argv[optind - 1]);
		}
	}
}

int main(int argc, char **argv)
{
	static struct card card;
	const struct verb *verb = verbs;

	parse_options(&card, argc, argv);
	if (optind == argc)
		die(EXIT_USAGE, "no verb; try --help");
	while (strcmp(verb->name, argv[optind]))
		if (++verb == verbs + ARRAY_SIZE(verbs))
			die(EXIT_USAGE, "unknown verb '%s'; try --help", argv[optind]);
	if (verb->count != ANY_COUNT && argc - optind - 1 != verb->count)
		die(EXIT_USAGE, "usage: mgfxctl [OPTION]... %s %s", verb->name, verb->arguments);

	verb->run(&card, argv + optind + 1);
	if (fflush(stdout))
		die(EXIT_REFUSED, "cannot write the output: %s", strerror(errno));

	return 0;
}
