// SPDX-License-Identifier: MIT
/*
 * wsdisplayctl: gets and sets the values of a wsdisplay screen.
 */

#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <dev/wscons/wsconsio.h>

#define EXIT_USAGE 2
#define BITMAP_SIZE (256 * 256 / 8)

static const char usage[] =
	"Usage: wsdisplayctl [-f /dev/ttyEn] [NAME[=VALUE]]...\n"
	"Gets and sets the values of a screen, by default the one in front.\n"
	"With no name, it shows all but the colours and the shape.\n\n"
	"  type, width, height, depth, cmsize, cursor.max    read-only\n"
	"  video=on|off\n"
	"  mode=emul|mapped     mapped lasts only as long as this command\n"
	"  cmap.N=RRGGBB        N from 0 to 255\n"
	"  cursor=on|off\n"
	"  cursor.pos=X,Y\n"
	"  cursor.hot=X,Y\n"
	"  cursor.cmap.N=RRGGBB N is 0 or 1\n"
	"  cursor.shape=W,H,IMAGE,MASK    both bitmaps in hex\n";

static int fd;

/* One argument: the value is NULL to get, and the index is what follows a name's last dot. */
struct item {
	const char *name, *value;
	unsigned int index;
};

static void call(const struct item *item, unsigned long request, void *argument)
{
	if (wsdisplay_ioctl(fd, request, argument))
		err(EXIT_FAILURE, "%s", item->name);
}

static void expect(const struct item *item, bool good, const char *form)
{
	if (!good)
		errx(EXIT_USAGE, "%s takes %s, not '%s'", item->name, form, item->value);
}

static unsigned int parse_choice(const struct item *item, const char *zero, const char *one)
{
	if (strcmp(item->value, zero) && strcmp(item->value, one))
		errx(EXIT_USAGE, "%s takes %s or %s, not '%s'", item->name, zero, one, item->value);

	return !strcmp(item->value, one);
}

/* Returns the rest of the text, or NULL. */
static const char *parse_pair(const char *text, struct wsdisplay_curpos *pair)
{
	int used = 0;

	return sscanf(text, "%9u,%9u%n", &pair->x, &pair->y, &used) == 2 ? text + used : NULL;
}

static const char *parse_hex(const char *text, unsigned char *bytes, size_t size)
{
	for (; text && size; size--, text += 2)
		if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]) ||
		    sscanf(text, "%2hhx", bytes++) != 1)
			return NULL;

	return text;
}

static void print_hex(const unsigned char *bytes, size_t size, char end)
{
	while (size--)
		printf("%02x", *bytes++);
	putchar(end);
}

static void do_info(const struct item *item)
{
	struct wsdisplay_fbinfo info;
	struct wsdisplay_curpos max;
	int type;

	if (item->value)
		errx(EXIT_USAGE, "%s is read-only", item->name);
	call(item, WSDISPLAYIO_GTYPE, &type);
	call(item, WSDISPLAYIO_GINFO, &info);
	call(item, WSDISPLAYIO_GCURMAX, &max);
	if (!strcmp(item->name, "type"))
		printf("type=%s\n", type == WSDISPLAY_TYPE_MGFX ? "mgfx" : "unknown");
	else if (!strcmp(item->name, "cursor.max"))
		printf("cursor.max=%u,%u\n", max.x, max.y);
	else
		printf("%s=%u\n", item->name, !strcmp(item->name, "width") ? info.width :
		       !strcmp(item->name, "height") ? info.height :
		       !strcmp(item->name, "depth") ? info.depth : info.cmsize);
}

static void do_switch(const struct item *item, unsigned long get, unsigned long set,
		      const char *zero, const char *one)
{
	unsigned int value = item->value ? parse_choice(item, zero, one) : 0;

	call(item, item->value ? set : get, &value);
	if (!item->value)
		printf("%s=%s\n", item->name, value ? one : zero);
}

static void do_video(const struct item *item)
{
	do_switch(item, WSDISPLAYIO_GVIDEO, WSDISPLAYIO_SVIDEO, "off", "on");
}

static void do_mode(const struct item *item)
{
	do_switch(item, WSDISPLAYIO_GMODE, WSDISPLAYIO_SMODE, "emul", "mapped");
}

static void call_cursor(const struct item *item, struct wsdisplay_cursor *cursor)
{
	call(item, item->value ? WSDISPLAYIO_SCURSOR : WSDISPLAYIO_GCURSOR, cursor);
}

static void do_color(const struct item *item)
{
	unsigned char red[2], green[2], blue[2], rgb[3] = { };
	bool of_cursor = !strncmp(item->name, "cursor", 6);
	struct wsdisplay_cursor cursor = {
		.which = WSDISPLAYIO_CURSOR_DOCMAP,
		.cmap = { item->index, 1, red, green, blue },
	};
	const char *rest = item->value ? parse_hex(item->value, rgb, 3) : "";
	unsigned int at = of_cursor ? item->index : 0;

	expect(item, rest && !*rest, "RRGGBB");
	if (at > 1)
		errx(EXIT_FAILURE, "%s: %s", item->name, strerror(EINVAL));
	red[0] = rgb[0];
	green[0] = rgb[1];
	blue[0] = rgb[2];
	if (of_cursor)
		call_cursor(item, &cursor);
	else
		call(item, item->value ? WSDISPLAYIO_PUTCMAP : WSDISPLAYIO_GETCMAP, &cursor.cmap);
	if (!item->value)
		printf("%s=%02x%02x%02x\n", item->name, red[at], green[at], blue[at]);
}

static void do_cursor(const struct item *item)
{
	struct wsdisplay_cursor cursor = {
		.which = WSDISPLAYIO_CURSOR_DOCUR,
		.enable = item->value && parse_choice(item, "off", "on"),
	};

	call_cursor(item, &cursor);
	if (!item->value)
		printf("cursor=%s\n", cursor.enable ? "on" : "off");
}

static void do_point(const struct item *item)
{
	bool hot = !strcmp(item->name, "cursor.hot");
	struct wsdisplay_cursor cursor = {
		.which = hot ? WSDISPLAYIO_CURSOR_DOHOT : WSDISPLAYIO_CURSOR_DOPOS,
	};
	struct wsdisplay_curpos *point = hot ? &cursor.hot : &cursor.pos;
	const char *rest = item->value ? parse_pair(item->value, point) : "";

	expect(item, rest && !*rest, "X,Y");
	call_cursor(item, &cursor);
	if (!item->value)
		printf("%s=%d,%d\n", item->name, point->x, point->y);
}

static void do_shape(const struct item *item)
{
	static unsigned char bitmaps[2][BITMAP_SIZE];
	struct wsdisplay_cursor cursor = {
		.which = WSDISPLAYIO_CURSOR_DOSHAPE, .image = bitmaps[0], .mask = bitmaps[1],
	};
	const char *rest = item->value ? parse_pair(item->value, &cursor.size) : "";
	size_t size = (cursor.size.x + 7ULL) / 8 * cursor.size.y;

	for (int i = 0; item->value && i < 2; i++)
		rest = rest && *rest == ',' && size <= BITMAP_SIZE ?
		       parse_hex(rest + 1, bitmaps[i], size) : NULL;
	expect(item, rest && !*rest, "W,H,IMAGE,MASK");
	call_cursor(item, &cursor);
	if (item->value)
		return;

	size = (cursor.size.x + 7) / 8 * cursor.size.y;
	printf("cursor.shape=%u,%u,", cursor.size.x, cursor.size.y);
	print_hex(cursor.image, size, ',');
	print_hex(cursor.mask, size, '\n');
}

/* A name that ends in a dot takes an index. */
static const struct {
	const char *name;
	void (*run)(const struct item *item);
} names[] = {
	{ "type", do_info }, { "width", do_info }, { "height", do_info }, { "depth", do_info },
	{ "cmsize", do_info }, { "video", do_video }, { "mode", do_mode }, { "cursor", do_cursor },
	{ "cursor.max", do_info }, { "cursor.pos", do_point }, { "cursor.hot", do_point },
	{ "cursor.shape", do_shape }, { "cmap.", do_color }, { "cursor.cmap.", do_color }, { }
};

static void run_argument(char *argument)
{
	struct item item = { .name = strsep(&argument, "=") };

	item.value = argument;
	for (int i = 0; names[i].name; i++) {
		size_t length = strlen(names[i].name);
		const char *rest = item.name + length;
		int used = 0;

		if (strncmp(item.name, names[i].name, length) ||
		    (rest[-1] == '.' && sscanf(rest, "%9u%n", &item.index, &used) != 1) ||
		    rest[used])
			continue;
		names[i].run(&item);
		return;
	}
	errx(EXIT_USAGE, "unknown name '%s'; try -h", item.name);
}

int main(int argc, char **argv)
{
	const char *path = "/dev/ttyEcfg";
	int option;

	while ((option = getopt(argc, argv, ":f:h")) != -1) {
		if (option != 'f') {
			bool asked = option == 'h' || !strcmp(argv[1], "--help");

			fputs(usage, asked ? stdout : stderr);
			return asked ? 0 : EXIT_USAGE;
		}
		path = optarg;
	}

	fd = wsdisplay_open(path, O_RDWR);
	if (fd < 0)
		err(EXIT_FAILURE, "%s", path);

	for (int i = 0; optind == argc && names[i].run != do_shape; i++) {
		struct item item = { .name = names[i].name };

		names[i].run(&item);
	}
	while (optind < argc)
		run_argument(argv[optind++]);

	return 0;
}
