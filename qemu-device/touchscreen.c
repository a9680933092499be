/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * mgfx-touchscreen: a virtio input device that reports as the controller of a
 * capacitive panel does.
 *
 * QEMU's virtio-multitouch-pci does not serve. It takes the tablet's buttons
 * away from it, lacks the single-touch axes that tslib and other plain readers
 * need, and drops reports while the guest is slow to take them.
 */
#include "qemu/osdep.h"
#include "qemu/module.h"
#include "qemu/timer.h"
#include "hw/virtio/virtio-input.h"
#include "hw/virtio/virtio-pci.h"
#include "standard-headers/linux/input.h"
#include "compat.h"

#define TYPE_MGFX_TOUCH "mgfx-touchscreen-device"
#define TYPE_MGFX_TOUCH_PCI "mgfx-touchscreen"
OBJECT_DECLARE_SIMPLE_TYPE(MgfxTouch, MGFX_TOUCH)
OBJECT_DECLARE_SIMPLE_TYPE(MgfxTouchPci, MGFX_TOUCH_PCI)

#define DEVICE_NAME "mgfx touchscreen"
#define FINGERS INPUT_EVENT_SLOTS_MAX
#define MAX_TRACKING_ID 0xffff
/* With its last four events, a report of all fingers fits in the virtqueue. */
#define MAX_FINGER_EVENTS (4 * FINGERS)
/* The events that may wait for a guest that has stopped taking them */
#define MAX_BACKLOG 16384
#define RETRY_MS 5

typedef struct MgfxFinger {
    bool down;
    int32_t position[INPUT_AXIS__MAX];
} MgfxFinger;

/*
 * The fingers and the backlog are not migrated. Like QEMU's other input, they
 * belong to the host. A finger can still be moved and lifted afterwards.
 */
struct MgfxTouch {
    VirtIOInput parent_obj;

    QemuInputHandlerState *handler;
    MgfxFinger fingers[FINGERS];
    /* The slot that the unfinished report has selected, or -1 */
    int slot;
    /* Of virtio_input_event: the unfinished report, and the finished ones */
    GArray *report, *backlog;
    QEMUTimer *retry;
};

struct MgfxTouchPci {
    VirtIOPCIProxy parent_obj;
    MgfxTouch vdev;
};

static void send_backlog(void *opaque)
{
    MgfxTouch *t = opaque;
    VirtIOInput *input = VIRTIO_INPUT(t);
    virtio_input_event *events = (virtio_input_event *)t->backlog->data;
    unsigned sent = 0;

    for (unsigned end = 1; end <= t->backlog->len; end++) {
        if (events[end - 1].type != cpu_to_le16(EV_SYN)) {
            continue;
        }
        if (!virtqueue_avail_bytes(input->evt, (end - sent) * sizeof(*events),
                                   0)) {
            timer_mod(t->retry,
                      qemu_clock_get_ms(QEMU_CLOCK_VIRTUAL) + RETRY_MS);
            break;
        }
        while (sent < end) {
            virtio_input_send(input, &events[sent++]);
        }
    }
    g_array_remove_range(t->backlog, 0, sent);
}

static void add_event(MgfxTouch *t, uint16_t type, uint16_t code, int32_t value)
{
    virtio_input_event event = {
        .type = cpu_to_le16(type),
        .code = cpu_to_le16(code),
        .value = cpu_to_le32(value),
    };

    g_array_append_val(t->report, event);
}

/* The single-touch events follow the first finger that is down. */
static void finish_report(DeviceState *dev)
{
    MgfxTouch *t = MGFX_TOUCH(dev);
    const MgfxFinger *first = t->fingers;

    while (first < t->fingers + FINGERS - 1 && !first->down) {
        first++;
    }
    add_event(t, EV_KEY, BTN_TOUCH, first->down);
    if (first->down) {
        add_event(t, EV_ABS, ABS_X, first->position[INPUT_AXIS_X]);
        add_event(t, EV_ABS, ABS_Y, first->position[INPUT_AXIS_Y]);
    }
    add_event(t, EV_SYN, SYN_REPORT, 0);
    if (VIRTIO_INPUT(t)->active && t->backlog->len < MAX_BACKLOG) {
        g_array_append_vals(t->backlog, t->report->data, t->report->len);
        send_backlog(t);
    }
    g_array_set_size(t->report, 0);
    t->slot = -1;
}

static void take_event(DeviceState *dev, QemuConsole *source,
                       MgfxInputEvent *event)
{
    const InputMultiTouchEvent *touch = MGFX_TOUCH_OF(event);
    MgfxTouch *t = MGFX_TOUCH(dev);
    MgfxFinger *finger;

    if (touch->slot < 0 || touch->slot >= FINGERS) {
        return;
    }
    if (t->report->len >= MAX_FINGER_EVENTS) {
        finish_report(dev);
    }
    if (t->slot != touch->slot) {
        t->slot = touch->slot;
        add_event(t, EV_ABS, ABS_MT_SLOT, t->slot);
    }
    finger = &t->fingers[t->slot];
    if (touch->type == INPUT_MULTI_TOUCH_TYPE_DATA) {
        finger->position[touch->axis] =
            CLAMP(touch->value, INPUT_EVENT_ABS_MIN, INPUT_EVENT_ABS_MAX);
        add_event(t, EV_ABS, touch->axis == INPUT_AXIS_X ? ABS_MT_POSITION_X
                                                         : ABS_MT_POSITION_Y,
                  finger->position[touch->axis]);
    } else {
        finger->down = touch->tracking_id >= 0 &&
                       (touch->type == INPUT_MULTI_TOUCH_TYPE_BEGIN ||
                        touch->type == INPUT_MULTI_TOUCH_TYPE_UPDATE);
        add_event(t, EV_ABS, ABS_MT_TRACKING_ID,
                  finger->down ? touch->tracking_id & MAX_TRACKING_ID : -1);
    }
}

static const QemuInputHandler touch_handler = {
    .name = DEVICE_NAME,
    .mask = INPUT_EVENT_MASK_MTT,
    .event = take_event,
    .sync = finish_report,
};

/* The driver has started, the device was reset, or a snapshot was loaded. */
static void touch_change_active(VirtIOInput *input)
{
    MgfxTouch *t = MGFX_TOUCH(input);

    memset(t->fingers, 0, sizeof(t->fingers));
    g_array_set_size(t->backlog, 0);
}

static void add_bits(VirtIOInput *input, uint8_t select, uint8_t subsel,
                     const unsigned *bits, size_t count)
{
    virtio_input_config config = { .select = select, .subsel = subsel };

    for (size_t i = 0; i < count; i++) {
        config.u.bitmap[bits[i] / 8] |= 1 << bits[i] % 8;
        config.size = MAX(config.size, bits[i] / 8 + 1);
    }
    virtio_input_add_config(input, &config);
}

static void describe(VirtIOInput *input)
{
    static const unsigned axes[] = {
        ABS_X, ABS_Y, ABS_MT_POSITION_X, ABS_MT_POSITION_Y, ABS_MT_SLOT,
        ABS_MT_TRACKING_ID,
    };
    static const uint32_t maxima[ARRAY_SIZE(axes)] = {
        INPUT_EVENT_ABS_MAX, INPUT_EVENT_ABS_MAX, INPUT_EVENT_ABS_MAX,
        INPUT_EVENT_ABS_MAX, FINGERS - 1, MAX_TRACKING_ID,
    };
    static const unsigned key = BTN_TOUCH, property = INPUT_PROP_DIRECT;

    virtio_input_init_config(input, &(virtio_input_config) { });
    virtio_input_idstr_config(input, VIRTIO_INPUT_CFG_ID_NAME, DEVICE_NAME);
    add_bits(input, VIRTIO_INPUT_CFG_PROP_BITS, 0, &property, 1);
    add_bits(input, VIRTIO_INPUT_CFG_EV_BITS, EV_KEY, &key, 1);
    add_bits(input, VIRTIO_INPUT_CFG_EV_BITS, EV_ABS, axes, ARRAY_SIZE(axes));
    for (size_t i = 0; i < ARRAY_SIZE(axes); i++) {
        virtio_input_add_config(input, &(virtio_input_config) {
            .select = VIRTIO_INPUT_CFG_ABS_INFO,
            .subsel = axes[i],
            .size = sizeof(virtio_input_absinfo),
            .u.abs.max = cpu_to_le32(maxima[i]),
        });
    }
}

static void touch_realize(DeviceState *dev, Error **errp)
{
    MgfxTouch *t = MGFX_TOUCH(dev);

    t->retry = timer_new_ms(QEMU_CLOCK_VIRTUAL, send_backlog, t);
    t->handler = qemu_input_handler_register(dev, &touch_handler);
}

static void touch_unrealize(DeviceState *dev)
{
    MgfxTouch *t = MGFX_TOUCH(dev);

    qemu_input_handler_unregister(t->handler);
    timer_free(t->retry);
}

static void touch_init(Object *obj)
{
    MgfxTouch *t = MGFX_TOUCH(obj);

    t->slot = -1;
    t->report = g_array_new(false, false, sizeof(virtio_input_event));
    t->backlog = g_array_new(false, false, sizeof(virtio_input_event));
    describe(VIRTIO_INPUT(t));
}

static void touch_finalize(Object *obj)
{
    g_array_unref(MGFX_TOUCH(obj)->report);
    g_array_unref(MGFX_TOUCH(obj)->backlog);
}

static void touch_class_init(ObjectClass *klass, MgfxClassData *data)
{
    VirtIOInputClass *vic = VIRTIO_INPUT_CLASS(klass);

    vic->realize = touch_realize;
    vic->unrealize = touch_unrealize;
    vic->change_active = touch_change_active;
}

static void touch_pci_init(Object *obj)
{
    MgfxTouchPci *proxy = MGFX_TOUCH_PCI(obj);

    virtio_instance_init_common(obj, &proxy->vdev, sizeof(proxy->vdev),
                                TYPE_MGFX_TOUCH);
}

static void register_types(void)
{
    static const TypeInfo device = {
        .name = TYPE_MGFX_TOUCH,
        .parent = TYPE_VIRTIO_INPUT,
        .instance_size = sizeof(MgfxTouch),
        .instance_init = touch_init,
        .instance_finalize = touch_finalize,
        .class_init = touch_class_init,
    };
    static const VirtioPCIDeviceTypeInfo proxy = {
        .generic_name = TYPE_MGFX_TOUCH_PCI,
        .parent = TYPE_VIRTIO_INPUT_PCI,
        .instance_size = sizeof(MgfxTouchPci),
        .instance_init = touch_pci_init,
    };

    type_register_static(&device);
    virtio_pci_types_register(&proxy);
}

type_init(register_types)
