// SPDX-License-Identifier: GPL-2.0-only

/*
 * Snapshots. This links all of QEMU. The input is a byte that chooses a card, and then
 * that card's section of a migration stream. A state that loads has to run, and then to
 * be saved and loaded again.
 */

#include "qemu/osdep.h"
#include "io/channel-buffer.h"
#include "migration/qemu-file.h"
#include "migration/vmstate.h"
#include "qapi/error.h"
#include "qemu/main-loop.h"
#include "qobject/qobject.h"
#include "qom/qom-qobject.h"
#include "system/runstate.h"
#include "system/system.h"

#include <sanitizer/lsan_interface.h>

#include "device.h"
#include "fuzz.h"

/* Larger screens are loaded and saved, but would take too long to compose. */
#define MAX_COMPOSED_PIXELS (640 * 480)
#define WINDOW 32

/* The main() that would define this is left out. */
int (*qemu_main)(void);

static MgfxState *cards[2];

/* snapshot_seeds.py has the same cards. */
static void start_qemu(void)
{
	g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
	g_autofree char *folder = g_path_get_dirname(program);
	g_autofree char *firmware = g_strdup_printf("%s/../share/mgfx", folder);
	static char **arguments;

	arguments = g_strdupv((char *[]){
		"qemu", "-machine", "pc", "-m", "2", "-accel", "qtest", "-nodefaults",
		"-display", "none", "-L", firmware,
		"-device", "mgfx,id=card0,vram-size=1M",
		"-device",
		"mgfx,id=card1,vram-size=1M,lut-size=17,render-node=on,connector0.backlight=on",
		NULL
	});

	/* QEMU keeps much until it exits. */
	__lsan_disable();
	qemu_init(g_strv_length(arguments), arguments);
	__lsan_enable();
	cards[0] = MGFX(object_resolve_path("/machine/peripheral/card0", NULL));
	cards[1] = MGFX(object_resolve_path("/machine/peripheral/card1", NULL));
}

static bool load(MgfxState *card, const uint8_t *data, size_t size)
{
	QIOChannelBuffer *buffer = qio_channel_buffer_new(size + 1);
	QEMUFile *file = qemu_file_new_input(QIO_CHANNEL(buffer));
	int error;

	/* In a stream, the section's footer would follow. */
	memcpy(buffer->data, data, size);
	buffer->data[size] = 0;
	buffer->usage = size + 1;
	error = vmstate_load_state(file, &vmstate_mgfx, card, vmstate_mgfx.version_id);
	qemu_fclose(file);
	object_unref(buffer);

	return !error;
}

static void save_and_load(MgfxState *card)
{
	QIOChannelBuffer *buffer = qio_channel_buffer_new(0);
	QEMUFile *file = qemu_file_new_output(QIO_CHANNEL(buffer));

	check(!vmstate_save_state(file, &vmstate_mgfx, card, NULL) && !qemu_fflush(file));
	check(load(card, buffer->data, buffer->usage));
	qemu_fclose(file);
	object_unref(buffer);
}

static void run(MgfxState *card)
{
	const MgfxTiming *timing = &card->scanout.crtcs[0].beam.timing;

	qobject_unref(object_property_get_qobject(OBJECT(card), "status", &error_abort));
	if (timing->width * timing->height > MAX_COMPOSED_PIXELS)
		return;

	vm_start();
	qemu_clock_advance_virtual_time(qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) + 20 * SCALE_MS);
	graphic_hw_update(qemu_console_lookup_by_device(DEVICE(card), 0));
	main_loop_wait(true);
	vm_stop(RUN_STATE_PAUSED);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	MgfxState *card;

	if (!cards[0])
		start_qemu();
	if (!size)
		return 0;

	card = cards[data[0] & 1];
	vm_stop(RUN_STATE_PAUSED);
	if (load(card, data + 1, size - 1)) {
		run(card);
		save_and_load(card);
	}
	device_cold_reset(DEVICE(card));

	return 0;
}

/* Fields have fixed places, and most of a stream is empty tables. So nothing is moved. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned int seed)
{
	uint8_t window[WINDOW];
	size_t at;

	if (size <= WINDOW || rand_r(&seed) % 16 == 0)
		return LLVMFuzzerMutate(data, size, max_size);

	for (int tries = 0; tries < 20; tries++) {
		at = rand_r(&seed) % (size - WINDOW + 1);
		if (data[at + rand_r(&seed) % WINDOW])
			break;
	}
	memcpy(window, data + at, WINDOW);
	if (LLVMFuzzerMutate(window, WINDOW, WINDOW) == WINDOW)
		memcpy(data + at, window, WINDOW);

	return size;
}
