// SPDX-License-Identifier: MIT
/*
 * Finds the card in sysfs and maps its BARs.
 */

#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mgfx.h"

static unsigned long read_number(int directory, const char *name)
{
	int fd = openat(directory, name, O_RDONLY | O_CLOEXEC);
	char text[32] = "";

	if (fd >= 0) {
		(void)!read(fd, text, sizeof(text) - 1);
		close(fd);
	}

	return strtoul(text, NULL, 0);
}

static bool enable(int directory)
{
	int fd = openat(directory, "enable", O_WRONLY | O_CLOEXEC);
	bool enabled = fd >= 0 && (read_number(directory, "enable") || write(fd, "1", 1) == 1);

	if (fd >= 0)
		close(fd);

	return enabled;
}

static void *map_bar(int directory, const char *name, size_t *size)
{
	int fd = openat(directory, name, O_RDWR | O_CLOEXEC);
	void *map = MAP_FAILED;
	struct stat file;

	if (fd < 0)
		return NULL;
	if (!fstat(fd, &file)) {
		*size = file.st_size;
		map = mmap(NULL, *size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	}
	close(fd);

	return map == MAP_FAILED ? NULL : map;
}

static int open_card(struct mgfx *gfx, int directory, unsigned int head)
{
	size_t regs_size = 0, vram_size = 0;
	int status = MGFX_DENIED;
	void *regs, *vram;

	if (read_number(directory, "vendor") != MGFX_PCI_VENDOR ||
	    read_number(directory, "device") != MGFX_PCI_DEVICE)
		return MGFX_NO_DEVICE;
	if (!faccessat(directory, "driver", F_OK, 0))
		return MGFX_BUSY;
	if (!enable(directory))
		return MGFX_DENIED;

	regs = map_bar(directory, "resource0", &regs_size);
	vram = map_bar(directory, "resource2", &vram_size);
	if (regs && vram)
		status = regs_size < MGFX_REGS_SIZE ? MGFX_NO_DEVICE :
						      mgfx_init(gfx, regs, vram, head);
	if (status && regs)
		munmap(regs, regs_size);
	if (status && vram)
		munmap(vram, vram_size);

	return status;
}

int mgfx_open(struct mgfx *gfx, unsigned int head)
{
	int status = MGFX_NO_DEVICE, directory;
	glob_t devices;

	if (glob("/sys/bus/pci/devices/*", 0, NULL, &devices))
		return status;

	for (size_t i = 0; i < devices.gl_pathc && status == MGFX_NO_DEVICE; i++) {
		directory = open(devices.gl_pathv[i], O_RDONLY | O_DIRECTORY | O_CLOEXEC);
		if (directory >= 0) {
			status = open_card(gfx, directory, head);
			close(directory);
		}
	}
	globfree(&devices);

	return status;
}
