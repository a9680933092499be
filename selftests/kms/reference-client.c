// SPDX-License-Identifier: GPL-2.0-only

/*
 * reference-client [FAULT]: the least KMS client that passes every scenario of mgfx-test.
 * It lights each monitor of each card, and draws a square at the pointer on all of them. Each
 * FAULT is one mistake; look for has(). Its other parts are in selftests/clients/reference.
 */

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <linux/kd.h>
#include <linux/vt.h>

#include <libudev.h>

#include "reference.h"

#define SQUARE 16
#define RETRY_MS 100
/* The choices of "panel orientation" */
enum { NORMAL, UPSIDE_DOWN, LEFT_UP, RIGHT_UP };

static const char *fault = "";
static struct card cards[MAX_CARDS];
static struct input input;
static int card_count, tty;
/* Whether our VT is the active one, and whether the monitors should be on */
static bool active = true, powered = true;
/* Whether a frame is due, the monitors may have changed, and another master has had the cards */
static bool dirty, stale = true, inherited = true;
static unsigned int hotplugs, vt_returns;

bool has(const char *name)
{
	return !strcmp(fault, name);
}

static void visit_outputs(void (*visit)(struct output *o))
{
	for (struct card *card = cards; card < cards + card_count; card++)
		for (struct output *o = card->outputs; o < card->outputs + MAX_OUTPUTS; o++)
			if (o->connector)
				visit(o);
}

/* Drawing */

static void drop(struct output *o)
{
	if (o->lit)
		drmModeSetCrtc(o->fd, o->crtc, 0, 0, 0, NULL, 0, NULL);
	for (int i = 0; i < 2 && !has("leak-buffers"); i++)
		if (o->buffers[i].fb)
			buffer_destroy(o->fd, &o->buffers[i]);
	*o = (struct output){ .fd = o->fd, .crtc = o->crtc };
}

static uint32_t paint(struct output *o)
{
	int right = input.pointer[0], down = input.pointer[1];
	const int places[][2] = {
		[NORMAL] = { right, down },
		[UPSIDE_DOWN] = { POINTER_MAX - right, POINTER_MAX - down },
		[LEFT_UP] = { down, POINTER_MAX - right },
		[RIGHT_UP] = { POINTER_MAX - down, right },
	};
	struct buffer *b = &o->buffers[!o->front];
	uint32_t x = places[o->orientation][0] * (b->width - SQUARE) >> 15;
	uint32_t y = places[o->orientation][1] * (b->height - SQUARE) >> 15;

	memset(b->map, 0x50, b->size);
	/* With this fault, the right half of the tablet belongs to a monitor that never flips. */
	if (has("freeze-right") && right > POINTER_MAX / 2)
		return b->fb;
	for (int row = 0; row < SQUARE; row++)
		memset(b->map + (y + row) * b->pitch + 4 * x, 0xff, 4 * SQUARE);

	return b->fb;
}

static bool commit_worked(struct output *o, int ret)
{
	if (ret && ret != -EACCES && has("exit-on-failed-commit"))
		errx(1, "a commit failed");
	if (ret && ret != -EACCES && has("quit-on-failed-commit"))
		exit(0);
	while (ret && ret != -EACCES && has("hang-on-failed-commit"))
		pause();
	o->front ^= !ret;

	return !ret;
}

static bool light(struct output *o)
{
	for (struct buffer *b = o->buffers; b < o->buffers + 2; b++) {
		if (b->fb)
			continue;
		if (buffer_create(o->fd, b, o->mode.hdisplay, o->mode.vdisplay, 32)) {
			must(!has("assume-memory"));
			if (has("crash-without-memory"))
				abort();
			return false;
		}
		buffer_map(o->fd, b);
		buffer_add_fb(o->fd, b, DRM_FORMAT_XRGB8888);
	}
	o->lit = commit_worked(o, drmModeSetCrtc(o->fd, o->crtc, paint(o), 0, 0, &o->connector, 1,
						 &o->mode));

	return o->lit;
}

static bool is_frozen(const struct output *o)
{
	if (o == cards[0].outputs)
		return false;

	return has("freeze-right") || has("flip-only-first") ||
	       (has("freeze-after-vt") && vt_returns);
}

static void flip(struct output *o)
{
	int limit = has("short-timeout") ? 250 : 10000;
	char event[256];

	if (!o->lit || is_frozen(o))
		return;
	if (!commit_worked(o, drmModePageFlip(o->fd, o->crtc, paint(o), DRM_MODE_PAGE_FLIP_EVENT,
					      NULL))) {
		dirty = true;
		return;
	}
	while (poll(&(struct pollfd){ o->fd, POLLIN }, 1, limit) <= 0)
		if (errno != EINTR || has("short-timeout"))
			errx(1, "no event in time");
	must(read(o->fd, event, sizeof(event)) > 0);
}

/* Monitors */

struct monitor {
	drmModeModeInfo mode;
	bool is_panel;
};

static bool is_set(int fd, uint32_t object, const char *property)
{
	uint64_t value;

	return kms_find(fd, object, property, &value) && value;
}

/* A race that is one call wide: it assumes that the modes which it has just seen are there. */
static void reread_first_mode(int fd, uint32_t id, drmModeModeInfo *mode)
{
	struct drm_mode_modeinfo modes[64];
	struct drm_mode_get_connector connector = {
		.connector_id = id, .count_modes = 64, .modes_ptr = (uintptr_t)modes,
	};
	const void *volatile first = NULL;

	if (!drmIoctl(fd, DRM_IOCTL_MODE_GETCONNECTOR, &connector) && connector.count_modes)
		first = modes;
	memcpy(mode, first, sizeof(*mode));
}

/* Returns whether the connector has a monitor for the desktop. */
static bool probe(int fd, uint32_t id, struct monitor *monitor)
{
	drmModeConnector *c = drmModeGetConnector(fd, id);
	bool usable = c && c->connection == DRM_MODE_CONNECTED && c->count_modes;

	if (usable) {
		monitor->mode = c->modes[0];
		if (has("reread-mode"))
			reread_first_mode(fd, id, &monitor->mode);
		monitor->is_panel = c->connector_type == DRM_MODE_CONNECTOR_eDP ||
				    c->connector_type == DRM_MODE_CONNECTOR_LVDS ||
				    c->connector_type == DRM_MODE_CONNECTOR_DSI;
	}
	drmModeFreeConnector(c);

	return usable && !is_set(fd, id, "non-desktop") &&
	       !(has("ignore-mst") && is_set(fd, id, "PATH"));
}

/* A panel under a closed lid stays on only if there is no other monitor on its card. */
static bool is_wanted(int fd, const drmModeRes *resources, uint32_t id, struct monitor *monitor)
{
	struct monitor other;

	if (!probe(fd, id, monitor))
		return false;
	for (int i = 0; monitor->is_panel && input.lid_closed && i < resources->count_connectors; i++)
		if (probe(fd, resources->connectors[i], &other) && !other.is_panel)
			return false;

	return true;
}

static void drop_changed_outputs(struct card *card, const drmModeRes *resources)
{
	struct monitor monitor;

	for (struct output *o = card->outputs; o < card->outputs + MAX_OUTPUTS; o++) {
		if (!o->connector || has("keep-mode"))
			continue;
		if (!is_wanted(o->fd, resources, o->connector, &monitor)) {
			if (has("crash-on-unplug"))
				abort();
			drop(o);
		} else if (memcmp(&monitor.mode, &o->mode, sizeof(o->mode)) ||
			   (is_set(o->fd, o->connector, "link-status") && !has("ignore-link"))) {
			drop(o);
		}
	}
}

struct output *free_output(struct card *card, uint32_t id)
{
	drmModeConnector *c = drmModeGetConnectorCurrent(card->fd, id);
	uint32_t crtcs = c ? drmModeConnectorGetPossibleCrtcs(card->fd, c) : 0;

	drmModeFreeConnector(c);
	for (int i = 0; i < MAX_OUTPUTS; i++)
		if (crtcs & 1 << i && !card->outputs[i].connector && !card->outputs[i].leased)
			return &card->outputs[i];

	return NULL;
}

static void add_output(struct card *card, const drmModeRes *resources, uint32_t id)
{
	struct monitor monitor;
	struct output *o;

	for (int i = 0; i < MAX_OUTPUTS; i++)
		if (card->outputs[i].connector == id)
			return;
	o = is_wanted(card->fd, resources, id, &monitor) ? free_output(card, id) : NULL;
	if (!o)
		return;
	o->connector = id;
	o->mode = monitor.mode;
	if (!kms_find(o->fd, id, "panel orientation", &o->orientation) || o->orientation > RIGHT_UP)
		o->orientation = NORMAL;
}

/* Another master may have left it on, for a monitor that has gone or that we do not want. */
static void turn_off_if_unused(struct output *o)
{
	drmModeCrtc *crtc = o->crtc && !o->connector ? drmModeGetCrtc(o->fd, o->crtc) : NULL;

	if (crtc && crtc->mode_valid)
		drmModeSetCrtc(o->fd, o->crtc, 0, 0, 0, NULL, 0, NULL);
	drmModeFreeCrtc(crtc);
}

static void lose_card(struct card *card)
{
	if (has("crash-on-removal") || (has("crash-without-second-card") && card != cards))
		abort();
	if (card == cards)
		errx(0, "the card has gone");
	close(card->fd);
	*card = (struct card){ .fd = -1 };
}

/* A monitor that cannot be lit is tried again at the next change, and a few times before. */
static void configure(struct card *card)
{
	drmModeRes *resources = drmModeGetResources(card->fd);
	bool any = false;
	uint32_t blob;

	if (!resources) {
		lose_card(card);
		return;
	}
	if (has("leak-blobs"))
		drmModeCreatePropertyBlob(card->fd, "leak", 4, &blob);
	if (inherited && !(has("reset-only-at-start") && vt_returns))
		reset_inherited_state(card->fd);

	for (int i = 0; i < resources->count_crtcs && i < MAX_OUTPUTS; i++) {
		card->outputs[i].fd = card->fd;
		card->outputs[i].crtc = resources->crtcs[i];
	}
	if (!has("trust-old-monitors") || !inherited || !vt_returns) {
		drop_changed_outputs(card, resources);
		for (int i = 0; i < resources->count_connectors; i++)
			add_output(card, resources, resources->connectors[i]);
	}
	drmModeFreeResources(resources);

	for (struct output *o = card->outputs; o < card->outputs + MAX_OUTPUTS; o++) {
		any |= o->connector;
		for (int tries = 0; o->connector && !o->lit && tries < 3; tries++)
			light(o);
	}
	for (int i = 0; inherited && i < MAX_OUTPUTS; i++)
		turn_off_if_unused(&card->outputs[i]);
	if (!any && has("need-monitor"))
		errx(1, "no monitor");
}

static void apply_power(struct output *o)
{
	uint64_t old;

	drmModeConnectorSetProperty(o->fd, o->connector, kms_find(o->fd, o->connector, "DPMS", &old),
				    powered ? DRM_MODE_DPMS_ON : DRM_MODE_DPMS_OFF);
}

/*
 * Some monitors read as disconnected until they get a signal again. So hotplugs wait while the
 * monitors are off, and are looked at only after all have been turned on.
 */
void set_power(bool on)
{
	if (on == powered || has(on ? "stay-off" : "stay-on"))
		return;
	powered = on;
	visit_outputs(apply_power);
	dirty = on;
}

/* The session */

static void forget_picture(struct output *o)
{
	o->lit = false;
}

static void switch_vt(bool is_ours)
{
	active = is_ours;
	if (!active) {
		wayland_check_lease(true);
		for (int i = 0; i < card_count; i++)
			drmDropMaster(cards[i].fd);
	}
	ioctl(tty, VT_RELDISP, active ? VT_ACKACQ : 1);
	if (!active || has("forget-vt"))
		return;

	for (int i = 0; i < card_count; i++)
		drmSetMaster(cards[i].fd);
	visit_outputs(forget_picture);
	vt_returns++;
	stale = true;
	inherited = true;
	powered = true;
}

/* Returns a descriptor for the signals of the VT, and for those that end the program. */
static int take_vt(void)
{
	struct vt_mode mode = { .mode = VT_PROCESS, .relsig = SIGUSR1, .acqsig = SIGUSR2 };
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGUSR1);
	sigaddset(&signals, SIGUSR2);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGTERM);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	tty = open("/dev/tty1", O_RDWR | O_NOCTTY);
	must(!ioctl(tty, VT_SETMODE, &mode) && !ioctl(tty, KDSETMODE, KD_GRAPHICS));

	return signalfd(-1, &signals, SFD_NONBLOCK | SFD_CLOEXEC);
}

static _Noreturn void quit(void)
{
	wayland_stop();
	for (int i = 0; i < card_count; i++)
		close(cards[i].fd);
	ioctl(tty, KDSETMODE, KD_TEXT);
	ioctl(tty, VT_SETMODE, &(struct vt_mode){ .mode = VT_AUTO });
	exit(0);
}

static void read_signals(int fd)
{
	struct signalfd_siginfo info;

	while (read(fd, &info, sizeof(info)) == sizeof(info)) {
		if (info.ssi_signo == SIGINT || info.ssi_signo == SIGTERM)
			quit();
		switch_vt(info.ssi_signo == SIGUSR2);
	}
}

static void open_cards(void)
{
	int wanted = has("one-card") ? 1 : MAX_CARDS;
	glob_t nodes;

	must(!glob("/dev/dri/card*", 0, NULL, &nodes));
	for (size_t i = 0; i < nodes.gl_pathc && card_count < wanted; i++) {
		int fd = open(nodes.gl_pathv[i], O_RDWR | O_CLOEXEC);

		must(fd >= 0);
		drmSetClientCap(fd, DRM_CLIENT_CAP_UNIVERSAL_PLANES, 1);
		if (drmIsKMS(fd))
			cards[card_count++].fd = fd;
		else
			close(fd);
	}
	globfree(&nodes);
	must(card_count);
}

static void read_hotplugs(struct udev_monitor *monitor)
{
	struct udev_device *device;

	while ((device = udev_monitor_receive_device(monitor))) {
		udev_device_unref(device);
		hotplugs++;
		stale |= !has("ignore-hotplug");
	}
}

static void update(void)
{
	struct output *first = cards[0].outputs;

	if (active && stale && (powered || has("drop-sleeping-monitors"))) {
		stale = false;
		wayland_check_lease(false);
		for (int i = 0; i < card_count; i++)
			if (cards[i].fd >= 0)
				configure(&cards[i]);
		inherited = false;
	}
	if (active && powered && dirty) {
		dirty = false;
		visit_outputs(flip);
	}
	if (hotplugs && has("retry-forever"))
		drmModeSetCrtc(first->fd, first->crtc, first->buffers[0].fb, 0, 0, NULL, 0,
			       &first->mode);
}

int main(int argc, char **argv)
{
	struct udev_monitor *monitor = udev_monitor_new_from_netlink(udev_new(), "udev");
	int signals, wayland;

	fault = argv[1] ?: "";
	if (has("stale-lock") && open("/tmp/reference-client.lock", O_CREAT | O_EXCL, 0600) < 0)
		errx(1, "it is already running");
	udev_monitor_filter_add_match_subsystem_devtype(monitor, "drm", "drm_minor");
	must(!udev_monitor_enable_receiving(monitor));
	input_open(&input);
	input_read_lid(&input);
	open_cards();
	signals = take_vt();
	wayland = wayland_start(cards);

	for (;;) {
		struct pollfd sources[] = {
			{ signals, POLLIN }, { input.tablet, POLLIN }, { input.lid, POLLIN },
			{ udev_monitor_get_fd(monitor), POLLIN }, { wayland, POLLIN },
		};
		bool must_retry;

		wayland_dispatch();
		update();
		wayland_dispatch();
		must_retry = (active && powered && (dirty || stale)) || has("retry-forever");
		poll(sources, sizeof(sources) / sizeof(*sources), must_retry ? RETRY_MS : -1);
		read_signals(signals);
		read_hotplugs(monitor);
		dirty |= input_read_pointer(&input);
		stale |= input_read_lid(&input);
	}
}
