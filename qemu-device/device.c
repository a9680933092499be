/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * mgfx display controller: the PCI function, its properties and its life cycle.
 */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qapi/visitor.h"
#include "qemu/module.h"
#include "qemu/units.h"
#include "hw/pci/msix.h"
#include "migration/vmstate.h"
#include "qobject/qdict.h"
#include "system/runstate.h"
#include "schema/schema.h"
#include "device.h"

#define PCIE_CAP_OFFSET 0x80
#define DEFAULT_REFRESH 60
#define DEFAULT_OVERLAYS 8

static bool check_range(const char *name, uint32_t value, uint32_t low,
                        uint32_t high, Error **errp)
{
    if (value < low || value > high) {
        error_setg(errp, "%s must be from %u to %u, not %u", name, low, high,
                   value);
        return false;
    }
    return true;
}

static bool check_properties(MgfxState *d, Error **errp)
{
    MgfxCard *card = &d->scanout.card;
    const char *dump_dir = d->dumps.directory;
    Error *unknown_engine = NULL;
    char name[MGFX_NAME_SIZE];
    MgfxMessage cause;

    if (d->profile && (card->heads != 1 || card->crtc_count ||
                       card->overlays != DEFAULT_OVERLAYS)) {
        error_setg(errp, "profile takes the place of heads, crtcs and "
                   "overlays");
        return false;
    }
    card->crtc_count = card->crtc_count ?: card->heads;
    if (!check_range("heads", card->heads, 1, MGFX_MAX_CRTCS, errp) ||
        !check_range("crtcs", card->crtc_count, 1, MGFX_MAX_CRTCS, errp) ||
        !check_range("overlays", card->overlays, 0,
                     MGFX_MAX_PLANES - 2 * card->crtc_count, errp) ||
        !check_range("lut-size", card->lut_size, 2, MGFX_MAX_TABLE_ENTRIES,
                     errp) ||
        !check_range("xres", d->xres, MGFX_MONITOR_MIN_SIZE, MGFX_MAX_SIZE,
                     errp) ||
        !check_range("yres", d->yres, MGFX_MONITOR_MIN_SIZE, MGFX_MAX_SIZE,
                     errp)) {
        return false;
    }
    if (card->vram_size < MiB || card->vram_size > 2 * GiB ||
        !QEMU_IS_ALIGNED(card->vram_size, 64 * KiB)) {
        error_setg(errp, "vram-size must be from 1M to 2G, in steps of 64K");
        return false;
    }
    d->scanout.reset_engine = qapi_enum_parse(
        &mgfx_engines, d->engine_name, MGFX_ENGINE_COMMANDS, &unknown_engine);
    if (unknown_engine) {
        error_free(unknown_engine);
        error_setg(errp, "engine must be commands, linear or display-list, "
                   "not '%s'", d->engine_name);
        return false;
    }
    if (card->driver_name &&
        !mgfx_name_spelling.parse(card->driver_name, name, &cause)) {
        error_setg(errp, "driver-name %s", cause.text);
        return false;
    }
    if (dump_dir && (!g_file_test(dump_dir, G_FILE_TEST_IS_DIR) ||
                     access(dump_dir, W_OK))) {
        error_setg(errp, "dump-dir must be a writable directory, not '%s'",
                   dump_dir);
        return false;
    }
    return true;
}

static bool init_bars(MgfxState *d, Error **errp)
{
    PCIDevice *pci = PCI_DEVICE(d);
    MgfxBus *bus = &d->scanout.bus;
    uint64_t size = d->scanout.card.vram_size;

    if (!memory_region_init_ram(&bus->vram, OBJECT(d), "mgfx.vram", size,
                                errp)) {
        return false;
    }
    bus->memory = (MgfxMemory) { memory_region_get_ram_ptr(&bus->vram), size };
    memory_region_set_log(&bus->vram, true, DIRTY_MEMORY_VGA);
    memory_region_init(&d->vram_bar, OBJECT(d), "mgfx.vram-bar",
                       pow2ceil(size));
    memory_region_add_subregion(&d->vram_bar, 0, &bus->vram);
    pci_register_bar(pci, MGFX_BAR_VRAM,
                     PCI_BASE_ADDRESS_MEM_TYPE_64 |
                     PCI_BASE_ADDRESS_MEM_PREFETCH, &d->vram_bar);

    memory_region_init_io(&d->regs, OBJECT(d), &mgfx_register_ops, d,
                          "mgfx.regs", MGFX_REGS_SIZE);
    pci_register_bar(pci, MGFX_BAR_REGS, PCI_BASE_ADDRESS_SPACE_MEMORY,
                     &d->regs);

    pci_config_set_interrupt_pin(pci->config, 1);
    /* QEMU would load any pin from a stream, and abort on using a bad one. */
    pci->cmask[PCI_INTERRUPT_PIN] = 0xff;
    /* This fails only on a board without MSI, where INTx serves. */
    if (!msix_init_exclusive_bar(pci, 1, MGFX_BAR_MSIX, NULL)) {
        msix_vector_use(pci, 0);
    }
    if (pci_bus_is_express(pci_get_bus(pci))) {
        pcie_endpoint_cap_init(pci, PCIE_CAP_OFFSET);
    } else {
        pci->cap_present &= ~QEMU_PCI_CAP_EXPRESS;
    }
    return true;
}

static void for_each_crtc(MgfxScanout *s, void (*function)(MgfxCrtc *c))
{
    for (unsigned i = 0; s->crtcs && i < s->card.crtc_count; i++) {
        function(&s->crtcs[i]);
    }
}

static void mgfx_reset_hold(Object *obj, ResetType type)
{
    MgfxState *d = MGFX(obj);

    mgfx_scanout_reset(&d->scanout);
    d->heads[0].boot.shown = d->boot_display;
}

static void run_state_changed(void *opaque, bool running, RunState state)
{
    for_each_crtc(opaque,
                  running ? mgfx_crtc_resume : mgfx_crtc_stop_writeback);
}

static void mgfx_realize(PCIDevice *pci, Error **errp)
{
    MgfxState *d = MGFX(pci);
    MgfxScanout *s = &d->scanout;

    if (!check_properties(d, errp) ||
        (d->profile &&
         !mgfx_profile_load(d->profile, &s->card, s->connectors, errp))) {
        return;
    }
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        if (!mgfx_connector_realize(s, i, d->xres, d->yres, errp)) {
            return;
        }
    }
    if ((!d->profile && !mgfx_card_build(&s->card, s->connectors, errp)) ||
        (d->boot_display && !mgfx_boot_display_realize(d->heads, errp))) {
        return;
    }
    if (!init_bars(d, errp)) {
        mgfx_boot_display_unrealize(d->heads);
        return;
    }
    s->card.features |= d->boot_display ? MGFX_FEATURE_BOOT_DISPLAY : 0;
    s->injection.budget = s->card.budget;
    s->scratch = g_new0(MgfxScene, 1);
    s->crtcs = g_new0(MgfxCrtc, s->card.crtc_count);
    for (unsigned i = 0; i < s->card.crtc_count; i++) {
        mgfx_crtc_init(s, i);
    }
    s->plugged = true;
    mgfx_scanout_reset(s);
    mgfx_cables_update(s);
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        if (i >= MGFX_MAX_CRTCS) {
            mgfx_control_add_properties(&d->heads[i]);
        }
        mgfx_console_open(&d->heads[i]);
    }
    d->run_state_handler = qemu_add_vm_change_state_handler(run_state_changed,
                                                            s);
}

/* A vCPU may still be in a register access, so nothing is freed yet. */
static void mgfx_exit(PCIDevice *pci)
{
    MgfxState *d = MGFX(pci);

    d->scanout.plugged = false;
    mgfx_cables_update(&d->scanout);
    qemu_del_vm_change_state_handler(d->run_state_handler);
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        mgfx_console_close(&d->heads[i]);
    }
    mgfx_boot_display_unrealize(d->heads);
    for_each_crtc(&d->scanout, mgfx_crtc_unplug);
    msix_uninit_exclusive_bar(pci);
    vmstate_unregister_ram(&d->scanout.bus.vram, DEVICE(d));
    /* As a subregion it holds a reference to its owner, which is us. */
    memory_region_del_subregion(&d->vram_bar, &d->scanout.bus.vram);
}

static void mgfx_finalize(Object *obj)
{
    MgfxState *d = MGFX(obj);
    MgfxScanout *s = &d->scanout;

    for_each_crtc(s, mgfx_crtc_finalize);
    mgfx_stream_free(d);
    g_free(s->crtcs);
    g_free(s->scratch);
    mgfx_trace_log_clear(&s->trace);
    mgfx_watch_forget(&s->watch, -1);
    mgfx_card_free(&s->card);
    qemu_mutex_destroy(&d->dumps.lock);
}

static void mgfx_write_config(PCIDevice *pci, uint32_t address, uint32_t value,
                              int size)
{
    MgfxScanout *s = &MGFX(pci)->scanout;
    uint16_t command = pci_get_word(pci->config + PCI_COMMAND);
    /* Unmasking sends any message that is pending. */
    bool was_guarded = mgfx_guard_registers(s, true);

    pci_default_write_config(pci, address, value, size);
    mgfx_guard_registers(s, was_guarded);
    if (command & ~pci_get_word(pci->config + PCI_COMMAND) &
        PCI_COMMAND_MASTER) {
        for_each_crtc(s, mgfx_crtc_stop_writeback);
    }
    /* The guest may have moved between INTx and MSI-X. */
    mgfx_update_irq(s);
}

static void get_status(Object *obj, Visitor *v, const char *name, void *opaque,
                       Error **errp)
{
    g_autoptr(QDict) status = mgfx_status(&MGFX(obj)->scanout);
    QObject *value = QOBJECT(status);

    qdict_put_bool(status, "boot-display", MGFX(obj)->heads[0].boot.shown);
    visit_type_any(v, name, &value, errp);
}

static void set_fault(Object *obj, const char *text, Error **errp)
{
    mgfx_inject(&MGFX(obj)->scanout, text, errp);
}

static void get_refresh(Object *obj, Visitor *v, const char *name, void *opaque,
                        Error **errp)
{
    visit_type_uint32(v, name, &MGFX(obj)->scanout.refresh, errp);
}

static void set_refresh(Object *obj, Visitor *v, const char *name, void *opaque,
                        Error **errp)
{
    MgfxScanout *s = &MGFX(obj)->scanout;
    uint32_t hertz;

    if (!visit_type_uint32(v, name, &hertz, errp) ||
        !check_range(name, hertz, MGFX_MIN_REFRESH, MGFX_MAX_REFRESH, errp)) {
        return;
    }
    s->refresh = hertz;
    for_each_crtc(s, mgfx_crtc_retime);
}

static void mgfx_init(Object *obj)
{
    MgfxState *d = MGFX(obj);
    MgfxScanout *s = &d->scanout;

    s->refresh = DEFAULT_REFRESH;
    s->bus.pci = PCI_DEVICE(obj);
    s->card.budget = (MgfxBudget) { MGFX_UNLIMITED, MGFX_UNLIMITED };
    s->card.takes_dynamic = true;
    s->view_ready = mgfx_consoles_show;
    s->view_opaque = d->heads;
    qemu_mutex_init(&d->dumps.lock);
    mgfx_behavior_add_properties(s);
    mgfx_trace_add_properties(s);
    object_property_add_uint32_ptr(obj, "x-stuck-offset", &d->stuck_offset,
                                   OBJ_PROP_FLAG_READWRITE);
    object_property_add_uint32_ptr(obj, "x-stuck-value", &d->stuck_value,
                                   OBJ_PROP_FLAG_READWRITE);
    PCI_DEVICE(obj)->cap_present |= QEMU_PCI_CAP_EXPRESS;
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        d->heads[i] = (MgfxHead) { s, &s->connectors[i], i };
        s->connectors[i].type = s->connectors[i].encoder = MGFX_UNSET;
        s->connectors[i].orientation = MGFX_UNSET;
        s->connectors[i].connected = true;
        s->connectors[i].monitor.vrr = true;
        /* The rest cannot be heads, and would only lengthen the help. */
        if (i < MGFX_MAX_CRTCS) {
            mgfx_control_add_properties(&d->heads[i]);
        }
    }
}

static const Property mgfx_properties[] = {
    DEFINE_PROP_UINT32("heads", MgfxState, scanout.card.heads, 1),
    DEFINE_PROP_UINT32("crtcs", MgfxState, scanout.card.crtc_count, 0),
    DEFINE_PROP_UINT32("overlays", MgfxState, scanout.card.overlays,
                       DEFAULT_OVERLAYS),
    DEFINE_PROP_SIZE("vram-size", MgfxState, scanout.card.vram_size, 256 * MiB),
    DEFINE_PROP_UINT32("lut-size", MgfxState, scanout.card.lut_size,
                       MGFX_LUT_ENTRIES),
    DEFINE_PROP_UINT32("xres", MgfxState, xres, 1280),
    DEFINE_PROP_UINT32("yres", MgfxState, yres, 800),
    DEFINE_PROP_STRING("engine", MgfxState, engine_name),
    DEFINE_PROP_BOOL("rgb332", MgfxState, scanout.card.rgb332, false),
    DEFINE_PROP_BOOL("boot-display", MgfxState, boot_display, false),
    DEFINE_PROP_STRING("profile", MgfxState, profile),
    DEFINE_PROP_STRING("driver-name", MgfxState, scanout.card.driver_name),
    DEFINE_PROP_STRING("rule-set", MgfxState, scanout.card.rule_set),
    DEFINE_PROP_BOOL("facts", MgfxState, scanout.watch.enabled, false),
    DEFINE_PROP_CHR("trace-chardev", MgfxState, scanout.trace.chardev),
    DEFINE_PROP_STRING("dump-dir", MgfxState, dumps.directory),
    DEFINE_PROP_SIZE("dump-quota", MgfxState, dumps.quota, 256 * MiB),
};

static void mgfx_class_init(ObjectClass *klass, MgfxClassData *data)
{
    static const char *const help[][2] = {
        { "heads", "Connectors that always exist, 1-8" },
        { "crtcs", "CRTCs, 1-8; 0 is one for each head" },
        { "overlays", "Overlay planes, usable on any CRTC" },
        { "vram-size", "Video memory, 1M-2G" },
        { "lut-size", "Entries of DEGAMMA_LUT and GAMMA_LUT, 2-262145" },
        { "xres", "Preferred width of the monitors, 64-8192" },
        { "yres", "Preferred height of the monitors, 64-8192" },
        { "engine", "After reset: commands, linear or display-list" },
        { "refresh", "Hertz of the classic and linear screens, 1-1000" },
        { "rgb332", "Pixel mode 8 is 3-3-2, not 2-3-3" },
        { "boot-display", "Firmware and boot loaders draw on head 0" },
        { "profile", "Hardware to impersonate: a file, or a shipped name" },
        { "driver-name", "The name that the guest's DRM driver reports" },
        { "rule-set", "What a driver refuses: a file, a shipped name or none" },
        { "fault", "Injects a fault into the running device" },
        { "facts", "The trace also has what the validator needs" },
        { "trace-chardev", "Gets each line of the trace as it comes" },
        { "dump-dir", "Lets the guest dump its screen, to this directory" },
        { "dump-quota", "Bytes after which dumps stop" },
    };
    DeviceClass *dc = DEVICE_CLASS(klass);
    PCIDeviceClass *pc = PCI_DEVICE_CLASS(klass);

    pc->vendor_id = MGFX_PCI_VENDOR;
    pc->device_id = MGFX_PCI_DEVICE;
    pc->class_id = PCI_CLASS_DISPLAY_OTHER;
    pc->revision = 1;
    pc->realize = mgfx_realize;
    pc->exit = mgfx_exit;
    pc->config_write = mgfx_write_config;
    dc->desc = "mgfx display controller";
    dc->vmsd = &vmstate_mgfx;
    RESETTABLE_CLASS(klass)->phases.hold = mgfx_reset_hold;
    device_class_set_props(dc, mgfx_properties);
    set_bit(DEVICE_CATEGORY_DISPLAY, dc->categories);
    object_class_property_add(klass, "refresh", "uint32", get_refresh,
                              set_refresh, NULL, NULL);
    object_class_property_add_str(klass, "fault", NULL, set_fault);
    for (size_t i = 0; i < ARRAY_SIZE(help); i++) {
        object_class_property_set_description(klass, help[i][0], help[i][1]);
    }
    object_class_property_add(klass, "status", "any", get_status, NULL,
                              NULL, NULL);
}

static const TypeInfo mgfx_types[] = {
    {
        .name = TYPE_MGFX,
        .parent = TYPE_PCI_DEVICE,
        .instance_size = sizeof(MgfxState),
        .instance_init = mgfx_init,
        .instance_finalize = mgfx_finalize,
        .class_init = mgfx_class_init,
        .interfaces = (InterfaceInfo[]) {
            { INTERFACE_PCIE_DEVICE },
            { INTERFACE_CONVENTIONAL_PCI_DEVICE },
            { },
        },
    },
};

DEFINE_TYPES(mgfx_types)
