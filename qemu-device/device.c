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
#include "hw/qdev-properties.h"
#include "migration/vmstate.h"
#include "mgfx.h"

#define PCIE_CAP_OFFSET 0x80
#define DEFAULT_REFRESH 60
#define DEFAULT_OVERLAYS 8

const QEnumLookup mgfx_engines = {
    .array = (const char *const[]) { "commands", "linear", "display-list" },
    .size = MGFX_ENGINE_DISPLAY_LIST + 1,
};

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

static bool check_properties(MgfxState *s, Error **errp)
{
    Error *unknown_engine = NULL;

    if (s->profile && (s->heads != 1 || s->crtc_count ||
                       s->overlays != DEFAULT_OVERLAYS)) {
        error_setg(errp, "profile takes the place of heads, crtcs and "
                   "overlays");
        return false;
    }
    s->crtc_count = s->crtc_count ?: s->heads;
    if (!check_range("heads", s->heads, 1, MGFX_MAX_CRTCS, errp) ||
        !check_range("crtcs", s->crtc_count, 1, MGFX_MAX_CRTCS, errp) ||
        !check_range("overlays", s->overlays, 0,
                     MGFX_MAX_PLANES - 2 * s->crtc_count, errp) ||
        !check_range("xres", s->xres, MGFX_MONITOR_MIN_SIZE, MGFX_MAX_SIZE,
                     errp) ||
        !check_range("yres", s->yres, MGFX_MONITOR_MIN_SIZE, MGFX_MAX_SIZE,
                     errp)) {
        return false;
    }
    if (s->vram_size < MiB || s->vram_size > 2 * GiB ||
        !QEMU_IS_ALIGNED(s->vram_size, 64 * KiB)) {
        error_setg(errp, "vram-size must be from 1M to 2G, in steps of 64K");
        return false;
    }
    s->engine = qapi_enum_parse(&mgfx_engines, s->engine_name,
                                MGFX_ENGINE_COMMANDS, &unknown_engine);
    if (unknown_engine) {
        error_free(unknown_engine);
        error_setg(errp, "engine must be commands, linear or display-list, "
                   "not '%s'", s->engine_name);
        return false;
    }
    if (s->dump_dir && (!g_file_test(s->dump_dir, G_FILE_TEST_IS_DIR) ||
                        access(s->dump_dir, W_OK))) {
        error_setg(errp, "dump-dir must be a writable directory, not '%s'",
                   s->dump_dir);
        return false;
    }
    return true;
}

static bool init_bars(MgfxState *s, Error **errp)
{
    PCIDevice *pci = PCI_DEVICE(s);

    if (!memory_region_init_ram(&s->vram, OBJECT(s), "mgfx.vram", s->vram_size,
                                errp)) {
        return false;
    }
    memory_region_set_log(&s->vram, true, DIRTY_MEMORY_VGA);
    memory_region_init(&s->vram_bar, OBJECT(s), "mgfx.vram-bar",
                       pow2ceil(s->vram_size));
    memory_region_add_subregion(&s->vram_bar, 0, &s->vram);
    pci_register_bar(pci, MGFX_BAR_VRAM,
                     PCI_BASE_ADDRESS_MEM_TYPE_64 |
                     PCI_BASE_ADDRESS_MEM_PREFETCH, &s->vram_bar);

    memory_region_init_io(&s->regs, OBJECT(s), &mgfx_register_ops, s,
                          "mgfx.regs", MGFX_REGS_SIZE);
    pci_register_bar(pci, MGFX_BAR_REGS, PCI_BASE_ADDRESS_SPACE_MEMORY,
                     &s->regs);

    pci_config_set_interrupt_pin(pci->config, 1);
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

void mgfx_reset(DeviceState *dev)
{
    MgfxState *s = MGFX(dev);

    s->error = (MgfxError) { };
    s->hotplug_status = s->hotplug_enable = 0;
    s->directory = s->directory_size = s->clear_start = 0;
    s->refusals.length = 0;
    /*
     * VRAM keeps its contents, but an array left at word 0 would draw on a
     * screen that has to be black.
     */
    stl_le_p(memory_region_get_ram_ptr(&s->vram), MGFX_CMD_END);
    memory_region_set_dirty(&s->vram, 0, 4);
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        mgfx_connector_reset(&s->connectors[i]);
    }
    for (unsigned i = 0; i < s->crtc_count; i++) {
        mgfx_crtc_reset(&s->crtcs[i]);
    }
    mgfx_update_irq(s);
}

static void mgfx_realize(PCIDevice *pci, Error **errp)
{
    MgfxState *s = MGFX(pci);
    g_autoptr(GArray) caps = NULL;

    if (!check_properties(s, errp)) {
        return;
    }
    if (s->profile) {
        caps = mgfx_profile_load(s, errp);
        if (!caps) {
            return;
        }
    }
    mgfx_faults_clear(s);
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        if (!mgfx_connector_realize(&s->connectors[i], errp)) {
            return;
        }
    }
    if (!init_bars(s, errp)) {
        return;
    }
    s->memory = (MgfxMemory) {
        .vram = memory_region_get_ram_ptr(&s->vram),
        .vram_size = s->vram_size,
        .read_aperture = mgfx_dma_read,
        .opaque = s,
    };
    s->compositor = g_new0(MgfxCompositor, 1);
    s->compositor->kernels = mgfx_kernels(0);
    s->scratch = g_new0(MgfxScene, 1);
    s->caps = g_steal_pointer(&caps) ?: mgfx_caps_build(s);
    s->paint_timer = timer_new_ns(QEMU_CLOCK_REALTIME, mgfx_painter_timer, s);
    s->crtcs = g_new0(MgfxCrtc, s->crtc_count);
    for (unsigned i = 0; i < s->crtc_count; i++) {
        MgfxCrtc *c = &s->crtcs[i];

        c->device = s;
        c->index = i;
        c->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, mgfx_vblank_timer, c);
        mgfx_crtc_reset(c);
    }
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        if (i >= MGFX_MAX_CRTCS) {
            mgfx_control_add_properties(&s->connectors[i]);
        }
        mgfx_console_open(&s->connectors[i]);
    }
}

static void mgfx_exit(PCIDevice *pci)
{
    MgfxState *s = MGFX(pci);

    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        mgfx_console_close(&s->connectors[i]);
    }
    for (unsigned i = 0; i < s->crtc_count; i++) {
        timer_free(s->crtcs[i].timer);
        qemu_pixman_image_unref(s->crtcs[i].image);
    }
    timer_free(s->paint_timer);
    g_clear_pointer(&s->crtcs, g_free);
    g_array_unref(s->caps);
    g_free(s->scratch);
    g_free(s->compositor);
    msix_uninit_exclusive_bar(pci);
    vmstate_unregister_ram(&s->vram, DEVICE(s));
    /* As a subregion it holds a reference to its owner, which is us. */
    memory_region_del_subregion(&s->vram_bar, &s->vram);
}

static void mgfx_write_config(PCIDevice *pci, uint32_t address, uint32_t value,
                              int size)
{
    /* Unmasking sends any message that is pending. */
    bool was_closed = mgfx_close_registers(MGFX(pci), true);

    pci_default_write_config(pci, address, value, size);
    mgfx_close_registers(MGFX(pci), was_closed);
    /* The guest may have moved between INTx and MSI-X. */
    mgfx_update_irq(MGFX(pci));
}

static void get_refresh(Object *obj, Visitor *v, const char *name, void *opaque,
                        Error **errp)
{
    visit_type_uint32(v, name, &MGFX(obj)->refresh, errp);
}

static void set_refresh(Object *obj, Visitor *v, const char *name, void *opaque,
                        Error **errp)
{
    MgfxState *s = MGFX(obj);
    uint32_t hertz;

    if (!visit_type_uint32(v, name, &hertz, errp) ||
        !check_range(name, hertz, MGFX_MIN_REFRESH, MGFX_MAX_REFRESH, errp)) {
        return;
    }
    s->refresh = hertz;
    for (unsigned i = 0; s->crtcs && i < s->crtc_count; i++) {
        mgfx_classic_retime(&s->crtcs[i]);
    }
}

static void mgfx_init(Object *obj)
{
    MgfxState *s = MGFX(obj);

    s->refresh = DEFAULT_REFRESH;
    s->budget = (MgfxBudget) { MGFX_UNLIMITED, MGFX_UNLIMITED };
    s->takes_dynamic = true;
    object_property_add_uint32_ptr(obj, "x-stuck-offset", &s->stuck_offset,
                                   OBJ_PROP_FLAG_READWRITE);
    object_property_add_uint32_ptr(obj, "x-stuck-value", &s->stuck_value,
                                   OBJ_PROP_FLAG_READWRITE);
    PCI_DEVICE(obj)->cap_present |= QEMU_PCI_CAP_EXPRESS;
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        MgfxConnector *k = &s->connectors[i];

        k->device = s;
        k->index = i;
        k->connected = true;
        k->monitor.vrr = true;
        /* The rest cannot be heads, and would only lengthen the help. */
        if (i < MGFX_MAX_CRTCS) {
            mgfx_control_add_properties(k);
        }
    }
}

static const Property mgfx_properties[] = {
    DEFINE_PROP_UINT32("heads", MgfxState, heads, 1),
    DEFINE_PROP_UINT32("crtcs", MgfxState, crtc_count, 0),
    DEFINE_PROP_UINT32("overlays", MgfxState, overlays, DEFAULT_OVERLAYS),
    DEFINE_PROP_SIZE("vram-size", MgfxState, vram_size, 256 * MiB),
    DEFINE_PROP_UINT32("xres", MgfxState, xres, 1280),
    DEFINE_PROP_UINT32("yres", MgfxState, yres, 800),
    DEFINE_PROP_STRING("engine", MgfxState, engine_name),
    DEFINE_PROP_BOOL("rgb332", MgfxState, rgb332, false),
    DEFINE_PROP_STRING("profile", MgfxState, profile),
    DEFINE_PROP_STRING("dump-dir", MgfxState, dump_dir),
    DEFINE_PROP_SIZE("dump-quota", MgfxState, dump_quota, 256 * MiB),
};

static void mgfx_class_init(ObjectClass *klass, void *data)
{
    static const char *const help[][2] = {
        { "heads", "Connectors that always exist, 1-8" },
        { "crtcs", "CRTCs, 1-8; 0 is one for each head" },
        { "overlays", "Overlay planes, usable on any CRTC" },
        { "vram-size", "Video memory, 1M-2G" },
        { "xres", "Preferred width of the monitors, 64-8192" },
        { "yres", "Preferred height of the monitors, 64-8192" },
        { "engine", "After reset: commands, linear or display-list" },
        { "refresh", "Hertz of the classic and linear screens, 1-1000" },
        { "rgb332", "Pixel mode 8 is 3-3-2, not 2-3-3" },
        { "profile", "Hardware to impersonate: a file, or a shipped name" },
        { "fault", "Injects a fault into the running device" },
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
    device_class_set_legacy_reset(dc, mgfx_reset);
    device_class_set_props(dc, mgfx_properties);
    set_bit(DEVICE_CATEGORY_DISPLAY, dc->categories);
    object_class_property_add(klass, "refresh", "uint32", get_refresh,
                              set_refresh, NULL, NULL);
    object_class_property_add_str(klass, "fault", NULL, mgfx_fault_set);
    for (size_t i = 0; i < ARRAY_SIZE(help); i++) {
        object_class_property_set_description(klass, help[i][0], help[i][1]);
    }
    object_class_property_add(klass, "status", "any", mgfx_status_get, NULL,
                              NULL, NULL);
}

static const TypeInfo mgfx_types[] = {
    {
        .name = TYPE_MGFX,
        .parent = TYPE_PCI_DEVICE,
        .instance_size = sizeof(MgfxState),
        .instance_init = mgfx_init,
        .class_init = mgfx_class_init,
        .interfaces = (InterfaceInfo[]) {
            { INTERFACE_PCIE_DEVICE },
            { INTERFACE_CONVENTIONAL_PCI_DEVICE },
            { },
        },
    },
};

DEFINE_TYPES(mgfx_types)
