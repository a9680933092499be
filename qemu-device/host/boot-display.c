/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * boot-display=on: firmware draws into guest RAM through QEMU's ramfb. Head 0
 * shows that from a reset until the guest first writes one of our registers.
 */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "migration/vmstate.h"
#include "host.h"

static const VMStateDescription vmstate_boot_display = {
    .name = "mgfx-boot-display",
    .version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_BOOL(shown, MgfxBootDisplay),
        VMSTATE_STRUCT_POINTER(ramfb, MgfxBootDisplay, ramfb_vmstate,
                               RAMFBState),
        VMSTATE_END_OF_LIST()
    },
};

bool mgfx_boot_display_realize(MgfxHead *head, Error **errp)
{
    DeviceState *device = DEVICE(head->scanout->bus.pci);
    /* ramfb's file in fw_cfg cannot be removed, nor exist twice. */
    static bool taken;

    if (device->hotplugged || taken) {
        error_setg(errp, "boot-display is for one card, which must be there "
                   "when the machine starts");
        return false;
    }
    head->boot.ramfb = mgfx_ramfb_setup(errp);
    if (!head->boot.ramfb) {
        return false;
    }
    taken = true;
    vmstate_register(NULL, 0, &vmstate_boot_display, &head->boot);
    return true;
}

void mgfx_boot_display_unrealize(MgfxHead *head)
{
    vmstate_unregister(NULL, &vmstate_boot_display, &head->boot);
}

/* Returns false if the console has to show its CRTC instead. */
bool mgfx_boot_display_update(MgfxHead *head)
{
    if (!head->boot.shown) {
        return false;
    }
    ramfb_display_update(head->console, head->boot.ramfb);
    head->blank = false;
    return true;
}
